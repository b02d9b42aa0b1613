// Package lilim reads Li and Lim's format for pickup and delivery with time windows.
//
// The first line holds the number of vehicles, their capacity and their speed.
// Each further line is a stop: its number, x, y, load, earliest start, latest
// start, seconds of work, and the numbers of its pickup and of its delivery, of
// which one is 0. Stop 0 is the base. Distances are unrounded, and equal to
// times, so the speed is not used.
package lilim

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

// The limits of a file. The largest published cases have about 1,000 stops.
const (
	MaxStops    = 5000
	maxVehicles = 2000
	maxValue    = 1e9
)

var (
	headColumns = []string{"the number of vehicles", "the capacity", "the speed"}
	stopColumns = []string{"the stop's number", "x", "y", "the load", "the earliest time", "the latest time", "the service time", "the pickup", "the delivery"}
)

// Instance is a file's content.
type Instance struct {
	Vehicles int
	Capacity float64
	Stops    []Stop // by number; the first is the base
}

// Stop is the base, a pickup or a delivery.
type Stop struct {
	X, Y             float64
	Load             float64
	Earliest, Latest float64
	Work             float64
	Pickup, Delivery int // the other stop of its pair is in one of these, and the other is 0
}

// telltale matches a line of three numbers, and the start of stop 0.
var telltale = regexp.MustCompile(`\A\s*\d+([ \t]+[-+.\d]+){2}[ \t]*[\r\n]\s*0[ \t]+[-+.\d]`)

// Recognize reports whether a text begins as such a file does.
func Recognize(text string) bool { return telltale.MatchString(text) }

// Parse reads the text of a file. An error names the file and the line.
func Parse(name, text string) (*Instance, error) {
	var instance *Instance
	var places []problem.Place // of the stops
	at := problem.Place{File: name}
	for line := range strings.Lines(text) {
		at.Line++
		var err error
		switch {
		case strings.TrimSpace(line) == "":
		case instance == nil:
			instance, err = readHead(at, line)
		default:
			places = append(places, at)
			err = instance.readStop(at, line)
		}
		if err != nil {
			return nil, err
		}
	}
	if len(places) == 0 {
		return nil, problem.Place{File: name}.Errorf("there are no stops, not even the base")
	}
	for number, at := range places {
		if err := instance.checkPair(at, number); err != nil {
			return nil, err
		}
	}
	return instance, nil
}

func readNumbers(at problem.Place, line string, columns []string) ([]float64, error) {
	words := strings.Fields(line)
	if len(words) != len(columns) {
		return nil, at.Errorf("this line has %d values, and needs %d: %s", len(words), len(columns), strings.Join(columns, ", "))
	}
	numbers := make([]float64, len(words))
	for i, word := range words {
		number, err := strconv.ParseFloat(word, 64)
		if err != nil || !(math.Abs(number) <= maxValue) {
			return nil, at.Errorf("%s must be a number from -%g to %g, not %s", columns[i], maxValue, maxValue, problem.Quote(word))
		}
		numbers[i] = number
	}
	return numbers, nil
}

func isWhole(number float64, least, most int) bool {
	return number == math.Trunc(number) && number >= float64(least) && number <= float64(most)
}

func readHead(at problem.Place, line string) (*Instance, error) {
	n, err := readNumbers(at, line, headColumns)
	switch {
	case err != nil:
		return nil, err
	case !isWhole(n[0], 1, maxVehicles):
		return nil, at.Errorf("the number of vehicles must be a whole number from 1 to %d", maxVehicles)
	case n[1] <= 0:
		return nil, at.Errorf("the capacity must be above 0")
	}
	return &Instance{Vehicles: int(n[0]), Capacity: n[1]}, nil
}

func (in *Instance) readStop(at problem.Place, line string) error {
	n, err := readNumbers(at, line, stopColumns)
	if err != nil {
		return err
	}
	stop := Stop{X: n[1], Y: n[2], Load: n[3], Earliest: n[4], Latest: n[5], Work: n[6], Pickup: int(n[7]), Delivery: int(n[8])}
	switch {
	case len(in.Stops) > MaxStops:
		return at.Errorf("there are more than %d stops", MaxStops)
	case n[0] != float64(len(in.Stops)):
		return at.Errorf("stops are numbered in order, so this one must be %d, not %v", len(in.Stops), n[0])
	case stop.Earliest < 0 || stop.Work < 0:
		return at.Errorf("times must not be negative")
	case stop.Latest < stop.Earliest:
		return at.Errorf("the latest time %v is before the earliest, %v", stop.Latest, stop.Earliest)
	case !isWhole(n[7], 0, MaxStops) || !isWhole(n[8], 0, MaxStops):
		return at.Errorf("the pickup and the delivery must be numbers of stops, or 0")
	}
	in.Stops = append(in.Stops, stop)
	return nil
}

// checkPair checks that a stop and its partner name each other, and agree on the load.
func (in *Instance) checkPair(at problem.Place, number int) error {
	stop := in.Stops[number]
	partner := max(stop.Pickup, stop.Delivery)
	isPickup := stop.Delivery != 0
	switch {
	case number == 0 && (partner != 0 || stop.Load != 0):
		return at.Errorf("stop 0 is the base, and has no load, pickup or delivery")
	case number == 0:
		return nil
	case isPickup == (stop.Pickup != 0):
		return at.Errorf("stop %d must name either its pickup or its delivery", number)
	case partner >= len(in.Stops):
		return at.Errorf("stop %d names stop %d, but the last is %d; is the file cut short?", number, partner, len(in.Stops)-1)
	case isPickup && in.Stops[partner].Pickup != number, !isPickup && in.Stops[partner].Delivery != number:
		return at.Errorf("stop %d names stop %d, which does not name it in return", number, partner)
	case isPickup && (stop.Load < 0 || stop.Load > in.Capacity):
		return at.Errorf("the load %v of a pickup must be from 0 to the capacity, %v", stop.Load, in.Capacity)
	case stop.Load != -in.Stops[partner].Load:
		return at.Errorf("the loads of stop %d and stop %d do not add up to 0", number, partner)
	}
	return nil
}
