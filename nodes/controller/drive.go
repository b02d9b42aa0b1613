package controller

import (
	"math"

	"github.com/takt-fleet/takt/fleet/control"
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// drive is the controller's side of the talk with its drive.
type drive struct {
	boot      int64 // the controller's
	spec      *vehicle.Spec
	tick      float64
	estimator *control.Estimator
	levels    levels

	features messages.Features // as the drive last announced them
	path     *messages.Path    // of the last command

	latest  *messages.Odometry
	retired int64   // the drive's boot before this one
	heard   float64 // when the latest came, on the controller's clock
	taken   float64 // the Time of the last odometry that was answered
	bridged int     // commands sent since then without new odometry
	moved   float64
	turning bool // it was told to, and its heading has changed since the odometry before

	seq        int64
	transit    float64 // s that commands have lately taken to the drive, at most
	lastMotion int64   // the Seq of the last command that was not to brake
	lastTurn   int64   // of the last that was to turn
	lastOrder  int64   // and of the last that asked for work, until that shows
	ordered    string

	owned     bool    // the drive has echoed this controller, and no other since
	foreign   int64   // the last echoed Seq of another controller
	contested bool    // that Seq has changed, so it is no mere echo of one that is gone
	quiet     float64 // when that other will have been silent for long enough
}

func (d *drive) describe(boot int64, spec *vehicle.Spec, tick float64) {
	d.boot, d.spec, d.tick, d.estimator = boot, spec, tick, control.NewEstimator(spec, tick)
	d.latest, d.heard = nil, math.Inf(-1)
}

func (d *drive) hear(now float64, m *messages.Odometry, out *messages.Output) {
	restarted := d.latest == nil || m.Boot != d.latest.Boot
	if m.Boot == d.retired && !d.blind(now) || !restarted && m.Time <= d.latest.Time {
		out.Drop("stale")
		return
	}
	if restarted {
		if d.latest != nil {
			d.retired = d.latest.Boot
		}
		d.estimator, d.taken, d.moved = control.NewEstimator(d.spec, d.tick), math.Inf(-1), m.Time
	}
	m = d.levels.place(m)
	if shift, arrived := d.levels.arrival(m.Position); arrived {
		d.estimator.Shift(shift)
	}
	toldToTurn := !restarted && d.lastTurn != 0 && !d.settled(d.lastTurn)
	d.turning = toldToTurn && math.Abs(geom.Turn(d.latest.Heading, m.Heading)) > facingTolerance
	if d.moving() || d.turning || m.Velocity.Geom().Len() > control.Still {
		d.moved = m.Time
	}
	if m.Work != nil && m.Work.ID == d.ordered {
		d.lastOrder = 0
	}
	d.latest, d.heard, d.features = m, now, m.Features
	d.estimator.Measure(m.Time, vehicle.State{Position: m.Position.Geom(), Velocity: m.Velocity.Geom(), Heading: m.Heading})

	var received int64
	if d.owned = m.CommandBoot == d.boot; d.owned {
		received = m.CommandSeq
	}
	d.estimator.Received(received)
	if !d.owned && m.CommandBoot != 0 && m.CommandSeq != d.foreign {
		// Two that give way to each other must not come back at the same moment.
		d.contested = d.foreign != 0
		d.foreign, d.quiet = m.CommandSeq, now+max(0.6, 6*d.tick+2*d.spec.Lag)*(1+float64(d.boot%16)/16)
	}
}

// contestedLately reports whether another controller has lately commanded the drive.
func (d *drive) contestedLately(now float64) bool { return now < d.quiet }

// fresh reports whether there is odometry for a new tick. A drive may report
// more often than that.
func (d *drive) fresh() bool { return d.latest != nil && d.latest.Time >= d.taken+0.75*d.tick }

// bridgeable reports whether a tick without odometry may be dead-reckoned: for
// as long as the vehicle's lag allows for.
func (d *drive) bridgeable() bool { return d.latest != nil && d.bridged < d.estimator.InFlight() }

func (d *drive) blind(now float64) bool { return now-d.heard > max(1, 4*d.tick+2*d.spec.Lag) }

// take returns the prediction for this tick's command.
func (d *drive) take() *control.Prediction {
	if d.fresh() {
		d.taken, d.bridged = d.latest.Time, 0
	} else {
		d.bridged++
	}
	// A command must last until the next gets to the drive, which the echo times.
	if d.transit = max(0, d.transit-0.02*d.tick); d.owned {
		unechoed := d.seq - d.latest.CommandSeq - int64(d.bridged)
		d.transit = min(d.spec.Lag, max(d.transit, d.tick*(0.2+float64(unechoed))))
	}
	prediction := d.estimator.Predict(d.bridged, d.tick*float64(1+d.bridged)+d.transit)
	if d.followsPaths() {
		prediction.Likely = prediction.Seen // its controls are its own
	}
	return prediction
}

func (d *drive) moving() bool {
	return d.latest != nil && d.latest.Velocity.Geom().Len() > control.Still
}

// settled reports whether the command with a Seq has had all the effect that it will have.
func (d *drive) settled(seq int64) bool {
	return d.owned && (seq == 0 || d.latest.CommandSeq > seq) && d.estimator.Spent(seq)
}

// atRest reports whether the vehicle stands, and no command can still move it.
func (d *drive) atRest() bool { return !d.moving() && d.settled(d.lastMotion) }

// ordering reports whether work was asked for that may yet begin.
func (d *drive) ordering() bool { return d.lastOrder != 0 && !d.settled(d.lastOrder) }

func (d *drive) command(x vehicle.State, move motion, order *messages.WorkOrder) *messages.Command {
	d.seq++
	if d.number(move.path); d.followsPaths() {
		move.Hold = d.pathHold()
	}
	d.estimator.Sent(d.seq, move.Control, move.Hold)
	if move.Velocity.Len() > 0 || move.Speed != 0 || move.path != nil || move.ride != nil {
		d.lastMotion = d.seq
	}
	if move.turns() {
		d.lastTurn = d.seq
	}
	if order != nil {
		d.lastOrder, d.ordered = d.seq, order.ID
	}
	m := &messages.Command{Boot: d.boot, Seq: d.seq, Since: d.latest.Time, Hold: move.Hold, Speed: move.Speed, TurnRate: move.TurnRate, Path: move.path, Work: order}
	// To brake is all zeros. A drive that took the next speed on the way to rest for
	// its target would keep that speed for as long as the command holds.
	if move.Control != (vehicle.Control{}) {
		m.Velocity, m.Acceleration = messages.Vec(move.Next.Velocity), messages.Vec(move.Next.Velocity.Sub(x.Velocity).Scale(1/d.tick))
	}
	d.levels.tell(m, move.ride)
	return m
}
