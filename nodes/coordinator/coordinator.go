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
	"reflect"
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
}

// Coordinator is a messages.Node.
type Coordinator struct {
	config Config
	byID   map[string]int
	floor  messages.Floor
	term   *term
	routes []*messages.Route

	started   float64
	described []float64 // when each vehicle's spec was last sent
	rival     rival
}

// term is all that lasts for one epoch.
type term struct {
	epoch    int64
	seq      int64
	leases   int64
	began    float64
	granting bool // every vehicle is accounted for

	vehicles []link
	ledger   *traffic.Ledger
	table    *traffic.Table
	planning planning
	beat     float64 // when Traffic was last sent
}

// planning is the state of the one background job.
type planning struct {
	running   bool
	began     float64
	committed float64 // when the committed plans were timed
	takes     float64 // s that the next is expected to run
	result    *traffic.Result
}

// New returns a coordinator, or an error if its records cannot be read.
func New(config Config) (*Coordinator, error) {
	vehicles := config.Atlas.Vehicles
	c := &Coordinator{config: config, byID: map[string]int{}, started: math.NaN(), routes: make([]*messages.Route, len(vehicles)),
		described: slices.Repeat([]float64{math.Inf(-1)}, len(vehicles))}
	for v := range vehicles {
		c.byID[vehicles[v].ID] = v
	}
	c.rival.heard = math.Inf(-1)
	c.newTerm()
	return c, c.restore()
}

func (c *Coordinator) newTerm() {
	atlas := c.config.Atlas
	c.term = &term{ledger: traffic.NewLedger(atlas.Vehicles), table: traffic.NewTable(atlas, c.config.Seed, c.config.Effort), beat: math.Inf(-1)}
	c.term.planning.began = math.Inf(-1)
	for v := range atlas.Vehicles {
		c.term.vehicles = append(c.term.vehicles, link{index: v, spec: &atlas.Vehicles[v], heard: math.Inf(-1), latency: c.config.Tick})
	}
	c.applyFloor(messages.Floor{})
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
	c.commit(now)
	c.elect(now, inbox, out)
	for _, e := range inbox {
		c.receive(now, e, out)
	}
	c.describe(now, out)
	t := c.term
	if t.epoch == 0 {
		return
	}
	t.granting = t.granting || c.accountedFor(now)
	for v := range t.vehicles {
		c.attend(now, &t.vehicles[v], out)
	}
	c.plan(now, out)
	if now >= t.beat+0.499 {
		t.beat = now
		out.Send(messages.TrafficTopic, "", c.traffic(now))
	}
}

func (c *Coordinator) receive(now float64, e messages.Envelope, out *messages.Output) {
	v, known := c.byID[e.ID]
	if e.ID != "" && !known {
		out.Drop("unknown vehicle")
		return
	}
	switch m := e.Body.(type) {
	case *messages.State:
		c.hear(now, &c.term.vehicles[v], m, out)
	case *messages.Route:
		if was := c.routes[v]; was == nil || m.After(was.Order) {
			c.routes[v] = m
		}
	case *messages.Floor:
		if was := c.floor; m.After(was.Order) {
			c.floor = *m
			c.applyFloor(was)
		}
	}
}

// applyFloor acts on what operators have changed since an earlier Floor.
func (c *Coordinator) applyFloor(was messages.Floor) {
	t := c.term
	if !reflect.DeepEqual(was.Closed, c.floor.Closed) {
		var areas []roadmap.Block
		for _, area := range c.floor.Closed {
			areas = append(areas, roadmap.Block{Name: area.ID, Vehicle: -1, Area: new(area.Site())})
		}
		t.ledger.Close(areas)
	}
	for v := range t.vehicles {
		l := &t.vehicles[v]
		if removed := slices.Contains(c.floor.Removed, l.spec.ID); removed != l.removed {
			l.removed, c.described[v] = removed, math.Inf(-1)
			if removed {
				t.ledger.Assume(v, nil)
				l.accounted, l.start, l.rehomed = true, nil, true
			}
			t.challenge(l)
		}
	}
}

// accountedFor reports whether it is known where every vehicle can be. What
// was stored is coarse, so vehicles first get a moment to speak for themselves.
func (c *Coordinator) accountedFor(now float64) bool {
	const moment = 3 // s
	return !slices.ContainsFunc(c.term.vehicles, func(l link) bool {
		return !l.accounted || l.phase != standing && !l.removed && now < c.term.began+moment
	})
}

// plan starts the background job when something has changed, and twice a second.
func (c *Coordinator) plan(now float64, out *messages.Output) {
	t := c.term
	p := &t.planning
	if !t.granting || p.running || !t.ledger.Changed() && now < p.began+0.499 {
		return
	}
	p.running, p.began = true, now
	brief := t.ledger.Brief(now, p.takes)
	out.Jobs = append(out.Jobs, messages.Background{Kind: "paths", Run: func() func() {
		result := t.table.Plan(brief)
		return func() { p.result = result }
	}})
}

// commit takes over the plans of a job that has ended.
func (c *Coordinator) commit(now float64) {
	p := &c.term.planning
	if p.result == nil {
		return
	}
	took := now - p.began
	if p.takes = max(min(2*took, 3), 0.8*p.takes); !c.term.ledger.Commit(p.result) {
		p.takes = min(2*p.takes+c.config.Tick, 10)
	} else {
		p.committed = p.began
	}
	p.result, p.running = nil, false
}

// describe tells the vehicles' nodes what they are: often while one is not
// heard with odometry, since it may be waiting for this.
func (c *Coordinator) describe(now float64, out *messages.Output) {
	if c.rival.alive(now) && c.term.epoch == 0 {
		return
	}
	for v := range c.term.vehicles {
		l := &c.term.vehicles[v]
		lost := l.state == nil || l.state.Status == messages.Blind || l.silent(now)
		pause := 10.0
		if lost || l.removed {
			pause = 0.25
		}
		if now < c.described[v]+pause {
			continue
		}
		c.described[v] = now
		m := &messages.Spec{Tick: c.config.Tick, Vehicle: messages.VehicleOf(l.spec), Removed: l.removed}
		// A controller that knows better where the vehicle was has had time to say so.
		if lost && (l.state != nil || now > c.started+1) {
			if m.Start = l.start; m.Start == nil {
				m.Start = &messages.Start{Position: messages.Vec(l.spec.Bay), Heading: l.spec.Heading}
			}
		}
		out.Send(messages.SpecTopic, l.spec.ID, m)
	}
}
