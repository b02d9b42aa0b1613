// Package coordinator is the node that shares out the floor. It plans paths
// along the planner's routes, and publishes each vehicle's region together with
// the forbidden regions D near it.
//
// Its invariant: space that a vehicle may hold is freed only by that vehicle's
// own report, or by an operator's word that it has been taken away; never by a
// time-out, a restart or an error.
package coordinator

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/traffic"
	"github.com/takt-fleet/takt/messages"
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
	config  Config
	started float64
	rival   rival
	orders  orders
	lineage []int64 // the epochs of the lives that ran on this store, oldest first
	life    *life
}

// life is all that lasts for one epoch.
type life struct {
	epoch    int64 // 0 until this coordinator leads
	seq      int64
	leases   int64
	began    float64
	granting bool // every vehicle is accounted for

	// links holds the scenario's vehicles in their order, and then the unlisted ones.
	links  []*link
	listed []*link
	byID   map[string]*link

	admission
	journal
	ledger   *traffic.Ledger
	table    *traffic.Table
	planning planning
	beat     float64 // when Traffic was last sent
}

// heartbeat is the seconds between two Traffic messages: a little under a half,
// so that rounding does not put it off by a tick.
const heartbeat = 0.499

// New returns a coordinator, or an error if its records cannot be read.
func New(config Config) (*Coordinator, error) {
	c := &Coordinator{config: config, started: math.NaN()}
	c.rival.heard = math.Inf(-1)
	c.orders.routes = make([]*messages.Route, len(config.Atlas.Vehicles))
	c.beginLife()
	return c, c.restore()
}

// beginLife forgets where the vehicles are, but not which there are.
func (c *Coordinator) beginLife() {
	atlas, before := c.config.Atlas, c.life
	c.life = &life{
		byID:   map[string]*link{},
		ledger: traffic.NewLedger(atlas.Vehicles),
		table:  traffic.NewTable(atlas, c.config.Seed, c.config.Effort),
		beat:   math.Inf(-1),
	}
	c.life.planning.began = math.Inf(-1)
	for v := range atlas.Vehicles {
		l := c.addLink(atlas.Vehicles[v].ID)
		l.index, l.spec = v, &atlas.Vehicles[v]
		c.life.listed = append(c.life.listed, l)
	}
	if before != nil {
		c.life.preceded = true
		for _, l := range before.unlisted() {
			if l.onFloor {
				c.addUnlisted(l.id, l.radius)
			}
		}
	}
	c.closeAreas()
}

// Subscriptions says what the node reads.
func (c *Coordinator) Subscriptions() []messages.Subscription {
	return []messages.Subscription{
		{Topic: messages.StateTopic}, {Topic: messages.RouteTopic}, {Topic: messages.FloorTopic}, {Topic: messages.TrafficTopic},
	}
}

// Step takes in reports and routes, grants what can be granted, and keeps the
// planning going.
func (c *Coordinator) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	if math.IsNaN(c.started) {
		c.started = now
	}
	c.life.written = false
	c.commit(now, out)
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
	life.granting = life.granting || c.accountedFor(now)
	for _, l := range life.links {
		c.attend(now, l, out)
	}
	c.plan(now, out)
	if now >= life.beat+heartbeat {
		life.beat = now
		out.Send(messages.TrafficTopic, "", c.traffic(now))
	}
}

func (c *Coordinator) receive(now float64, e messages.Envelope, out *messages.Output) {
	switch m := e.Body.(type) {
	case *messages.State:
		if l := c.linkFor(e.ID, out); l != nil {
			c.hear(now, l, m, out)
		}
	case *messages.Route:
		if l := c.life.byID[e.ID]; l != nil && l.isListed() {
			c.orders.hearRoute(now, l.index, m)
		} else {
			out.Drop("unknown vehicle")
		}
	case *messages.Floor:
		c.hearFloor(now, m)
	}
}

// accountedFor reports whether it is known where every vehicle can be. What
// was stored is coarse, so vehicles first get a moment to speak for themselves.
func (c *Coordinator) accountedFor(now float64) bool {
	patient := now < c.life.began+settling
	return !slices.ContainsFunc(c.life.links, func(l *link) bool {
		return l.counts() && (!l.accounted || patient && l.phase != standing)
	})
}

// settling is the seconds that a fleet may take to report after a start.
const settling = 3

// nextOrder numbers a message.
func (life *life) nextOrder() messages.Order {
	life.seq++
	return messages.Order{Epoch: life.epoch, Seq: life.seq}
}
