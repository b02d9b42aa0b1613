package coordinator

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/traffic"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/lease"
)

// A vehicle may be held up for these seconds and round trips together before traffic
// goes round it. That covers a halt, its answer and a new lease.
const (
	grace           = 1.5
	graceRoundTrips = 2
)

// objectives gives the meaning of a route's objective. Any other means the makespan.
var objectives = map[string]traffic.Objective{"lead_time": traffic.LeadTime, "travel": traffic.Travel}

// progress sums up for the ledger what is known of a vehicle.
func (life *life) progress(now float64, p *participant) traffic.Progress {
	m, route := p.state, life.instructions.routes[p.index]
	freeToDrive := p.lease.Phase == lease.Leased && !m.Stopped()
	fleetIsStarting := !life.granting || !life.established
	if freeToDrive || fleetIsStarting {
		p.hindered = now
	}
	progress := traffic.Progress{
		Position: m.Position.Geom(), Facing: geom.Facing(m.Heading), Speed: m.Velocity.Geom().Len(), Latency: p.lease.Latency,
		Lasting: m.Status == messages.Broken, Linger: route != nil && route.Linger,
		WholeLanes: p.drivesWholeLanes(),
	}
	if route != nil {
		progress.Objective = objectives[route.Objective]
		progress.RestAt = route.RestAt
		if route.WaitAt != nil {
			progress.WaitAt = new(route.WaitAt.Geom())
		}
	}
	// One that only waits for its plan to begin anew is no obstacle.
	heldUp := !p.leasable() && now > p.hindered+grace+graceRoundTrips*p.lease.Latency
	progress.Stopped = progress.Lasting || p.silent(now) || heldUp || life.devices.traps(p)
	if m.Work.Running() || route != nil && route.AwaitsConfirmation(m.Work) {
		progress.Busy = max(m.Work.Left, life.config.Tick)
	}
	key := visitsKey{route: route}
	if m.Work != nil {
		key.work, key.state = m.Work.ID, m.Work.State
	}
	if key != p.visitsOf {
		p.visitsOf, p.visits = key, visits(route, m)
	}
	progress.Visits = p.visits
	return progress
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
	stops, loaded := remainingStops(route, m)
	for i, s := range stops {
		if i > 0 || !loaded {
			visit := traffic.Visit{Station: traffic.Station{Task: s.Task, Stop: int(s.Index)}, At: s.At.Geom(), Stay: s.Work, Loaded: s.Laden}
			if s.Heading != nil {
				visit.Facing = geom.Facing(*s.Heading)
			}
			visits = append(visits, visit)
		}
		if s.To != nil {
			visits = append(visits, traffic.Visit{Station: traffic.Station{Task: s.Task, Unload: true}, At: s.To.Geom(), Stay: s.Unload, Loaded: true})
		}
	}
	return visits
}

// remainingStops returns the stops that the vehicle's latest work leaves to do, and
// whether it has begun to load for the first.
func remainingStops(route *messages.Route, m *messages.State) (stops []messages.Stop, loaded bool) {
	work := m.Work
	if work == nil {
		return route.Stops, false
	}
	failed := work.State == messages.WorkFailed
	worked := slices.IndexFunc(route.Stops, func(s messages.Stop) bool {
		// If this route is older than the vehicle's, it may lack the permit.
		sameStop := s.Task == work.Task && int(s.Index) == messages.ParsePermit(work.Permit()).Stop
		permitIsNewer := sameStop && s.Permit == "" && m.Route.After(route.Order)
		return s.Permit == work.Permit() || (permitIsNewer && !failed)
	})
	if worked >= 0 && route.Stops[worked].To != nil && work.Kind == messages.KindLoad && !failed {
		return route.Stops[worked:], true
	}
	return route.Stops[worked+1:], false
}
