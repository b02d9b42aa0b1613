package vda5050

import (
	"fmt"
	"math"

	"github.com/takt-fleet/takt/messages"
)

// notice is an event that is shown as an alarm for a while.
type notice struct {
	text  string
	until float64
}

func (n *notice) raise(now float64, text string) {
	const shown = 15 // s
	*n = notice{text, now + shown}
}

// setback is an order that the vehicle would not follow. It gets the next after
// a pause, which grows while it goes on refusing orders of that sort.
type setback struct {
	notice
	sort  string
	count int
}

// lasting is the count of setbacks in a row from which it takes a person.
const lasting = 3

// fail gives up the lease for a setback.
func (b *Bridge) fail(now float64, text string) {
	s := &b.setback
	if s.sort = "way"; b.order != nil {
		s.sort = b.order.sort()
	}
	s.notice, s.count = notice{text, now + min(5*math.Exp2(float64(s.count)), 60)}, s.count+1
	b.lose(now, text)
}

// lose gives up the lease of a vehicle that has not done as it was told.
func (b *Bridge) lose(now float64, text string) {
	b.giveUp()
	b.link.distrust(now)
	b.notice.raise(now, text)
	b.place.anchored = false
}

// fault says why the vehicle will not move until a person helps, or "".
func (s *state) fault() string {
	for _, e := range s.Errors {
		if e.Level == "FATAL" {
			return "reports a fatal error: " + e.String()
		}
	}
	switch stop := s.Safety.EStop; {
	case stop != "" && stop != "NONE" && stop != "AUTOACK":
		return fmt.Sprintf("is in an emergency stop that must be acknowledged (%s)", plain(stop))
	case !s.obeys():
		return fmt.Sprintf("is in the mode %s, and takes no orders", plain(s.Mode))
	}
	return ""
}

// condition returns the status of a vehicle that may not be given more, or "",
// and the alarm that goes with it.
func (b *Bridge) condition(now float64) (status, alarm string) {
	s, silence := b.link.state, b.link.silence(now)
	switch {
	case !b.addressed:
		return messages.Standby, ""
	case s == nil || silence != "":
		return messages.Blind, silence
	case s.fault() != "":
		return messages.Broken, s.fault()
	case b.place.doubt() != "":
		return messages.Blind, b.place.doubt()
	case now < b.setback.until && b.setback.count >= lasting:
		return messages.Broken, b.setback.text
	case b.tasks.route.Paused:
		return messages.Paused, ""
	case b.pause.on && !b.pause.ours:
		return messages.Paused, "was paused on the vehicle"
	case b.pause.on:
		return messages.Paused, ""
	case s.Safety.EStop == "AUTOACK":
		return messages.Stalled, "is in an emergency stop that ends by itself (AUTOACK)"
	case s.Safety.FieldViolation:
		return messages.Stalled, "has something in its protective field"
	case now < b.setback.until:
		return messages.Stalled, b.setback.text
	case b.lease.Void && !b.standing(now) && now > b.headway+b.patience():
		return messages.Stalled, "has not confirmed that it has stopped: its region stays held"
	}
	return "", ""
}

// patience is for how many seconds a vehicle may stand although it should drive.
func (b *Bridge) patience() float64 { return 20 + 4*b.spec.Lag }

// activity is the status of a vehicle that nothing hinders.
func (b *Bridge) activity() string {
	l, o := &b.lease, b.order
	switch {
	case b.tasks.latest.Running() || o != nil && o.pending != nil && o.work != nil:
		return messages.Working
	case *b.link.state.Driving:
		return messages.Driving
	case !l.Void && (o == nil || o.driven()) && l.next+1 == l.End() && l.point(l.next) && len(l.Ahead) == 0:
		return messages.Idle
	}
	return messages.Waiting
}

// pause keeps the vehicle's pause mode in line with its route. A pause that was
// begun on the vehicle is never ended from here: someone may be standing by it.
type pause struct {
	on    bool
	ours  bool // a bridge began it
	asked float64
}

// see takes in a state, and the bridges' instant actions that have changed in it.
func (p *pause) see(s *state, changed []instant) {
	for _, a := range changed {
		if a.rest == startPause && a.status != failed {
			p.ours, p.on = true, p.on || a.status == finished
		} else if a.rest == stopPause && a.status == finished {
			p.ours, p.on = false, false
		}
	}
	if s.Paused != nil {
		p.on = *s.Paused
	}
	p.ours = p.ours && p.on
}

func (b *Bridge) steerPause(now float64, out *messages.Output) {
	p, route := &b.pause, &b.tasks.route
	p.ours = p.ours || p.on && route.Paused
	if route.Epoch == 0 || route.Paused == p.on || p.on && !p.ours || now < p.asked+again {
		return
	}
	if p.asked = now; route.Paused {
		b.link.ask(now, startPause, out)
	} else {
		b.link.ask(now, stopPause, out)
	}
}

// instant is an instant action of some bridge, as the vehicle lists it.
type instant struct {
	name
	status string
	known  bool // the state before listed it too
}

// instants returns those whose status differs from that in an earlier state.
func (s *state) instants(earlier *state) (changed []instant) {
	was := make(map[string]string, len(earlier.Actions.value))
	for _, a := range earlier.Actions.value {
		was[a.ID] = a.Status
	}
	for _, a := range s.Actions.value {
		if status, known := was[a.ID]; !known || status != a.Status {
			if n, ours := parseName(a.ID); ours {
				changed = append(changed, instant{n, a.Status, known})
			}
		}
	}
	return changed
}
