package coordinator

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/traffic"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/lease"
)

// participant is all that a life knows of one vehicle.
type participant struct {
	id    string
	index int
	spec  *vehicle.Spec     // nil if the scenario does not list it
	body                    // of such a one
	needs messages.Features // what its controller must understand on this site

	lease     lease.Grantor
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
	creep     creepWatch
	described float64 // when its spec was last sent
	start     *messages.Start
	rehomed   bool // removed: a simulator is to take up in the bay

	visits   []traffic.Visit
	visitsOf visitsKey
	waitsFor string
	hasNews  bool // a state or a route has come since it was last attended to

	stepsAhead  int      // beyond its region, as last sent
	restHeading *float64 // as last sent
	record      record
}

// A vehicle counts as silent after these seconds and round trips together. It reports
// every tick, so even a link that loses most messages seldom gets there.
const (
	silence          = 2
	silentRoundTrips = 3
)

const (
	// handover is for how many seconds, beyond a round trip, a controller must be unheard before another boot is followed.
	handover = 1
	// twinShown is for how many seconds a second controller counts as running after it was heard.
	twinShown = 5
)

func (life *life) addParticipant(id string) *participant {
	never := math.Inf(-1)
	p := &participant{id: id, heard: never, described: never, stirred: never, lease: lease.Grantor{Latency: life.config.Tick}}
	life.participants, life.byID[id] = append(life.participants, p), p
	return p
}

func (p *participant) isListed() bool { return p.spec != nil }

// counts reports whether the vehicle must be accounted for.
func (p *participant) counts() bool { return !p.gone() && (p.isListed() || p.onFloor) }

// patience is for how many seconds the vehicle may be unheard before it counts as silent.
func (p *participant) patience() float64 { return silence + silentRoundTrips*p.lease.Latency }

func (p *participant) silent(now float64) bool { return now-p.heard > p.patience() }

// leasable reports whether the vehicle only waits for its plan to begin anew.
func (p *participant) leasable() bool {
	return p.lease.Phase == lease.Standing && p.admitted && !p.withheld() && p.crowded == "" && !p.state.Stopped() && p.lacks() == 0
}

// challenge asks a vehicle to halt and give its region up. Until it has, it
// keeps all that it holds.
func (life *life) challenge(p *participant) {
	if p.state == nil {
		life.beginLease(p, lease.Unheard)
	} else {
		life.beginLease(p, lease.Challenged)
	}
}

func (life *life) beginLease(p *participant, phase lease.Phase) {
	life.leases++
	p.lease.Begin(phase, life.leases)
}

// hear takes in a vehicle's state.
func (c *Coordinator) hear(now float64, p *participant, m *messages.State, out *messages.Output) {
	life := c.life
	switch was := p.state; {
	case m.Undescribed && p.isListed():
		p.described = min(p.described, now-specRefresh+specRetry)
		return
	case was != nil && m.Boot == was.Boot && m.Seq <= was.Seq:
		out.Drop("stale")
		return
	case was == nil || m.Boot != was.Boot:
		// Boot ids have no order: this may be a restart, a late message of a boot
		// that is gone, or a second controller.
		formerStillRuns := was != nil && was.Status != messages.Standby && now < p.heard+handover+p.lease.Latency
		if formerStillRuns {
			if m.Status == messages.Standby {
				p.twin = now + twinShown
			}
			out.Drop("other boot")
			return
		}
		p.state, p.attendance = m, attendance{}
		life.challenge(p)
	}
	if p.silent(now) {
		p.lease.StopTiming()
	}
	p.state, p.heard = m, now
	life.watchForLife(now, p, m)
	p.noteStart(m)
	if p.isListed() {
		p.creep.note(now, m, 2*p.spec.Radius)
	}
	c.hearEcho(now, p, m, out)
	if life.isFollowedBy(m) {
		p.lease.Confirm(now, m.Region.Seq)
	}
	switch {
	case !p.isListed():
		life.hearUnlisted(p, m)
	case !p.lease.Answers(m, life.epoch) || p.gone():
	case m.Standing:
		life.stand(p, m.Position.Geom())
	case p.lease.Phase == lease.Leased:
		life.ledger.Pass(p.index, int(m.Passed))
	}
}

// noteStart keeps the pose at which a simulator that restarts is to take up.
func (p *participant) noteStart(m *messages.State) {
	p.rehomed = p.rehomed && (p.gone() || m.Status == messages.Blind)
	if !m.Located || p.rehomed {
		return
	}
	if p.start == nil || m.Status == messages.Blind || m.Battery != nil || p.start.Position != m.Position || p.start.Work != m.Work {
		p.start = &messages.Start{Time: m.Time, Position: m.Position, Heading: m.Heading, Work: m.Work}
		if m.Battery != nil {
			p.start.Battery = &m.Battery.Level
		}
	}
}

// attend does what is due for one vehicle.
func (c *Coordinator) attend(now float64, p *participant, out *messages.Output) {
	life := c.life
	if p.isListed() && p.state != nil && !p.gone() {
		if p.leasable() && life.granting && life.ledger.Anchored(p.index) {
			life.beginLease(p, lease.Leased)
		}
		life.ledger.Report(p.index, life.progress(now, p))
	}
	p.waitsFor = p.crowded
	if p.lease.Phase == lease.Leased && life.floorKnown() {
		var grown bool
		grown, p.waitsFor = life.ledger.Grant(p.index)
		_, _, rest := life.ledger.Steps(p.index)
		if grown || p.stepsAhead != len(rest) || p.restHeading != life.restHeading(p) {
			p.lease.Touch()
		}
	}
	if life.asking > 0 && p.joined {
		p.lease.AskForEcho(life.asking) // its echo is needed to admit a controller
	}
	c.storeVehicle(now, p, out)
	if p.lease.Due(now, c.config.Tick) {
		out.Send(messages.RegionTopic, p.id, life.region(now, p))
	}
}

// at reports whether the vehicle is at a place, as closely as it can tell.
func (p *participant) at(place geom.Vec) bool {
	return p.state.Position.Geom().Dist(place) <= p.spec.Tolerance+p.spec.Margin
}
