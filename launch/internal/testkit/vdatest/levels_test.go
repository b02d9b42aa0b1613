package vdatest_test

import (
	"fmt"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/testkit/vdatest"
	"github.com/takt-fleet/takt/nodes/vda5050"
)

// building has two levels whose maps have different origins. %v says whether the vehicle is guided.
const building = `
site:
  levels:
    - id: ground
      size: [10, 6]
      places: [{id: bay, at: [2, 2]}, {id: hall, at: [7, 2]}, {id: cabin0, at: [7, 5]}]
      lanes: [{from: bay, to: hall, two_way: true}, {from: hall, to: cabin0, two_way: true}]
    - id: first
      elevation: 4
      size: [10, 6]
      places: [{id: ward, at: [8, 2]}, {id: landing, at: [3, 2]}, {id: cabin1, at: [3, 5]}]
      lanes: [{from: ward, to: landing, two_way: true}, {from: landing, to: cabin1, two_way: true}]
  lifts: [{id: lift, stops: [cabin0, cabin1], opens_in: 2}]
vehicles:
  - {id: agv, bay: bay, guided: %v, radius: 0.35, tracking: 0.1, max_speed: 1.2, max_accel: 1, drive: differential, max_turn_rate: 1.5}
tasks:
  - {id: meal, at: hall, to: ward, work: 2, unload: 2}
`

func TestAVehicleRidesALiftAndGetsEachLevelsMap(t *testing.T) {
	for _, c := range []struct {
		version string
		guided  bool
		restart string // the node that is killed during the ride
	}{{"2.1.0", false, ""}, {"2.0.0", true, ""}, {"3.0.0", false, edge.Controller + "agv"}, {"2.1.0", true, edge.Coordinator}} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			r := newRig(t, fmt.Sprintf(building, c.guided), options{
				vehicle: func(v *vdatest.Config) { v.Version, v.Maps = c.version, []string{"ground", "floor-1"} },
				bridge:  func(b *vda5050.Config) { b.LevelMaps = map[string]string{"first": "floor-1"} },
			})
			a := r.agvs["agv"]
			r.until(120, "it stands in the cabin", func() bool { return a.Position.Y > 4.9 && a.Velocity.Len() == 0 })
			if r.run(2); c.restart != "" {
				r.restart(c.restart, 8)
			}
			r.until(120, "it unloads", func() bool { return len(a.Begun) == 2 })
			if a.Map != "floor-1" || a.state.Level != "first" || a.Position.X < 7.9 {
				t.Errorf("it is at %v on %q, and reported on %q", a.Position, a.Map, a.state.Level)
			}
			if r.finish(); a.Map != "ground" {
				t.Errorf("it ends on %q", a.Map)
			}
		})
	}
}

func TestAVehicleOnAMapThatIsNoLevelsStands(t *testing.T) {
	r := newRig(t, fmt.Sprintf(building, false), options{vehicle: func(v *vdatest.Config) { v.Maps = []string{"eg", "og"} }})
	a := r.agvs["agv"]
	if r.run(20); a.Position != a.Spec.Bay || a.state.Alarm != `is on the map "eg", which is that of no level: give --level-map` {
		t.Errorf("it is at %v, with the alarm %q", a.Position, a.state.Alarm)
	}
}
