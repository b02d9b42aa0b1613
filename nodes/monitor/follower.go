package monitor

import (
	"slices"

	"github.com/takt-fleet/takt/messages"
)

// The most spans that are kept for a whole fleet, and the fewest for one vehicle.
const fleetSpans, fewestSpans = 200_000, 400

// follower is all that is known of one vehicle.
type follower struct {
	spec       *messages.Vehicle
	state      latest[messages.State]
	region     latest[messages.Region]
	lease      *messages.Region // the latest that held pieces
	progress   messages.Progress
	assignment *messages.Assignment

	spaceChanged int64
	spans        []Span
	spent        Spent
}

func (v *follower) hear(m *Monitor, body messages.Payload) {
	switch body := body.(type) {
	case *messages.State:
		old := v.state.body
		if old != nil && body.Boot != old.Boot {
			if body.Status == messages.Standby && !v.state.silent(m) {
				return // a second controller, which does not speak for the drive
			}
			v.state.body = nil // boot ids have no order
		}
		if v.state.take(m, body, messages.Order{Epoch: body.Boot, Seq: body.Seq}) &&
			(old == nil || old.Passed != body.Passed || old.Lease != body.Lease || old.Standing != body.Standing) {
			v.spaceChanged = m.revision
		}
	case *messages.Region:
		if v.region.take(m, body, body.Order) && !body.Halt {
			v.lease, v.spaceChanged = body, m.revision
		}
	}
}

// doing returns what the vehicle is about now, as a span without its start.
func (v *follower) doing(m *Monitor) Span {
	state := v.state.body
	switch {
	case v.assignment != nil && v.assignment.Service == messages.Removed:
		return Span{Status: messages.Removed}
	case v.state.silent(m):
		return Span{Status: messages.Silent}
	case state == nil:
		return Span{Status: Unknown}
	}
	s := Span{Status: state.Status}
	if state.Work.Running() || state.Work.Carrying() {
		s.Task = state.Work.Task
	} else if state.Status == messages.Working && v.lease != nil { // the drive has not confirmed the order yet
		if i := slices.IndexFunc(v.held(), func(p messages.Piece) bool { return p.Task != "" }); i >= 0 {
			s.Task = v.held()[i].Task
		}
	}
	if state.Status == messages.Waiting && !m.traffic.silent(m) {
		s.WaitsFor = v.progress.WaitsFor
	}
	return s
}

// follow adds the last seconds to a vehicle's history.
func (m *Monitor) follow(v *follower, elapsed float64) {
	now := v.doing(m)
	if n := len(v.spans); n > 0 {
		last := v.spans[n-1]
		v.spent.add(last.Status, elapsed)
		if last.Status == messages.Waiting && elapsed > 0 && v.state.body.Located {
			m.heat.add(v.state.body.Position, elapsed, m.revision)
		}
		if last.Status == now.Status && last.Task == now.Task && last.WaitsFor == now.WaitsFor {
			return
		}
	}
	if now.Status == Unknown {
		return
	}
	if most := m.spanLimit(); len(v.spans) >= most {
		v.spans = slices.Delete(v.spans, 0, most/4)
	}
	now.Start, now.revision = round(m.time), m.revision
	v.spans = append(v.spans, now)
}

func (m *Monitor) spanLimit() int { return max(fewestSpans, fleetSpans/len(m.vehicles)) }

func (s *Spent) add(status string, seconds float64) {
	switch status {
	case messages.Driving:
		s.Driving += seconds
	case messages.Working:
		s.Working += seconds
	case messages.Waiting:
		s.Waiting += seconds
	case messages.Idle:
		s.Idle += seconds
	default:
		s.Stopped += seconds
	}
}
