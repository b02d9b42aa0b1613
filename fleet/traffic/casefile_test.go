package traffic_test

import (
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// The headings of a case file, whose format testdata/README.md describes.
const (
	floorHeading   = "-- floor --\n"
	scriptHeading  = "-- script --\n"
	outcomeHeading = "-- outcome --\n"
)

type caseFile struct {
	input   string // all before the outcome's heading
	floor   floor
	script  []event
	outcome string
}

// event is one line of a script.
type event struct {
	at    float64
	words []string
}

type floor struct {
	site   *site.Site
	places map[string]geom.Vec // bays, stations and named squares
	names  []string            // of the places, sorted
	fleet  []vehicle.Spec
}

func readCase(t *testing.T, file string) caseFile {
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	input, outcome, _ := strings.Cut(string(text), outcomeHeading)
	_, rest, hasFloor := strings.Cut(input, floorHeading)
	picture, script, hasScript := strings.Cut(rest, scriptHeading)
	if !hasFloor || !hasScript {
		t.Fatalf("%s needs a floor and then a script", file)
	}
	c := caseFile{input: input, floor: parseFloor(t, picture), outcome: outcome}
	c.script = slices.DeleteFunc(parseScript(t, script), func(e event) bool { return c.floor.declare(e.words) })
	return c
}

// declare takes in a line of the script that is about the site, and reports whether it is one.
func (f *floor) declare(words []string) bool {
	kind := words[0]
	if kind != "parking" && kind != "charger" {
		return false
	}
	for _, name := range words[1:] {
		f.site.Places = append(f.site.Places, site.Place{ID: name, At: f.places[name], Parking: kind == "parking", Charger: kind == "charger"})
		for v := range f.fleet {
			f.fleet[v].SharesParking = f.fleet[v].SharesParking || f.fleet[v].ID == name
			f.fleet[v].Battery = &vehicle.Battery{ChargeTime: 1}
		}
	}
	return true
}

func parseFloor(t *testing.T, picture string) floor {
	rows := strings.Fields(picture)
	f := floor{places: map[string]geom.Vec{}}
	var walls []site.Obstacle
	for y, row := range rows {
		if len(row) != len(rows[0]) {
			t.Fatalf("row %d of the floor is not as long as the first", y+1)
		}
		for x, char := range row {
			centre := geom.Vec{X: float64(x) + 0.5, Y: float64(y) + 0.5}
			switch char {
			case '.':
			case '#':
				walls = append(walls, square(centre))
			default:
				if _, taken := f.places[string(char)]; taken {
					t.Fatalf("%c is on the floor twice", char)
				}
				f.places[string(char)] = centre
			}
		}
	}
	f.site = site.New([]float64{float64(len(rows[0])), float64(len(rows))}, walls...)
	f.names = slices.Sorted(maps.Keys(f.places))
	for _, name := range f.names {
		if isBay(name) {
			f.fleet = append(f.fleet, vehicle.Spec{
				ID: name, Bay: f.places[name], Radius: 0.3, Margin: 0.05, Tracking: 0.025,
				MaxSpeed: vehicle.Limit{Length: speed}, MaxAccel: vehicle.Limit{Length: 2},
			})
		}
	}
	return f
}

func isBay(name string) bool { return unicode.IsLower(rune(name[0])) }

func square(centre geom.Vec) site.Obstacle {
	half := geom.Vec{X: 0.5, Y: 0.5}
	return site.Obstacle{Box: &geom.Box{Min: centre.Sub(half), Max: centre.Add(half)}}
}

// nearest returns the name of the place that is closest to a point.
func (f *floor) nearest(at geom.Vec) string {
	best := f.names[0]
	for _, name := range f.names {
		if f.places[name].Dist(at) < f.places[best].Dist(at) {
			best = name
		}
	}
	return best
}

func parseScript(t *testing.T, script string) (events []event) {
	for line := range strings.Lines(strings.TrimSpace(script)) {
		var e event
		if when, rest, timed := strings.Cut(line, ":"); timed {
			at, err := strconv.ParseFloat(strings.TrimPrefix(when, "at "), 64)
			if err != nil {
				t.Fatalf("%q: %v", line, err)
			}
			e.at = at
			line = rest
		}
		e.words = strings.Fields(line)
		if len(e.words) < 2 {
			t.Fatalf("%q is no line of a script", line)
		}
		if len(events) > 0 && e.at < events[len(events)-1].at {
			t.Fatalf("%q is earlier than the line before it", line)
		}
		events = append(events, e)
	}
	return events
}
