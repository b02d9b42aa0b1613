package vda5050

import "github.com/takt-fleet/takt/messages"

// pause keeps the vehicle's pause mode in line with its route. A pause that was
// begun on the vehicle is never ended from here: someone may be standing by it.
type pause struct {
	on      bool
	ours    bool // a bridge began it
	refused bool // by a vehicle that stands; some cannot pause without an order
	asked   float64
}

// see takes in a state, and the bridges' instant actions that have changed in it.
func (p *pause) see(s *state, changed []instant) {
	for _, a := range changed {
		switch {
		case a.rest == startPause && a.Status == failed:
			p.refused = true
		case a.rest == startPause:
			p.ours = true
			p.on = p.on || a.Status == finished
		case a.rest == stopPause && a.Status == finished:
			p.ours, p.on = false, false
		}
	}
	if s.Paused != nil {
		p.on = *s.Paused
	}
	p.ours = p.ours && p.on
	p.refused = p.refused && !*s.Driving
}

func (b *Bridge) steerPause(now float64, out *messages.Output) {
	p, route := &b.pause, &b.tasks.route
	p.ours = p.ours || p.on && route.Paused
	p.refused = p.refused && route.Paused
	inLine := route.Paused == p.on || p.refused
	someoneElses := p.on && !p.ours
	if route.Epoch == 0 || inLine || someoneElses || now < p.asked+again {
		return
	}
	p.asked = now
	if route.Paused {
		b.link.ask(now, startPause, out)
	} else {
		b.link.ask(now, stopPause, out)
	}
}

// instant is an instant action of some bridge, as the vehicle lists it.
type instant struct {
	name
	actionState
	known bool // the state before listed it too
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
				changed = append(changed, instant{n, a, known})
			}
		}
	}
	return changed
}
