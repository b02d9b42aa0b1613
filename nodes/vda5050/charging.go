package vda5050

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// A vehicle is asked to charge only once it rests where its route says, facing as the charger
// asks. It gets no order while it charges, or may be about to. One that the scenario gives no
// battery is left to charge as it likes.

const (
	// chargeRetry is the seconds after which a vehicle that has not begun to charge is asked again.
	chargeRetry = 10.0
	// unplugPatience is for how many seconds a vehicle may go on charging after it was told to stop.
	unplugPatience = 30.0
	// fullLevel is the level from which a vehicle may end its charging by itself.
	fullLevel = 0.98
	// askew is the most, in radians, by which a vehicle at rest may miss its heading.
	askew = 0.05
)

// charging is the bridge's attempt to have the vehicle begin or end charging.
type charging struct {
	start    string  // the id of the latest startCharging
	asked    float64 // when that, or a stopCharging, was sent
	stopping float64 // since when it has been asked to stop; +Inf while it is not
}

func newCharging() charging { return charging{asked: math.Inf(-1), stopping: math.Inf(1)} }

// docking is the part of a bridge that turns its vehicle where it rests, and has it charge.
type docking struct{ *Bridge }

// steersCharging reports whether the vehicle waits to be told to charge. One whose
// factsheet lists actions, but not that one, is taken to charge on contact.
func (b docking) steersCharging() bool {
	sheet := b.link.sheet
	return b.spec.Battery != nil && (sheet == nil || len(sheet.actions) == 0 || sheet.action(startCharging) != nil)
}

// reportBattery passes on the battery's state.
func (b docking) reportBattery(m *messages.State) {
	if b.steersCharging() {
		m.Features |= messages.FeatureCharging
	}
	if b.link.state == nil {
		return
	}
	// Many a vehicle that cannot measure its level says 0, which must not read as flat.
	if battery := b.link.state.battery(); battery != nil && (battery.Level > 0 || b.spec.Battery != nil) {
		m.Battery = &messages.BatteryState{Level: battery.Level, Charging: battery.Charging}
	}
}

// plugged reports whether the vehicle charges, or may be about to.
func (b docking) plugged() bool {
	s := b.link.state
	if s == nil || !b.steersCharging() {
		return false
	}
	battery := s.battery()
	starts := slices.ContainsFunc(s.Actions.value, func(a actionState) bool { return a.ID == b.charging.start && !a.ended() })
	return starts || battery != nil && battery.Charging
}

// mayCharge reports whether the vehicle rests at its charger, with nowhere to go. One
// that charges already goes on while it has no lease, as after a restart.
func (b docking) mayCharge() bool {
	l, at := &b.lease, b.tasks.route.Charge
	if at == nil || b.place.at.Dist(at.Geom()) > b.spec.Tolerance+b.spec.Margin {
		return false
	}
	if l.Void {
		return b.plugged()
	}
	staysHere := l.nextPoint() == l.next && len(l.Ahead) == 0 && l.Pieces[len(l.Pieces)-1].To.Geom().Dist(at.Geom()) <= b.spec.Tolerance
	if b.plugged() {
		return staysHere && !b.mustTurn()
	}
	return staysHere && b.activity() == messages.Idle && b.link.state.idle() && !b.mustTurn()
}

// steerCharging has the vehicle begin or end charging, as is due.
func (b docking) steerCharging(now float64, out *messages.Output) {
	c, s := &b.charging, b.link.state
	if !b.steersCharging() || b.tasks.route.Epoch == 0 {
		return
	}
	if i := slices.IndexFunc(s.Actions.value, func(a actionState) bool { return a.ID == c.start && a.Status == failed }); i >= 0 {
		b.notice.raise(now, "refused startCharging: "+s.reason(s.Actions.value[i]))
		c.start = ""
	}
	wanted, plugged := b.mayCharge(), b.plugged()
	if wanted || !plugged {
		c.stopping = math.Inf(1)
	}
	battery := s.battery()
	full := battery != nil && battery.Level >= fullLevel
	switch {
	case wanted && !plugged && !full && now >= c.asked+chargeRetry:
		c.start, c.asked = b.link.ask(now, startCharging, out), now
		b.quiet = now + flight // no order may overtake it
	case !wanted && plugged && now >= c.asked+again:
		b.link.ask(now, stopCharging, out)
		c.asked, c.stopping = now, min(c.stopping, now)
	default:
		return
	}
	b.link.patience = again
}

// staysPlugged reports whether the vehicle has gone on charging for long after it was told to stop.
func (b docking) staysPlugged(now float64) bool { return now > b.charging.stopping+unplugPatience }

// restHeading returns how the vehicle is to face at a point, if that is the
// parking place or charger at which its path ends.
func (b docking) restHeading(at geom.Vec) *float64 {
	l := &b.lease
	endsThere := l.Holds() && len(l.Ahead) == 0 && l.Pieces[len(l.Pieces)-1].To.Geom() == at
	if !endsThere || b.spec.Drive != vehicle.Differential {
		return nil
	}
	heading := l.RestHeading
	if chargesInBay := b.tasks.route.Charge != nil && !b.spec.SharesParking && at.Dist(b.spec.Bay) <= b.spec.Tolerance; heading == nil && chargesInBay {
		heading = &b.spec.Heading
	}
	if heading == nil {
		return nil
	}
	return new(math.Remainder(*heading, 2*math.Pi))
}

// mustTurn reports whether the vehicle has yet to be told how to face where it rests. It is told once.
func (b docking) mustTurn() bool {
	l := &b.lease
	if !l.point(l.next) || l.turned || !b.link.sends(fieldTheta) {
		return false
	}
	heading := b.restHeading(l.piece(l.next).To.Geom())
	return heading != nil && math.Abs(geom.Turn(b.place.heading, *heading)) > askew
}
