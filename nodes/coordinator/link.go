package coordinator

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/traffic"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// phase is how far a vehicle is in getting a lease.
type phase int

const (
	unheard    phase = iota
	challenged       // asked to halt under a new lease number; its word counts once it echoes that
	standing         // has given all up, and is at rest
	leased           // is granted pieces
)

// link is the coordinator's side of the talk with one vehicle.
type link struct {
	index int
	spec  *vehicle.Spec

	phase     phase
	lease     int64
	accounted bool // the ledger knows where it can be
	removed   bool
	stands    geom.Vec // where, while standing
	crowded   string   // the vehicle whose region it stands in

	state    *messages.State // the latest of the controller that is followed
	heard    float64
	twin     float64 // until when a second controller counts as running
	hindered float64 // since when it has not been free to drive
	start    *messages.Start
	rehomed  bool // removed: a simulator is to take up in the bay

	visits   []traffic.Visit
	visitsOf visitsKey
	waitsFor string

	outbox
	latency float64
	record  record
}

func (l *link) silent(now float64) bool { return now-l.heard > 2+3*l.latency }

// challenge asks a vehicle to halt and give its region up. Until it has, it
// keeps all that it holds.
func (t *term) challenge(l *link) {
	t.leases++
	l.lease, l.changed = t.leases, true
	if l.phase = challenged; l.state == nil {
		l.phase = unheard
	}
}

// hear takes in a vehicle's state.
func (c *Coordinator) hear(now float64, l *link, m *messages.State, out *messages.Output) {
	t := c.term
	switch was := l.state; {
	case was != nil && m.Boot == was.Boot && m.Seq <= was.Seq:
		out.Drop("stale")
		return
	case was == nil || m.Boot != was.Boot:
		// Boot ids have no order: this may be a restart, a late message of a boot
		// that is gone, or a second controller.
		if was != nil && was.Status != messages.Standby && now < l.heard+1+l.latency {
			if m.Status == messages.Standby {
				l.twin = now + 5
			}
			out.Drop("other boot")
			return
		}
		l.state = m
		t.challenge(l)
	}
	if l.silent(now) {
		l.pending = 0 // the wait for an answer says nothing of the network's delay
	}
	l.state, l.heard = m, now
	if l.rehomed = l.rehomed && (l.removed || m.Status == messages.Blind); m.Located && !l.rehomed {
		if l.start == nil || m.Status == messages.Blind || l.start.Position != m.Position || l.start.Work != m.Work {
			l.start = &messages.Start{Time: m.Time, Position: m.Position, Heading: m.Heading, Work: m.Work}
		}
	}
	if t.epoch == 0 || m.Region.Epoch != t.epoch {
		return
	}
	l.confirm(now, m.Region.Seq)
	switch {
	case m.Lease != l.lease || l.removed:
	case m.Standing:
		c.stand(l, m.Position.Geom())
	case l.phase == leased:
		t.ledger.Pass(l.index, int(m.Passed))
	}
}

// attend does what is due for one vehicle.
func (c *Coordinator) attend(now float64, l *link, out *messages.Output) {
	t := c.term
	if l.state != nil && !l.removed {
		if l.phase == standing && t.granting && t.ledger.Anchored(l.index) && l.crowded == "" && !l.state.Stopped() {
			t.challenge(l)
			l.phase = leased
		}
		t.ledger.Report(l.index, c.progress(now, l))
	}
	if l.waitsFor = l.crowded; l.phase == leased {
		var grown bool
		grown, l.waitsFor = t.ledger.Grant(l.index)
		_, _, rest := t.ledger.Steps(l.index)
		l.changed = l.changed || grown || l.rest != len(rest)
	}
	c.storeRegion(l, out)
	if l.phase != unheard && l.due(now, c.config.Tick) {
		out.Send(messages.RegionTopic, l.spec.ID, c.region(now, l))
	}
}

// progress sums up for the ledger what is known of a vehicle.
func (c *Coordinator) progress(now float64, l *link) traffic.Progress {
	const grace = 1.5 // s for which a vehicle may be held up before traffic goes round it
	m, route := l.state, c.routes[l.index]
	if l.phase == leased && !m.Stopped() || !c.term.granting {
		l.hindered = now
	}
	p := traffic.Progress{
		Position: m.Position.Geom(), Facing: geom.Facing(m.Heading), Speed: m.Velocity.Geom().Len(), Latency: l.latency,
		Lasting: m.Status == messages.Broken, Linger: route != nil && route.Linger,
	}
	// One that only waits for its plan to begin anew is no obstacle.
	ready := l.phase == standing && l.crowded == "" && !m.Stopped()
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
