package layouts

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/show/prose"
)

// The limits of a layout, besides those of a scenario.
const (
	maxVehicles   = 1000
	maxLanePoints = 1_000_000 // in all, once curves are drawn
	maxOmissions  = 40        // kinds that a warning lists
)

// layout is what a reader has found in a file so far.
type layout struct {
	format       string
	whole        problem.Place
	problems     problem.List
	fleetConfigs []string // as in Options

	places   []site.Place
	uses     []use          // of each place
	index    map[string]int // of each place, by its id
	lanes    []site.Lane
	points   int            // of all lanes
	vehicles []vehicle.Spec // without bays, until chooseBays
	starts   map[string]int // the place of each vehicle that the file gives one, by its id
	omitted  map[string]int // how often each thing without a counterpart was met
	building
}

// use is what a file says that a place is for.
type use struct {
	parking, charger bool
	stations         []string // those that are served from it
}

func newLayout(name string) *layout {
	return &layout{whole: problem.Place{File: name}, index: map[string]int{}, starts: map[string]int{}, omitted: map[string]int{}}
}

// addPlace returns where to note the place's use, which is valid until the next call.
func (l *layout) addPlace(p site.Place, at problem.Place) *use {
	_, taken := l.index[p.ID]
	switch err := tasklist.CheckID(p.ID); {
	case err != nil:
		l.problems.Errorf(at, "a node cannot be read: %v", err)
	case taken:
		l.problems.Errorf(at, "there are two nodes with the id %s", problem.Quote(p.ID))
	case !(max(math.Abs(p.At.X), math.Abs(p.At.Y)) <= tasklist.MaxCoordinate):
		l.problems.Errorf(at, "node %s is more than 10,000 km from (0, 0)", problem.Quote(p.ID))
	case len(l.places) == scenario.MaxPlaces:
		l.problems.Errorf(l.whole, "there are more than the limit of %d nodes", scenario.MaxPlaces)
	default:
		l.index[p.ID] = len(l.places)
		l.places = append(l.places, p)
		l.uses = append(l.uses, use{})
		return &l.uses[len(l.uses)-1]
	}
	return &use{}
}

// find returns the index of a place, and complains if there is none. who names what asks.
func (l *layout) find(id string, at problem.Place, who string) (int, bool) {
	i, known := l.index[id]
	if !known {
		l.problems.Errorf(at, "%s names the node %s, which the file does not have", who, problem.Quote(id))
	}
	return i, known
}

// straightLane returns the lane between two nodes, if there can be one.
func (l *layout) straightLane(from, to string, at problem.Place) (site.Lane, bool) {
	start, hasStart := l.find(from, at, "an edge")
	end, hasEnd := l.find(to, at, "an edge")
	switch {
	case !hasStart || !hasEnd:
	case start == end:
		l.omit("an edge from a node to itself")
	case l.points > maxLanePoints || len(l.lanes) >= scenario.MaxLanes:
		l.problems.Errorf(l.whole, "there are more than the limits of %d lanes, or %d points on them", scenario.MaxLanes, maxLanePoints)
	default:
		return site.Lane{From: from, To: to, Line: []geom.Vec{l.places[start].At, l.places[end].At}}, true
	}
	return site.Lane{}, false
}

func (l *layout) addLane(lane site.Lane) {
	l.lanes = append(l.lanes, lane)
	l.points += len(lane.Line)
}

// exampleSpeed is the top speed of an example vehicle, in m/s.
const exampleSpeed = 1

// exampleVehicle stands in where a file does not describe a vehicle. It is small, so as to fit most layouts.
func exampleVehicle(id string) vehicle.Spec {
	return vehicle.Spec{
		ID: id, Guided: true, Radius: 0.3,
		Drive: vehicle.Differential, MaxTurnRate: 1,
		MaxSpeed: vehicle.Limit{Length: exampleSpeed}, MaxAccel: vehicle.Limit{Length: 0.5},
		Margin: vehicle.DefaultMargin, Tracking: vehicle.DefaultTracking, Tolerance: vehicle.DefaultTolerance,
	}
}

func (l *layout) addVehicle(v vehicle.Spec, at problem.Place) {
	taken := slices.ContainsFunc(l.vehicles, func(other vehicle.Spec) bool { return other.ID == v.ID })
	switch err := tasklist.CheckID(v.ID); {
	case err != nil:
		l.problems.Errorf(at, "a vehicle cannot be read: %v", err)
	case taken:
		l.problems.Errorf(at, "there are two vehicles with the id %s", problem.Quote(v.ID))
	case len(l.vehicles) == maxVehicles:
		l.problems.Errorf(l.whole, "there are more than the limit of %d vehicles or vehicle types", maxVehicles)
	default:
		l.vehicles = append(l.vehicles, v)
	}
}

// omit notes one more of something that takt has no counterpart for.
func (l *layout) omit(what string) { l.omitted[what]++ }

// omitKey is omit for a key, attribute or element of the file, which belongs to an owner such as "an edge".
func (l *layout) omitKey(key, owner string) { l.omit(problem.Quote(key) + " of " + owner) }

func (l *layout) warnOfOmissions() {
	for _, u := range l.uses {
		if len(u.stations) > 0 {
			l.omit("a station's name, as tasks name its node")
		}
	}
	var list []string
	for _, what := range slices.Sorted(maps.Keys(l.omitted)) {
		list = append(list, fmt.Sprintf("%s (%s)", what, prose.Count(l.omitted[what], "time")))
	}
	if more := len(list) - maxOmissions; more > 0 {
		list = append(list[:maxOmissions], fmt.Sprintf("and %d more", more))
	}
	if len(list) > 0 {
		// It goes first, so that no number of other warnings can crowd it out.
		warning := l.whole.Errorf("takt has no counterpart for these, and leaves them out: %s", strings.Join(list, "; "))
		l.problems.Warnings = slices.Insert(l.problems.Warnings, 0, warning.Error())
	}
}

// remarks names the stations that are served from each place, by its id, so that a reader of the scenario can find them.
func (l *layout) remarks() map[string]string {
	remarks := map[string]string{}
	for i, u := range l.uses {
		var words []string
		for _, station := range u.stations {
			words = append(words, "station "+problem.Quote(station))
		}
		if len(words) > 0 {
			remarks[l.places[i].ID] = strings.Join(words, ", ")
		}
	}
	return remarks
}
