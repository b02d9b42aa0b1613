// Package tsplib reads Reinelt's TSPLIB format, for TSP and ATSP. It allocates
// a matrix only once the file has shown all the data that it claims.
package tsplib

import (
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
)

const (
	// maxNodes keeps the matrix within 400 MB.
	maxNodes = 10_000
	// maxValue bounds coordinates and weights, so that no distance counts as "no way".
	maxValue = 1e9
)

var telltale = regexp.MustCompile(`(?im)\A(?:.*\n){0,100}?[ \t]*(?:DIMENSION[ \t]*:?[ \t]*\d|EDGE_WEIGHT_|NODE_COORD_)`)

// Recognize reports whether a file is meant to be TSPLIB, by its name or its first lines.
func Recognize(name, text string) bool {
	name = strings.ToLower(name)
	return strings.HasSuffix(name, ".tsp") || strings.HasSuffix(name, ".atsp") || telltale.MatchString(text[:min(len(text), 8192)])
}

// Instance is a file's content.
type Instance struct {
	nodes   int
	metric  metric       // if there are points
	points  [][3]float64 // by node
	layout  layout       // if there are weights
	weights []float64
}

// Euclidean reports whether the distances are straight lines that the format rounds.
func (in *Instance) Euclidean() bool { return in.metric.exact != nil }

// Problem returns the problem for equal vehicles based at node 1. Task i is node i + 2.
// If unrounded, Euclidean distances are left as they are.
func (in *Instance) Problem(vehicles int, unrounded bool) *routing.Problem {
	travel := routing.NewMatrix(in.nodes)
	distance, weights := in.metric.distance, in.weights
	if unrounded && in.Euclidean() {
		distance = in.metric.exact
	}
	for a := range in.nodes {
		for b := range in.nodes {
			if distance != nil && a != b {
				travel.Set(a, b, distance(&in.points[a], &in.points[b]))
			} else if distance == nil && in.layout.holds(a, b) {
				if a != b { // the diagonal of an ATSP holds dummies
					travel.Set(a, b, weights[0])
				}
				if !in.layout.holds(b, a) {
					travel.Set(b, a, weights[0])
				}
				weights = weights[1:]
			}
		}
	}
	p := &routing.Problem{Vehicles: slices.Repeat([]routing.Vehicle{{Travel: travel, Work: make([]float64, in.nodes-1)}}, vehicles)}
	for node := 1; node < in.nodes; node++ {
		p.Tasks = append(p.Tasks, routing.Task{At: node, To: node})
	}
	return p
}

// Parse reads a text; name is for messages. An error names the line and the cause.
func Parse(name, text string) (*Instance, error) {
	r := &reader{rest: text, at: problem.Place{File: name}, given: map[string]int{}}
	for r.next() {
		key, value := keyword(r.line)
		if key == "EOF" {
			break
		}
		if first, twice := r.given[key]; twice && key != "COMMENT" {
			return nil, r.at.Errorf("%s is given twice; the first is on line %d", key, first)
		}
		r.given[key] = r.at.Line
		if err := r.entry(key, value); err != nil {
			return nil, err
		}
	}
	switch {
	case len(r.given) == 0:
		return nil, r.at.Errorf("the file is empty")
	case r.explicit && r.weights == nil:
		return nil, r.at.Errorf("the file ends without an EDGE_WEIGHT_SECTION")
	case !r.explicit && r.points == nil:
		return nil, r.at.Errorf("the file ends without a NODE_COORD_SECTION")
	}
	return &r.Instance, nil
}

type reader struct {
	Instance
	explicit   bool
	line, rest string
	at         problem.Place
	held       bool           // next is to return the same line again
	given      map[string]int // the line of each keyword
}

// next moves to the next line that is not blank.
func (r *reader) next() bool {
	if r.held {
		r.held = false
		return true
	}
	for r.rest != "" {
		r.line, r.rest, _ = strings.Cut(r.rest, "\n")
		r.at.Line++
		if r.line = textfile.Trim(r.line); r.line != "" {
			return true
		}
	}
	return false
}

// nextData moves to the next line, unless that begins with a keyword.
func (r *reader) nextData() bool {
	if !r.next() {
		return false
	}
	key, _ := keyword(r.line[:min(len(r.line), 40)])
	r.held = slices.Contains(keywords, key) || strings.HasSuffix(key, "_SECTION")
	return !r.held
}

// keyword splits "KEY : value words" into KEY and the first word of the value, in capitals.
func keyword(line string) (key, value string) {
	words := append(strings.Fields(strings.ToUpper(strings.Replace(line[:min(len(line), 200)], ":", " ", 1))), "", "")
	return words[0], words[1]
}

var keywords = []string{"NAME", "COMMENT", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE",
	"DISPLAY_DATA_TYPE", "NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "EOF"}

func (r *reader) entry(key, value string) error {
	var known bool
	switch key {
	case "NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE":
	case "TYPE":
		if value != "TSP" && value != "ATSP" {
			return r.at.Errorf("TYPE %s is not supported; only TSP and ATSP are", problem.Quote(value))
		}
	case "DIMENSION":
		var err error
		if r.nodes, err = strconv.Atoi(value); err != nil || r.nodes < 1 || r.nodes > maxNodes {
			return r.at.Errorf("DIMENSION is %s; it must be a whole number from 1 to the limit of %d", problem.Quote(value), maxNodes)
		}
	case "EDGE_WEIGHT_TYPE":
		r.explicit = value == "EXPLICIT"
		if r.metric, known = metrics[value]; !known && !r.explicit {
			return r.unknown(key, value, append(slices.Sorted(maps.Keys(metrics)), "EXPLICIT"))
		}
	case "EDGE_WEIGHT_FORMAT":
		if r.layout, known = layouts[value]; !known && value != "FUNCTION" {
			return r.unknown(key, value, slices.Sorted(maps.Keys(layouts)))
		}
	case "NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION":
		return r.section(key, value)
	case "FIXED_EDGES_SECTION", "DEMAND_SECTION", "DEPOT_SECTION", "CAPACITY":
		return r.at.Errorf("%s is not supported, and a plan that ignored it would be wrong", key)
	default:
		if _, err := textfile.Number(key); err == nil {
			return r.at.Errorf("numbers stand outside any section; a line such as NODE_COORD_SECTION must come first")
		}
		return r.unknown("keyword", key, keywords)
	}
	return nil
}

func (r *reader) unknown(what, word string, known []string) error {
	return r.at.Errorf("unknown %s %s; %s", what, problem.Quote(word), problem.Suggest(word, known))
}

func (r *reader) section(key, value string) error {
	for _, needed := range []string{"DIMENSION", "EDGE_WEIGHT_TYPE"} {
		if r.given[needed] == 0 {
			return r.at.Errorf("%s must be given before %s", needed, key)
		}
	}
	switch {
	case value != "":
		return r.at.Errorf("%s must stand alone on its line", key)
	case key == "EDGE_WEIGHT_SECTION" && !r.explicit:
		return r.at.Errorf("%s needs EDGE_WEIGHT_TYPE: EXPLICIT", key)
	case key == "EDGE_WEIGHT_SECTION" && r.layout == layout{}:
		return r.at.Errorf("an EDGE_WEIGHT_FORMAT such as FULL_MATRIX must be given before %s", key)
	case key == "EDGE_WEIGHT_SECTION":
		return r.readWeights()
	case key == "NODE_COORD_SECTION" && !r.explicit:
		return r.readPoints()
	}
	for r.nextData() { // only for drawing
	}
	return nil
}

func (r *reader) readPoints() error {
	r.points = make([][3]float64, r.nodes)
	lines := make([]int, r.nodes)
	for r.nextData() {
		words := strings.Fields(r.line[:min(len(r.line), 1000)])
		if len(words) != 1+r.metric.axes || len(r.line) > 1000 {
			return r.at.Errorf("expected a node's number and %d coordinates, not %s", r.metric.axes, problem.Quote(r.line))
		}
		node, err := strconv.Atoi(words[0])
		if err != nil || node < 1 || node > r.nodes {
			return r.at.Errorf("node %s is not a number from 1 to the DIMENSION of %d", problem.Quote(words[0]), r.nodes)
		}
		if lines[node-1] != 0 {
			return r.at.Errorf("node %d is given twice; the first is on line %d", node, lines[node-1])
		}
		lines[node-1] = r.at.Line
		for axis, word := range words[1:] {
			x, err := textfile.Number(word)
			if err != nil {
				return r.at.Errorf("node %d: %v", node, err)
			}
			if math.Abs(x) > maxValue {
				return r.at.Errorf("node %d: %g is beyond the limit of ±%g", node, x, maxValue)
			}
			r.points[node-1][axis] = x
		}
	}
	if missing := slices.Index(lines, 0); missing >= 0 {
		return r.at.Errorf("the coordinates end without node %d; DIMENSION is %d", missing+1, r.nodes)
	}
	return nil
}

func (r *reader) readWeights() error {
	want := r.layout.count(r.nodes)
	r.weights = make([]float64, 0, min(want, len(r.rest)/2+1))
	row, column := 0, -1
	for r.nextData() {
		for word := range strings.FieldsSeq(r.line) {
			x, err := textfile.Number(word)
			if err != nil {
				return r.at.Errorf("%v", err)
			}
			if len(r.weights) == want {
				return r.at.Errorf("more weights than the %d that this EDGE_WEIGHT_FORMAT has for DIMENSION %d", want, r.nodes)
			}
			for found := false; !found; found = r.layout.holds(row, column) {
				if column++; column == r.nodes {
					row, column = row+1, 0
				}
			}
			if row != column && (x < 0 || x > maxValue) {
				return r.at.Errorf("the weight between nodes %d and %d is %g; it must be from 0 to the limit of %g", row+1, column+1, x, maxValue)
			}
			r.weights = append(r.weights, x)
		}
	}
	if len(r.weights) < want {
		return r.at.Errorf("the weights end after %d of the %d that this EDGE_WEIGHT_FORMAT has for DIMENSION %d", len(r.weights), want, r.nodes)
	}
	return nil
}
