// Package traffic plans vehicles' paths in space and time, and grants them the
// space in the planned order.
//
// A Table does the planning, which is slow. A Ledger holds the committed plans
// and does the granting, which is quick. Two invariants hold between them:
//
//   - No two vehicles hold shapes that overlap. The Ledger checks each grant
//     against all that is held, so this does not rest on the plans.
//   - Where two plans share space, the later one waits until the earlier one
//     has passed. Every wait points back in plan time, so waits form no cycle,
//     however late anyone runs.
package traffic

import (
	"cmp"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Plan times are seconds from now. What waits for a vehicle that is not moving
// on is put off by never, so that it keeps its order and needs no special case.
const (
	never   = 1e7
	horizon = never / 2 // later than this is never
)

// Station names a place at which a task is begun or, with Unload, ended.
type Station struct {
	Task   string
	Unload bool
}

// Visit is a stay at a station.
type Visit struct {
	Station
	At     geom.Vec
	Stay   float64  // s
	Facing geom.Vec // the zero vector for any way
}

// Step is the unit of granting: one piece of a path, with the times of a
// vehicle that is never held up.
type Step struct {
	path.Piece
	Station // of a point; else empty

	gap      float64  // s from needing this step to needing the next
	lag      float64  // s from needing the next to having reported this one passed
	lead     float64  // s from needing it to entering it
	duration float64  // s spent on it
	detour   float64  // of a point: s by which the leg to it is longer than a lone vehicle's
	facing   geom.Vec // on leaving it
	leaves   int      // the edition of the closed areas that it is the way out of, or 0
}

// wait holds a step back until another vehicle has passed one of its own.
type wait struct{ step, vehicle, on int32 }

// plan is a vehicle's way from where it is to where it may stay for good: its
// bay or, if obstacles cut that off, a refuge. It is never changed once made.
type plan struct {
	first int // the number of steps[0]
	steps []Step
	waits []wait // by step
	rough bool   // the last leg only keeps the way home open: more visits will replace it
}

func (p *plan) end() int         { return p.first + len(p.steps) }
func (p *plan) step(n int) *Step { return &p.steps[n-p.first] }

// waitsFrom returns the waits of step n and later ones.
func (p *plan) waitsFrom(n int) []wait {
	i, _ := slices.BinarySearchFunc(p.waits, int32(n), func(w wait, n int32) int { return cmp.Compare(w.step, n) })
	return p.waits[i:]
}

// Progress is the latest that is known of a vehicle.
type Progress struct {
	Position geom.Vec
	Facing   geom.Vec
	Speed    float64
	Busy     float64 // s of work left where it stands
	Latency  float64 // s from sending it a region to hearing that it has it

	Visits []Visit // all that it is still to begin
	Linger bool    // it stays at the last one, as more may follow

	Stopped bool // it will not move for now: it is an obstacle
	Lasting bool // and that is not expected to pass soon
}

// course is a vehicle's plan and how far it has got: it holds the steps from
// passed up to, but not including, granted.
type course struct {
	*plan           // nil if it has none
	passed, granted int
	Progress
}

// needed returns when the vehicle would have needed the step that it is on, to
// be as far along as it is. Adding gaps gives the time for later steps.
func (c *course) needed(v *vehicle.Spec) float64 {
	s := c.step(c.passed)
	left := c.Busy
	switch {
	case !s.Point():
		nominal := s.Length / s.duration
		slower := max(0, nominal-c.Speed)
		left += s.duration*max(0, min(1, 1-s.Project(c.Position)/s.Length)) + slower*slower/(2*v.MaxAccel.Along(s.Exit())*nominal)
	case len(c.Visits) > 0 && s.Station == c.Visits[0].Station:
		left += s.duration
	case c.Busy == 0 && c.passed+1 < c.end() && s.facing != (geom.Vec{}):
		// The gap allows for a turn on the spot, of which some may be done.
		next := c.step(c.passed + 1).Entry()
		left += (path.Angle(c.Facing, next) - path.Angle(s.facing, next)) / v.Model().TurnRate()
	}
	return left - s.duration - s.lead
}

// starved reports whether the vehicle must brake for the end of its region, or
// stands there with nothing to do. Then its next step is due, whatever the plan's
// times say: those are estimates, and progress must not rest on them.
func (c *course) starved(v *vehicle.Spec) bool {
	braking := c.Speed*c.Speed/(2*v.MaxAccel.Most()) + c.Speed*c.Latency
	return c.Busy == 0 && c.Position.Dist(c.step(c.granted-1).To) <= braking+v.Tracking+v.Margin+v.Tolerance && c.covered(c.granted) == 0
}

// covered returns how many of the visits the steps before end make, in order.
// A vehicle drives past any other station.
func (c *course) covered(end int) (visits int) {
	for n := c.passed; n < end && visits < len(c.Visits); n++ {
		if c.step(n).makes(&c.Visits[visits]) {
			visits++
		}
	}
	return visits
}

func (s *Step) makes(visit *Visit) bool {
	return s.Task != "" && s.Station == visit.Station && s.To.Dist(visit.At) < 1e-6
}

// lookahead is how many seconds before it is needed a step is granted.
func (c *course) lookahead() float64 { return 0.25 + 2*c.Latency }

// batch is the seconds of further steps that go with one that is due, so that
// a region need not be sent every tick.
const batch = 0.5
