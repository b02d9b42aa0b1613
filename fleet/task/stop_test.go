package task

import (
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

func TestATransportIsTwoStops(t *testing.T) {
	transport := Task{At: geom.Vec{X: 1}, To: &geom.Vec{X: 5}, By: []Work{{"tug", 7}}, Unload: 2, Size: 3, Earliest: 40}
	stops, allowed := transport.StopsFor(&vehicle.Spec{ID: "tug", Capacity: 3})
	if !allowed || len(stops) != 2 || stops[0].Work != 7 || stops[0].Load != 3 || stops[0].Earliest != 40 || stops[1].Load != -3 || stops[1].At.X != 5 {
		t.Errorf("allowed: %v; stops: %+v", allowed, stops)
	}
}

func TestOnlyANamedVehicleThatHoldsTheLoadMayDoATask(t *testing.T) {
	round := Task{Vehicles: []string{"tugs"}, Stops: []Stop{{Load: 1}, {Load: 2}, {At: geom.Vec{X: 9}, Load: -3}}}
	for _, c := range []struct {
		vehicle vehicle.Spec
		allowed bool
	}{
		{vehicle.Spec{ID: "tugs-1", Group: "tugs", Capacity: 3}, true},
		{vehicle.Spec{ID: "tugs-2", Group: "tugs", Capacity: 2}, false},
		{vehicle.Spec{ID: "cart", Capacity: 9}, false},
	} {
		if _, allowed := round.WorkFor(&c.vehicle); allowed != c.allowed {
			t.Errorf("%s may do it: %v", c.vehicle.ID, allowed)
		}
	}
	if round.End().X != 9 {
		t.Errorf("it ends at %v", round.End())
	}
}
