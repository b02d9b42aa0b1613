package task

import (
	"fmt"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

func TestPlacesGiveTheirPointsAndHeadings(t *testing.T) {
	s := &site.Site{Places: []site.Place{{ID: "store", At: geom.Vec{X: 4}, Heading: new(1.0)}, {ID: "press", At: geom.Vec{X: 9}, Heading: new(2.0)}}}
	job := Task{Place: "store", Heading: new(0.5), ToPlace: "press"}
	if err := job.Locate(s); err != nil || job.At.X != 4 || *job.Heading != 0.5 || job.To.X != 9 || *job.ToHeading != 2 {
		t.Errorf("%v: %+v", err, job)
	}
	round := Task{Stops: []Stop{{Place: "store"}, {Place: "prses"}}}
	if got, want := fmt.Sprint(round.Locate(s)), `stop 2: there is no place "prses"; did you mean "press"?`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestTasksThatNoVehicleCouldDo(t *testing.T) {
	fleet := []vehicle.Spec{{ID: "cart"}, {ID: "tug", Capacity: 3}}
	loads := func(amounts ...float64) (stops []Stop) {
		for _, load := range amounts {
			stops = append(stops, Stop{Load: load})
		}
		return stops
	}
	for want, job := range map[string]Task{
		"<nil>":                       {Stops: loads(0.3, -0.1, -0.1, -0.1, 3, -3)},
		"stop 2 puts down 2, with 1":  {Stops: loads(1, -2, 1)},
		"1 is still on board":         {Stops: loads(2, -1)},
		"load of 4: the largest":      {Stops: loads(2, 2, -4)},
		"that may do it is 1":         {To: &geom.Vec{}, Size: 2, Vehicles: []string{"cart"}},
		"it has 201 stops":            {Stops: make([]Stop, MaxStops+1)},
		"and also a station":          {Stops: loads(0), Work: 1},
		`no vehicle or group "crane"`: {Vehicles: []string{"crane"}},
		"both among its vehicles":     {Vehicles: []string{"cart"}, By: []Work{{"tug", 1}}},
		"no station to carry that to": {Size: 2},
	} {
		if got := fmt.Sprint(job.Check(fleet)); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestTheOrderOfTasks(t *testing.T) {
	after := func(id string, others ...string) Task { return Task{ID: id, After: others} }
	for want, tasks := range map[string][]Task{
		"0 <nil>": {after("a", "b", "c"), after("b", "c"), after("c", "old")},
		`1 it is in a cycle, so it can never begin: "b" after "c" after "b"`:       {after("a", "b"), after("b", "c"), after("c", "b")},
		`0 it is in a cycle, so it can never begin: "a" after "a"`:                 {after("a", "a")},
		`1 it comes after "wedl", and there is no such task; did you mean "weld"?`: {after("weld"), after("paint", "wedl")},
	} {
		index, err := CheckOrder(tasks, func(id string) bool { return id == "old" })
		if got := fmt.Sprint(index, " ", err); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
