package vdatest_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/testkit/vdatest"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/vda5050"
)

// loop is a one-way ring with a bend, a slow lane, a dock that is backed into, and a spur for each bay.
const loop = `
site:
  places:
    - {id: P1, at: [0, -3]}
    - {id: P2, at: [4, -3]}
    - {id: P3, at: [8, -3]}
    - {id: A, at: [0, 0]}
    - {id: B, at: [4, 0]}
    - {id: C, at: [8, 0]}
    - {id: D, at: [12, 5]}
    - {id: E, at: [6, 8]}
    - {id: F, at: [0, 8]}
    - {id: dock, at: [6, 11]}
  lanes:
    - {from: P1, to: A, two_way: true}
    - {from: P2, to: B, two_way: true}
    - {from: P3, to: C, two_way: true}
    - {id: E1, from: A, to: B}
    - {id: E2, from: B, to: C}
    - {id: E3, from: C, to: D, via: [[11, 0], [12, 1]]}
    - {id: E4, from: D, to: E, via: [[12, 8]], max_speed: 0.7}
    - {id: E5, from: E, to: F}
    - {id: E6, from: F, to: A}
    - {id: E7, from: E, to: dock, reverse: true, max_speed: 0.5}
    - {id: E8, from: dock, to: E}
vehicles:
  - {id: agv-1, bay: P1, radius: 0.35, tracking: 0.1, max_speed: 1.2, max_accel: 1, drive: differential, max_turn_rate: 1.5}
  - {id: agv-2, bay: P2, radius: 0.35, tracking: 0.1, max_speed: 1.2, max_accel: 1, drive: differential, max_turn_rate: 1.5}
  - {id: cart, bay: P3, radius: 0.3, max_speed: 1, max_accel: 1}
tasks:
  - {id: one, at: D, to: dock, work: {agv-1: 2}, unload: 2}
  - {id: two, at: dock, to: F, work: {agv-2: 2}, unload: 2}
  - {id: three, at: E, work: {agv-2: 2}}
  - {id: four, at: F, work: {cart: 3}}
`

func onTheLoop(t *testing.T, seed uint64, network string, bridge func(*vda5050.Config)) *rig {
	return newRig(t, loop+network, options{seed: seed, bridge: bridge, vehicle: func(c *vdatest.Config) {
		if c.Spec.ID == "agv-2" {
			version3(c)
		}
	}})
}

// The vehicles refuse any node or edge that is not the site's, or that breaks a lane's rules.
func TestGuidedVehiclesAreSentOnlyTheirOwnNodesAndEdges(t *testing.T) {
	r := onTheLoop(t, 1, "", nil)
	r.finish()
	for id, a := range r.agvs {
		if a.Untimely != nil || a.alarms != nil {
			t.Errorf("%s refused %q, and had the alarms %q", id, a.Untimely, a.alarms)
		}
	}
	if r.count(`"edgeId":"E7"`) == 0 || r.count(`"edgeId":"P1:A"`) == 0 || r.count("nodePosition") > 0 {
		t.Errorf("%d orders backed into the dock, and %d had positions", r.count(`"edgeId":"E7"`), r.count("nodePosition"))
	}
}

func TestGuidedVehiclesBearLossAndRestarts(t *testing.T) {
	for seed := uint64(1); seed <= *seeds; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 4))
			r := onTheLoop(t, seed, badNetwork, nil)
			nodes := []string{edge.Coordinator, edge.Planner, edge.Controller + "agv-1", edge.Controller + "agv-2"}
			for range 8 {
				r.run(3 + 15*random.Float64())
				r.restart(nodes[random.IntN(len(nodes))], 0.1+3*random.Float64())
			}
			r.finish()
			for id, a := range r.agvs {
				if !slices.Equal(a.Begun, a.Done) {
					t.Errorf("%s began %q, and did %q", id, a.Begun, a.Done)
				}
			}
		})
	}
}

func TestAGuidedVehicleBetweenTwoPlacesAsksToBeMoved(t *testing.T) {
	r := onTheLoop(t, 1, "", nil)
	a := r.agvs["agv-1"]
	r.until(90, "the middle of a lane", func() bool { return a.Position.Y == 0 && a.Position.X > 1.5 })
	a.Reboot()
	r.shows(a, 60, "", "stands at none of the places")
	a.Position, a.unchecked = geom.Vec{Y: -3}, true
	r.finish()
}

func TestAVehicleThatTakesNoSpeedLimitIsKeptOffASiteThatHasOne(t *testing.T) {
	r := onTheLoop(t, 1, "", func(c *vda5050.Config) { c.Profile.Omit = []string{"order.edges.maxSpeed"} })
	r.run(30)
	if a := r.agvs["agv-1"]; a.Position != a.Spec.Bay || a.state.Features.Has(messages.FeatureLimits) {
		t.Errorf("it is at %v, and announces %v", a.Position, a.state.Features.Names())
	}
	if a := r.agvs["agv-2"]; a.Position == a.Spec.Bay {
		t.Error("the vehicle that takes speed limits has not set off")
	}
}

// A vehicle that stands in another's region is usually taken to be a little to one side.
// This one must still be known at its place once the other has gone.
func TestAGuidedVehicleThatWasCrowdedGoesOnFromItsPlace(t *testing.T) {
	r := newRig(t, `
site:
  size: [12, 8]
  places: [{id: home, at: [2, 2]}, {id: far, at: [10, 2]}]
  lanes: [{from: home, to: far, two_way: true}]
vehicles:
  - {id: agv, guided: true, bay: home, radius: 0.35, tracking: 0.1, max_speed: 1, max_accel: 1}
  - {id: agv-free, bay: [2, 6], radius: 0.35, tracking: 0.1, max_speed: 1, max_accel: 1}
tasks: [{id: one, at: far, work: {agv: 2}}]
`, options{})
	other := r.agvs["agv-free"]
	other.Position, other.Mode, other.unchecked = geom.Vec{X: 2, Y: 2.85}, "MANUAL", true
	r.restart(edge.Controller+"agv", 5) // so that the other is known first
	r.run(15)
	other.Position, other.Mode = other.Spec.Bay, "AUTOMATIC"
	r.finish()
}
