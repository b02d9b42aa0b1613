// Package drivetest is the node that commissions a drive. In the controller's
// place it makes small moves, and compares the odometry with the vehicle's spec.
//
// Its invariant: it commands nothing beyond the spec's limits or the given
// room, brakes at the first sign of a wrong drive, and goes fast only once slow
// moves have shown that the drive follows, and brakes when commands cease.
package drivetest

import (
	"fmt"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// Config describes one test.
type Config struct {
	ID   string
	Boot int64   // above 0, and new each time
	Room float64 // m that the vehicle's centre may go from where it stands
	// Spec is the vehicle, and is sent to its driver. If it is nil the edge is asked.
	Spec *messages.Spec
	// Found is told each finding at once, and Ended that there will be no more.
	Found func(Finding)
	Ended func()
}

// Finding is the outcome of one check.
type Finding struct {
	Check  string `json:"check"`
	Passed bool   `json:"passed"`
	Detail string `json:"detail"` // what was measured and, if it failed, what to mend
}

// The checks, in the order in which they first come. Each but Setup and Odometry
// is made for every direction.
const (
	Setup    = "setup" // only ever fails: the test could not go on
	Odometry = "odometry"
	Signs    = "signs"
	Units    = "units"
	Gain     = "gain" // only ever fails: the drive goes faster or slower than it is told
	Delay    = "delay"
	Silence  = "silence"
	Limits   = "limits"
)

// Test is a messages.Node.
type Test struct {
	Config
	spec *vehicle.Spec // nil until it is known
	tick float64

	begun, ended bool
	told         float64 // when the spec was last sent
	heard        float64 // when the latest odometry came, or else the wait began
	latest       *messages.Odometry
	first        sample  // where it stood
	heading      float64 // the latest, without wraps
	noise        float64 // m by which positions scatter at rest

	seq      int64
	answered float64 // when the last command was sent
	script   []func() *move
	move     *move
	unsafe   bool // a check has failed that later moves rely on
}

// New returns a test, which begins when a drive is heard.
func New(c Config) *Test { return &Test{Config: c, told: math.Inf(-1), answered: math.Inf(-1)} }

// Subscriptions says what the node reads.
func (t *Test) Subscriptions() []messages.Subscription {
	return []messages.Subscription{
		{Topic: messages.SpecTopic, ID: t.ID}, {Topic: messages.OdometryTopic, ID: t.ID}, {Topic: messages.CommandTopic, ID: t.ID},
	}
}

// patience is the seconds that the spec and the first odometry may take, so that
// nothing moves long after the user has agreed to it.
const patience = 15

// Step answers each tick's odometry with the next command.
func (t *Test) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	if !t.begun {
		t.begun, t.heard = true, now
		t.describe(t.Spec)
	}
	was := t.latest
	for _, e := range inbox {
		switch m := e.Body.(type) {
		case *messages.Spec:
			t.describe(m)
		case *messages.Odometry:
			t.hear(now, m)
		case *messages.Command:
			if m.Boot != t.Boot {
				t.giveUp("a controller commands this drive: stop it, and try again")
			}
		}
	}
	switch {
	case t.ended:
	case t.latest == nil:
		t.await(now, out)
	case now > t.heard+max(2, 10*t.tick):
		t.giveUp("the odometry has stopped, or its time no longer rises")
	case t.latest != was:
		t.act(now, out)
	}
	if t.ended && t.move != nil {
		if t.seq > 0 {
			t.command(now, vehicle.Control{}, out)
		}
		t.move = nil
	}
}

func (t *Test) describe(m *messages.Spec) {
	if m != nil && t.spec == nil {
		t.spec, t.tick = m.Vehicle.Spec(), m.Tick
		if len(m.Levels) > 0 {
			t.spec.Bay.Z = 0 // that stands for its level, and is no height
		}
		t.script = t.plan()
	}
}

func (t *Test) await(now float64, out *messages.Output) {
	switch {
	case now <= t.heard+patience:
		if t.Spec != nil && now >= t.told+0.5 {
			t.told = now
			out.Send(messages.SpecTopic, t.ID, t.Spec)
		}
	case t.spec == nil:
		t.giveUp("no edge has described %s within %d s: check the broker, the fleet and the id, or give the scenario", t.ID, patience)
	default:
		t.giveUp("no sound odometry has come within %d s: is the driver running, with this broker, fleet and id?", patience)
	}
}

func (t *Test) hear(now float64, m *messages.Odometry) {
	switch {
	case t.spec == nil || t.ended:
		return
	case m.Fault != "":
		t.giveUp("the drive reports a fault: %q", m.Fault)
	case m.Stalled:
		t.giveUp("the drive reports that it is stalled")
	case m.Work.Running():
		t.giveUp("the drive is at work on task %q", m.Work.Task)
	case t.latest == nil:
		t.heading = m.Heading
	case m.Boot != t.latest.Boot:
		t.giveUp("the odometry's boot has changed: the driver has restarted, or two are running")
	case m.Time <= t.latest.Time:
		return
	default:
		// A leap of a whole turn is a wrap. Any other is taken as it is, so that degrees show.
		turn := m.Heading - t.latest.Heading
		if math.Abs(math.Abs(turn)-2*math.Pi) < math.Pi/2 {
			turn = math.Remainder(turn, 2*math.Pi)
		}
		t.heading += turn
	}
	s := sample{m.Time, now, vehicle.State{Position: m.Position.Geom(), Velocity: m.Velocity.Geom(), Heading: t.heading}}
	if t.latest == nil {
		if t.first = s; m.Features.Has(messages.FeaturePaths) {
			t.script = append(t.script[:1], t.planTrips()...) // it too stands first
		}
	}
	if t.latest, t.heard = m, now; t.move != nil {
		t.move.samples = append(t.move.samples, s)
	}
}

// act carries the present move on, or judges it and begins the next.
func (t *Test) act(now float64, out *messages.Output) {
	if m := t.move; m != nil && t.over(m) {
		t.conclude(m)
		if t.unsafe || len(t.script) == 0 {
			t.end()
			return
		}
		t.move = nil
	}
	if t.move == nil {
		t.move, t.script = t.script[0](), t.script[1:]
		state := vehicle.State{Position: t.latest.Position.Geom(), Velocity: t.latest.Velocity.Geom(), Heading: t.heading}
		t.move.samples = []sample{{t.latest.Time, now, state}}
	}
	if t.move.trip != nil {
		if path, speak := t.lead(t.move); speak {
			t.command(now, vehicle.Control{}, out).Path = path
		}
		return
	}
	t.guard(t.move)
	if u, speak := t.next(t.move); speak {
		t.command(now, u, out)
	}
}

// command sends a command, and returns it to be added to within the same step.
func (t *Test) command(now float64, u vehicle.Control, out *messages.Output) *messages.Command {
	t.seq, t.answered = t.seq+1, now
	m := &messages.Command{Boot: t.Boot, Seq: t.seq, Since: t.latest.Time, Hold: t.hold(), Speed: u.Speed, TurnRate: u.TurnRate}
	velocity := u.Velocity.Plus(u.Speed, geom.Facing(t.latest.Heading))
	m.Velocity = messages.Vec(velocity)
	m.Acceleration = messages.Vec(t.spec.MaxAccel.Shorten(velocity.Sub(t.latest.Velocity.Geom()).Scale(1 / t.tick)))
	out.Send(messages.CommandTopic, t.ID, m)
	return m
}

// hold is generous, so that one late command does not spoil a measurement.
func (t *Test) hold() float64 { return 3*t.tick + t.spec.Lag }

// find reports one check. The mend is shown only if it has failed.
func (t *Test) find(check string, passed bool, mend, format string, args ...any) bool {
	detail := fmt.Sprintf(format, args...)
	if !passed && mend != "" {
		detail += "; " + mend
	}
	t.unsafe = t.unsafe || !passed && !slices.Contains([]string{Delay, Limits}, check)
	t.Found(Finding{check, passed, detail})
	return passed
}

func (t *Test) giveUp(format string, args ...any) {
	if !t.ended {
		t.find(Setup, false, "", format, args...)
		t.end()
	}
}

func (t *Test) end() {
	t.ended = true
	t.Ended()
}
