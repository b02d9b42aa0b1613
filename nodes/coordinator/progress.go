package coordinator

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/traffic"
	"github.com/takt-fleet/takt/messages"
)

// progress sums up for the ledger what is known of a vehicle.
func (c *Coordinator) progress(now float64, l *link) traffic.Progress {
	const grace = 1.5 // s for which a vehicle may be held up before traffic goes round it
	m, route := l.state, c.orders.routes[l.index]
	if l.phase == leased && !m.Stopped() || !c.life.granting || !c.life.established {
		l.hindered = now
	}
	p := traffic.Progress{
		Position: m.Position.Geom(), Facing: geom.Facing(m.Heading), Speed: m.Velocity.Geom().Len(), Latency: l.latency,
		Lasting: m.Status == messages.Broken, Linger: route != nil && route.Linger,
	}
	// One that only waits for its plan to begin anew is no obstacle.
	ready := l.leasable()
	p.Stopped = p.Lasting || l.silent(now) || !ready && now > l.hindered+grace+2*l.latency
	if m.Work.Running() {
		p.Busy = max(m.Work.Left, c.config.Tick)
	}
	key := visitsKey{route: route}
	if m.Work != nil {
		key.work, key.state = m.Work.ID, m.Work.State
	}
	if key != l.visitsOf {
		l.visitsOf, l.visits = key, visits(route, m)
	}
	p.Visits = l.visits
	return p
}

// visitsKey is all that a vehicle's visits depend on.
type visitsKey struct {
	route       *messages.Route
	work, state string
}

// visits returns the stays of a route that the vehicle has yet to begin.
func visits(route *messages.Route, m *messages.State) (visits []traffic.Visit) {
	if route == nil {
		return nil
	}
	stops, begun := route.Stops, false
	if w := m.Work; w != nil {
		// If this route is older than the vehicle's, it may lack the permit.
		i := slices.IndexFunc(stops, func(s messages.Stop) bool {
			return s.Permit == w.Permit() || s.Task == w.Task && s.Permit == "" && m.Route.After(route.Order) && w.State != messages.WorkFailed
		})
		if begun = i >= 0 && w.Kind == messages.KindLoad && w.State != messages.WorkFailed; begun {
			i--
		}
		stops = stops[i+1:]
	}
	for i, s := range stops {
		if i > 0 || !begun {
			visit := traffic.Visit{Station: traffic.Station{Task: s.Task}, At: s.At.Geom(), Stay: s.Work}
			if s.Heading != nil {
				visit.Facing = geom.Facing(*s.Heading)
			}
			visits = append(visits, visit)
		}
		if s.To != nil {
			visits = append(visits, traffic.Visit{Station: traffic.Station{Task: s.Task, Unload: true}, At: s.To.Geom(), Stay: s.Unload})
		}
	}
	return visits
}
