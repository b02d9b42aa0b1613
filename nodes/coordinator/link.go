package coordinator

import (
	"math"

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
	id    string
	index int
	spec  *vehicle.Spec // nil if the scenario does not list it
	body                // of such a one

	phase     phase
	lease     int64
	accounted bool     // it is known where it can be
	assumed   bool     // and that only from the store
	stands    geom.Vec // where, while standing
	crowded   string   // the vehicle whose region it stands in
	attendance
	removal

	state     *messages.State // the latest of the controller that is followed
	heard     float64
	twin      float64 // until when a second controller counts as running
	hindered  float64 // since when it has not been free to drive
	stirred   float64 // when it last got on, or had nowhere to go
	headway   headway
	described float64 // when its spec was last sent
	start     *messages.Start
	rehomed   bool // removed: a simulator is to take up in the bay

	visits   []traffic.Visit
	visitsOf visitsKey
	waitsFor string

	outbox
	latency float64
	record  record
}

func (c *Coordinator) addLink(id string) *link {
	never := math.Inf(-1)
	l := &link{id: id, heard: never, described: never, stirred: never, latency: c.config.Tick}
	c.life.links, c.life.byID[id] = append(c.life.links, l), l
	return l
}

func (l *link) isListed() bool { return l.spec != nil }

// counts reports whether the vehicle must be accounted for.
func (l *link) counts() bool { return !l.gone() && (l.isListed() || l.onFloor) }

// patience is for how many seconds the vehicle may be unheard before it counts as silent.
func (l *link) patience() float64 { return 2 + 3*l.latency }

func (l *link) silent(now float64) bool { return now-l.heard > l.patience() }

// leasable reports whether the vehicle only waits for its plan to begin anew.
func (l *link) leasable() bool {
	return l.phase == standing && l.admitted && !l.withheld() && l.crowded == "" && !l.state.Stopped()
}

// challenge asks a vehicle to halt and give its region up. Until it has, it
// keeps all that it holds.
func (life *life) challenge(l *link) {
	life.leases++
	l.lease, l.changed = life.leases, true
	if l.phase = challenged; l.state == nil {
		l.phase = unheard
	}
}

// hear takes in a vehicle's state.
func (c *Coordinator) hear(now float64, l *link, m *messages.State, out *messages.Output) {
	life := c.life
	switch was := l.state; {
	case m.Undescribed && l.isListed():
		l.described = min(l.described, now-specRefresh+specRetry)
		return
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
		l.state, l.attendance = m, attendance{}
		life.challenge(l)
	}
	if l.silent(now) {
		l.pending = 0 // the wait for an answer says nothing of the network's delay
	}
	l.state, l.heard = m, now
	life.watchForLife(now, l, m)
	l.noteStart(m)
	if l.isListed() {
		l.headway.note(now, m, l.spec.Radius/2)
	}
	c.hearEcho(now, l, m, out)
	following := life.epoch != 0 && m.Region.Epoch == life.epoch
	if following {
		l.confirm(now, m.Region.Seq)
	}
	switch {
	case !l.isListed():
		c.hearUnlisted(l, m)
	case !following || m.Lease != l.lease || l.gone():
	case m.Standing:
		c.stand(l, m.Position.Geom())
	case l.phase == leased:
		life.ledger.Pass(l.index, int(m.Passed))
	}
}

// noteStart keeps the pose at which a simulator that restarts is to take up.
func (l *link) noteStart(m *messages.State) {
	l.rehomed = l.rehomed && (l.gone() || m.Status == messages.Blind)
	if !m.Located || l.rehomed {
		return
	}
	if l.start == nil || m.Status == messages.Blind || l.start.Position != m.Position || l.start.Work != m.Work {
		l.start = &messages.Start{Time: m.Time, Position: m.Position, Heading: m.Heading, Work: m.Work}
	}
}

// attend does what is due for one vehicle.
func (c *Coordinator) attend(now float64, l *link, out *messages.Output) {
	life := c.life
	if l.isListed() && l.state != nil && !l.gone() {
		if l.leasable() && life.granting && life.ledger.Anchored(l.index) {
			life.challenge(l)
			l.phase = leased
		}
		life.ledger.Report(l.index, c.progress(now, l))
	}
	l.waitsFor = l.crowded
	if l.phase == leased && c.floorKnown() {
		var grown bool
		grown, l.waitsFor = life.ledger.Grant(l.index)
		_, _, rest := life.ledger.Steps(l.index)
		l.changed = l.changed || grown || l.rest != len(rest)
	}
	if life.asking > 0 && l.joined && l.sentSeq <= life.asking {
		l.changed = true // its echo is needed to admit a controller
	}
	c.storeVehicle(now, l, out)
	if l.phase != unheard && l.due(now, c.config.Tick) {
		out.Send(messages.RegionTopic, l.id, c.region(now, l))
	}
}

// at reports whether the vehicle is at a place, as closely as it can tell.
func (l *link) at(p geom.Vec) bool {
	return l.state.Position.Geom().Dist(p) <= l.spec.Tolerance+l.spec.Margin
}
