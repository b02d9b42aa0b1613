package coordinator

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/traffic"
	"github.com/takt-fleet/takt/messages"
)

// A lift is a device (devices.go) whose cabin the ledger gives to one vehicle at a time.
//
//   - A step across the edge of the cabin, and a ride, pass the gate only while the
//     lift is open at the level where they end.
//   - While anyone holds space across that edge, the lift is held there.
//   - Otherwise it is called to where the plans need it next. For a vehicle that is
//     wholly in the cabin that is the end of its ride, so the call is the ride.
//
// All of that follows from the regions and the plans, so there is no record of a
// ride to lose. A vehicle that is found in a cabin after a restart is planned for
// like any other, and the lift is called to where that plan leads.

// liftUse is who is in a lift.
type liftUse struct {
	holder *participant // the vehicle that holds the cabin, or nil
	bound  string       // the level at which that needs the lift
	riding bool         // it is wholly inside, and that is another level than its own
}

// liftGate names the lift that keeps a vehicle from a step, if any does.
func (ds *devices) liftGate(p *participant, step *traffic.Step) (waitsFor string) {
	for _, d := range ds.lifts {
		if stop := step.Landing(p.spec, d.Lift); stop != nil && !d.admits(p, stop.Level) {
			return d.name
		}
	}
	return ""
}

// claimLift makes the one claim on a lift that counts now.
func (d *device) claimLift(life *life) {
	d.liftUse = liftUse{}
	for _, p := range life.participants {
		for _, stop := range crossings(p, d.Lift, life) {
			// After a restart a silent vehicle may be in the doorway of either of two levels. The lift then stays where it is.
			if d.holder == nil || (d.Status != nil && stop.Level == d.Status.Level) {
				d.holder, d.bound = p, stop.Level
			}
		}
	}
	if d.holder == nil {
		turn, found := life.ledger.NextTurn(d.Lift)
		if !found {
			return
		}
		p := life.listed[turn.Vehicle]
		if !turn.Inside {
			d.claims = append(d.claims, claim{vehicle: p, level: turn.Stop.Level, in: turn.In})
			return
		}
		d.holder, d.bound = p, turn.Stop.Level
		d.riding = p.state != nil && d.Lift.StopOn(p.state.Position.Geom()) != turn.Stop
	}
	d.claims = append(d.claims, claim{vehicle: d.holder, level: d.bound, held: true})
}

// crossings returns the stops at which a vehicle may be in a lift's doorway.
func crossings(p *participant, lift *site.Lift, life *life) (stops []*site.LiftStop) {
	for _, shape := range life.held(p) {
		stop := lift.Touched(&shape)
		if stop != nil && (!p.isListed() || roadmap.Crossing(p.spec, lift, &shape) != nil) {
			stops = append(stops, stop)
		}
	}
	return stops
}

// letsRiderOut reports whether a lift that is taken out of service has yet to finish with the vehicle in it.
func (d *device) letsRiderOut() bool {
	return d.trouble == messages.DeviceOutOfService && d.holder != nil
}

// liftOf returns the lift whose cabin a vehicle holds, or nil.
func (ds *devices) liftOf(p *participant) *device {
	if i := slices.IndexFunc(ds.lifts, func(d *device) bool { return d.holder == p }); i >= 0 {
		return ds.lifts[i]
	}
	return nil
}

// traps reports whether a vehicle is in a lift that has failed. It then counts as an
// obstacle, so that no one queues for it, and it keeps its plan for when the lift works again.
func (ds *devices) traps(p *participant) bool {
	d := ds.liftOf(p)
	return d != nil && d.trouble != "" && !d.letsRiderOut() && !d.Ready(d.bound)
}

// carries reports whether a vehicle is on its way in a lift that works.
func (ds *devices) carries(p *participant) bool {
	d := ds.liftOf(p)
	return d != nil && d.riding && !ds.traps(p)
}

// whyInLift says why a vehicle stands in a lift, or is empty if it does not.
func (ds *devices) whyInLift(p *participant) string {
	switch d := ds.liftOf(p); {
	case ds.traps(p):
		return fmt.Sprintf("is in %s, which is %s", d.name, d.trouble)
	case ds.carries(p):
		return fmt.Sprintf("rides in %s to level %s", d.name, d.bound)
	}
	return ""
}

// onItsLevel returns a state whose position has the z of the level that it names. Only
// a controller that has not been told of the site's levels leaves that to the coordinator.
func onItsLevel(m *messages.State, s *site.Site) *messages.State {
	if !m.Undescribed || m.Level == "" {
		return m
	}
	placed := *m
	if level := slices.Index(s.LevelIDs(), m.Level); level >= 0 {
		placed.Position = messages.Vec(site.OnLevel(m.Position.Geom(), level))
	}
	return &placed
}
