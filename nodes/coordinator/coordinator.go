// Package coordinator is the node that shares out the floor. It plans paths
// along the planner's routes, and publishes each vehicle's region together with
// the forbidden regions D near it.
//
// Its invariant: space that a vehicle may hold is freed only by that vehicle's
// own report, or by an operator's word that it has been taken away; never by a
// time-out, a restart or an error.
//
// The rules stand at the top of their files: who leads in package election, how
// space is lent in package lease, when a life may grant in admission.go, what a
// store counts for in inherit.go, what a removal counts for in removal.go,
// and when a door or a lift may be used in devices.go.
package coordinator

import (
	"math"

	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/traffic"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/election"
)

// Config describes a coordinator.
type Config struct {
	Name  string // the site's, for monitors
	Atlas *roadmap.Atlas
	Tick  float64
	Seed  uint64
	Boot  int64 // above 0, and new each time
	// Effort scales the work spent on making good plans better: 1 is usual.
	Effort float64

	// Stored holds the store's records. With nil there is no store, and no
	// records are made.
	Stored map[string][]byte
	// Copied says that the store is a restored copy, which cannot know where
	// vehicles have gone since it was made.
	Copied bool
}

// Coordinator is a messages.Node.
type Coordinator struct {
	config       Config
	started      float64
	election     *election.Coordinator
	instructions instructions
	lineage      []int64 // the epochs of the lives that ran on this store, oldest first
	life         *life
}

// heartbeatPeriod is the seconds between two Traffic messages: a little under a half,
// so that rounding does not put it off by a tick.
const heartbeatPeriod = 0.499

// New returns a coordinator, or an error if its records cannot be read.
func New(config Config) (*Coordinator, error) {
	c := &Coordinator{config: config, started: math.NaN()}
	c.election = election.NewCoordinator(config.Boot, 0)
	c.instructions.routes = make([]*messages.Route, len(config.Atlas.Vehicles))
	c.beginLife()
	return c, c.restore()
}

// beginLife forgets where the vehicles are, but not which there are.
func (c *Coordinator) beginLife() {
	atlas, before := c.config.Atlas, c.life
	c.life = &life{
		config:       &c.config,
		instructions: &c.instructions,
		byID:         map[string]*participant{},
		ledger:       newLedger(atlas),
		table:        traffic.NewTable(atlas, c.config.Seed, c.config.Effort),
		devices:      newDevices(atlas.Site),
		beat:         math.Inf(-1),
		round:        math.Inf(-1),
	}
	c.life.planning.began = math.Inf(-1)
	if len(c.life.devices.all) > 0 {
		c.life.ledger.SetGate(c.life.gate)
	}
	for v := range atlas.Vehicles {
		p := c.life.addParticipant(atlas.Vehicles[v].ID)
		p.index, p.spec = v, &atlas.Vehicles[v]
		p.needs = messages.FeaturesNeeded(atlas, v)
		c.life.listed = append(c.life.listed, p)
	}
	if before != nil {
		c.life.preceded = true
		for _, p := range before.unlisted() {
			if p.onFloor {
				c.life.addUnlisted(p.id, p.radius)
			}
		}
	}
	c.life.closeAreas()
}

// Subscriptions says what the node reads.
func (c *Coordinator) Subscriptions() []messages.Subscription {
	return []messages.Subscription{
		{Topic: messages.StateTopic}, {Topic: messages.RouteTopic}, {Topic: messages.FloorTopic}, {Topic: messages.TrafficTopic},
		{Topic: messages.DeviceTopic},
	}
}

// Step takes in reports and routes, grants what can be granted, and keeps the
// planning going.
func (c *Coordinator) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	if math.IsNaN(c.started) {
		c.started = now
	}
	before := c.life.situation()
	c.life.written = false
	c.life.commit(now, out)
	c.elect(now, inbox, out)
	for _, e := range inbox {
		c.receive(now, e, out)
	}
	life := c.life
	if life.epoch == 0 {
		c.describe(now, out)
		return
	}
	c.judgeRemovals(out)
	c.describe(now, out)
	c.forgetUnlisted(now, out)
	c.admit(out)
	c.storeLife(out)
	life.granting = life.granting || c.life.accountedFor(now)
	life.callDevices(now, out)
	c.attendToFleet(now, life.roundIsDue(now, before, inbox, out), out)
	c.life.plan(now, out)
	if life.beatIsDue(now) {
		life.beat = now
		out.Send(messages.TrafficTopic, "", reporter{life}.heartbeat(now))
	}
}

func (c *Coordinator) receive(now float64, e messages.Envelope, out *messages.Output) {
	switch m := e.Body.(type) {
	case *messages.State:
		if p := c.participantFor(e.ID, out); p != nil {
			p.hasNews = true
			c.hear(now, p, onItsLevel(m, c.config.Atlas.Site), out)
		}
	case *messages.Route:
		if p := c.life.byID[e.ID]; p != nil && p.isListed() {
			p.hasNews = true
			c.instructions.hearRoute(now, p.index, m)
		} else {
			out.Drop("unknown vehicle")
		}
	case *messages.Floor:
		c.hearFloor(now, m)
	case *messages.DeviceStatus:
		c.life.hearDevice(now, e.ID, m, out)
	}
}
