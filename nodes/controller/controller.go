// Package controller is the node on each vehicle. It turns regions and routes
// into commands for the drive, and reports the vehicle's state every tick.
//
// Its invariants: it never commands a motion from which the drive could not
// stop, by itself, inside the region, whichever commands are lost or late; and it
// reports space as free only when the vehicle can no longer get there. A drive
// that follows paths is given only pieces of the region, and keeps to them itself.
package controller

import (
	"cmp"
	"math"
	"reflect"

	"github.com/takt-fleet/takt/fleet/control"
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/lease"
	"github.com/takt-fleet/takt/nodes/internal/newcomer"
)

// Controller is a messages.Node.
type Controller struct {
	id   string
	boot int64

	described *messages.Spec // nil until the edge has said what vehicle this is
	spec      *vehicle.Spec
	tick      float64
	follower  *control.Follower

	newcomer newcomer.Newcomer
	drive    drive
	lease    lease.Holder
	tasks    tasks

	seq      int64
	reported float64 // when the last state was sent
	status   string
	alarm    alarm
	progress progress
	charging charging
}

// alarm is why the controller stopped the vehicle; it is shown for a while.
type alarm struct {
	text  string
	until float64
}

// New returns the controller of one vehicle. boot is above 0, and new each time.
func New(id string, boot int64) *Controller {
	return &Controller{id: id, boot: boot, reported: math.Inf(-1), status: messages.Blind, lease: lease.None()}
}

// Subscriptions says what the node reads.
func (c *Controller) Subscriptions() []messages.Subscription {
	return []messages.Subscription{
		{Topic: messages.SpecTopic, ID: c.id}, {Topic: messages.RouteTopic, ID: c.id},
		{Topic: messages.RegionTopic, ID: c.id}, {Topic: messages.OdometryTopic, ID: c.id},
	}
}

// Region returns the space that the vehicle believes is its own.
func (c *Controller) Region() (shapes []geom.Shape) {
	if c.follower == nil {
		return nil
	}
	held, _ := c.follower.Pieces()
	for i := range held {
		shapes = append(shapes, held[i].Shape(c.spec.Reach()))
	}
	return shapes
}

// Step takes in messages, and answers each tick's odometry with a command.
func (c *Controller) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	for _, e := range inbox {
		if m, ok := e.Body.(*messages.Spec); ok {
			c.describe(m, out)
		}
	}
	if c.spec == nil {
		c.awaitSpec(now, inbox, out)
		return
	}
	for _, e := range inbox {
		switch m := e.Body.(type) {
		case *messages.Odometry:
			granted := c.drive.drivingFeatures()
			if c.drive.hear(now, m, out); c.drive.drivingFeatures() != granted {
				c.lease.Void = true // its pieces were meant for another kind of drive
			}
			c.tasks.sense(c.drive.latest)
		case *messages.Region:
			c.acceptRegion(now, m, out)
		case *messages.Route:
			c.tasks.accept(m, c.boot, out)
		}
	}
	switch due := now >= c.reported+1.5*c.tick; {
	case c.drive.fresh(), due && c.drive.bridgeable():
		c.act(now, out)
	case now < c.reported+0.99*c.tick, !due && now < c.drive.heard+1.5*c.tick:
		out.Wake = c.reported + 1.5*c.tick
		return
	case c.drive.blind(now):
		c.status = messages.Blind
	}
	c.report(now, out)
}

// awaitSpec makes the vehicle known to an edge that has not said what it is.
func (c *Controller) awaitSpec(now float64, inbox []messages.Envelope, out *messages.Output) {
	for _, e := range inbox {
		switch m := e.Body.(type) {
		case *messages.Odometry:
			c.newcomer.Locate(m.Position, m.Heading, m.Work)
			c.newcomer.LocateOn(m.Level)
		case *messages.Region:
			c.newcomer.Hear(m, c.id, c.boot, &c.lease, out)
		}
	}
	if m := c.newcomer.Report(now, c.id, out); m != nil {
		c.seq++
		m.Boot, m.Seq = c.boot, c.seq
		c.lease.Report(m, 0)
		out.Send(messages.StateTopic, c.id, m)
	}
}

// describe takes the vehicle's limits. They change only while it holds no region.
func (c *Controller) describe(m *messages.Spec, out *messages.Output) {
	if was := c.described; was != nil && (was.Tick == m.Tick && reflect.DeepEqual(was.Vehicle, m.Vehicle) || c.lease.Holds()) {
		c.drive.levels.ids = m.Levels // a level may be added while the vehicle drives
		return
	}
	c.described, c.spec, c.tick = m, m.Vehicle.Spec(), m.Tick
	c.follower = control.NewFollower(c.spec, c.tick)
	c.drive.describe(c.boot, c.spec, c.tick)
	c.drive.levels = levelsOf(m)
	out.Note("%s is a vehicle of radius %g m, with a tick of %g s", c.id, c.spec.Radius, c.tick)
}

// act is one tick of control.
func (c *Controller) act(now float64, out *messages.Output) {
	d := &c.drive
	prediction := d.take()
	if d.contestedLately(now) {
		if c.status, c.lease.Void = messages.Standby, true; d.contested {
			c.raise(now, "another controller commands this vehicle's drive", out)
		}
		return
	}
	if d.estimator.Overdue() && d.moving() {
		c.raise(now, "its drive lags more than its stated lag: raise that, as the guarantees rest on it", out)
	}
	if c.status = c.hindrance(now); d.estimator.Unsteady() {
		c.raise(now, "its position jumps by more than its margin: it was pushed, or does not know where it is", out)
	}
	if c.status == "" && c.lease.Holds() && c.follower.Distance(d.latest.Position.Geom(), 0) > c.spec.Tracking+c.spec.Margin {
		c.lease.Void = true
		c.raise(now, "found outside its region: it was pushed, or its position is off by more than its margin", out)
	}
	if c.lease.Void = c.lease.Void || c.status != ""; c.lease.Void && d.atRest() {
		c.drop()
	}

	move, order := c.brake(prediction), (*messages.WorkOrder)(nil)
	if !c.lease.Void && c.lease.Holds() && !c.tasks.occupied(d.latest.Work) {
		move, order = c.follow(prediction)
	}
	charge := c.mayCharge(move)
	if c.plugged(now, move, out) && !charge {
		move, order = c.brake(prediction), nil
	}
	c.watch(now, move, out)
	if c.status == "" {
		c.status = c.activity(move, order)
	}
	command := d.command(prediction.Likely, move, order)
	command.Charge = charge
	out.Send(messages.CommandTopic, c.id, command)
}

// hindrance returns the status of a vehicle that may not move, or "".
func (c *Controller) hindrance(now float64) string {
	switch latest := c.drive.latest; {
	case latest.Fault != "", c.flat():
		return messages.Broken
	case c.tasks.route.Paused:
		return messages.Paused
	case latest.Stalled, c.drive.estimator.Unsteady(), now < c.progress.stalledUntil:
		return messages.Stalled
	}
	return ""
}

// follow moves along the region, and asks for work at its stations.
func (c *Controller) follow(prediction *control.Prediction) (move motion, order *messages.WorkOrder) {
	var facing geom.Vec
	var ride *messages.Piece
	staying := false
	c.follower.Advance(prediction.Likely, func(piece int) bool {
		duty := c.tasks.dutyAt(&c.lease.Pieces[piece], c.lease.Route, c.drive.latest.Work)
		if order = duty.Work; duty.Heading != nil {
			facing = geom.Facing(*duty.Heading)
		}
		staying = duty.Stay || c.drive.ordering() // an order that may yet take effect pins it
		ride = c.drive.levels.rideAfter(c.lease.Pieces, piece)
		return !staying && ride == nil
	})
	c.lease.Release(c.lease.Passed + int64(c.follower.Release(prediction)))
	if !staying {
		facing = cmp.Or(c.onward(), c.facingInBay())
	}
	if c.drive.followsPaths() {
		move = c.guide(prediction.Seen, facing)
	} else {
		move = motion{Move: c.follower.Steer(prediction, facing)}
	}
	if ride != nil && !staying && !move.drives() && !c.drive.moving() {
		move.ride = ride
	}
	if order == nil || move.Eager || !c.poised(prediction, facing) {
		return move, nil
	}
	return c.brake(prediction), order
}

func (c *Controller) brake(prediction *control.Prediction) motion {
	return motion{Move: c.follower.Brake(prediction, geom.Vec{})}
}

// poised reports whether work may begin: wherever the commands so far leave the
// vehicle, it rests at the station with some tolerance to spare for the estimate's
// error, and faces a direction if it must.
func (c *Controller) poised(prediction *control.Prediction, facing geom.Vec) bool {
	if c.drive.followsPaths() {
		return c.settledAtStation(prediction.Seen)
	}
	held, on := c.follower.Pieces()
	turns := facing != (geom.Vec{}) && !math.IsInf(c.spec.Model().TurnRate(), 1)
	return c.follower.Always(prediction, func(x vehicle.State) bool {
		askew := turns && math.Abs(geom.Turn(x.Heading, facing.Heading())) > 2*facingTolerance
		return x.Position.Dist(held[on].To) <= 0.8*c.spec.Tolerance && x.Velocity.Len() <= c.spec.Tolerance && !askew
	})
}

// facingTolerance is how near, in radians, a vehicle must face a task's heading.
const facingTolerance = 0.01

func (c *Controller) activity(move motion, order *messages.WorkOrder) string {
	held, on := c.follower.Pieces()
	switch {
	case c.tasks.occupied(c.drive.latest.Work) || order != nil:
		return messages.Working
	case c.drive.moving() || c.drive.turning || c.stirs(move):
		return messages.Driving
	case !c.lease.Void && on+1 == len(held) && held[on].Point() && len(c.lease.Ahead) == 0:
		return messages.Idle
	}
	return messages.Waiting
}

func (c *Controller) raise(now float64, text string, out *messages.Output) {
	const shown = 10 // s
	if text != c.alarm.text || now > c.alarm.until {
		out.Note("%s: %s", c.id, text)
	}
	c.alarm = alarm{text, now + shown}
}

func (c *Controller) report(now float64, out *messages.Output) {
	c.seq, c.reported = c.seq+1, now
	d := &c.drive
	m := &messages.State{Boot: c.boot, Seq: c.seq, Status: c.status, Features: d.drivingFeatures()}
	c.lease.Report(m, c.spec.Reach())
	if now < c.alarm.until {
		m.Alarm = c.alarm.text
	}
	if d.latest != nil {
		x := d.estimator.State()
		m.Located, m.Time, m.Moved = true, d.latest.Time, d.moved
		m.Position, m.Velocity, m.Heading = messages.Vec(x.Position), messages.Vec(x.Velocity), x.Heading
		m.Standing = c.lease.Void && !c.lease.Holds() && c.status != messages.Blind && d.atRest()
		m.Battery, m.Level = d.latest.Battery, d.latest.Level
		if c.flat() {
			m.Alarm = "its battery is flat"
		}
		if d.latest.Fault != "" {
			m.Alarm = d.latest.Fault
		}
	}
	c.tasks.report(m, d.owned && !d.ordering())
	out.Send(messages.StateTopic, c.id, m)
	out.Wake = now + 1.5*c.tick
}
