package planner

import (
	"math"
	"reflect"

	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/messages"
)

const floorHeartbeat = 1.0 // s

// floor is what stands in the vehicles' way.
type floor struct {
	closed  []messages.Area // replaced, never changed
	paused  bool            // a pause of the whole fleet is in force
	traffic messages.Order
	heard   float64 // when traffic came
	named   []messages.Obstruction

	removals map[string]*removal // by vehicle, listed or not
	unjudged bool                // the coordinator is of the first release, and follows every removal

	// blocks was made from these.
	obstacles []messages.Obstruction
	areas     []messages.Area
	blocks    *blocks

	due float64 // when to send a Floor
}

func (p *Planner) hearTraffic(m *messages.Traffic) {
	f := &p.floor
	// A coordinator that lost its store may come back with a lower epoch.
	if !m.After(f.traffic) && p.now-f.heard < trafficLife {
		p.out.Drop("stale traffic")
		return
	}
	newLife := m.Epoch != f.traffic.Epoch
	if newLife { // a new coordinator knows no routes
		for _, v := range p.fleet {
			v.lastSent = math.Inf(-1)
		}
	}
	f.traffic, f.heard, f.named = m.Order, p.now, m.Obstacles
	p.unlisted.named = m.Unlisted
	p.hearOutcomes(m, newLife)
	for _, progress := range m.Vehicles {
		if v := p.members[progress.Vehicle]; v != nil {
			v.progress, v.progressAt = progress, p.now
		}
	}
}

// updateBlocks asks for a solve when what is in the way has changed.
func (p *Planner) updateBlocks() {
	f := &p.floor
	var obstacles []messages.Obstruction
	for _, o := range f.named {
		if o.Reason = p.obstructs(&o); o.Reason != "" {
			obstacles = append(obstacles, o)
		}
	}
	if reflect.DeepEqual(obstacles, f.obstacles) && reflect.DeepEqual(f.closed, f.areas) {
		return
	}
	f.obstacles, f.areas, f.blocks = obstacles, f.closed, new(blocks)
	for _, o := range obstacles {
		block := roadmap.Block{Name: o.Vehicle, Vehicle: notInFleet, Lasting: o.Reason == string(broken), Shapes: o.Shapes()}
		if v := p.members[o.Vehicle]; v != nil {
			block.Vehicle = v.index
		}
		if f.blocks.all = append(f.blocks.all, block); block.Lasting {
			f.blocks.broken = append(f.blocks.broken, block)
		}
	}
	for _, a := range f.closed {
		f.blocks.all = append(f.blocks.all, roadmap.Block{Name: "the closed area " + a.ID, Vehicle: -1, Area: new(a.Site())})
	}
	p.solving.needed = true
}

// obstructs returns why a vehicle that the coordinator names counts as a block,
// or "" if it is about to move on or to be cleared away.
func (p *Planner) obstructs(o *messages.Obstruction) string {
	v, r := p.members[o.Vehicle], p.floor.removals[o.Vehicle]
	switch {
	case r != nil && r.outcome != messages.RemovalVoid && p.offFloor(o.Vehicle):
		return ""
	case v != nil:
		return string(v.absence)
	case o.Reason == messages.Unlisted:
		return messages.Unlisted
	}
	return ""
}

func (p *Planner) sendFloor() {
	if p.now < p.floor.due {
		return
	}
	p.floor.due = p.now + floorHeartbeat - p.config.Tick/2
	m := &messages.Floor{Order: p.nextOrder(), Closed: p.floor.closed, Features: messages.FeatureRemovals, Removals: p.floor.stamps()}
	for _, r := range m.Removals {
		m.Removed = append(m.Removed, r.Vehicle)
	}
	p.out.Send(messages.FloorTopic, "", m)
}

// floorChanged must follow every change of closed areas, service or pauses.
func (p *Planner) floorChanged() { p.floor.due, p.floorUnsaved, p.changed = p.now, true, true }

// setService changes a vehicle's service. One that is Removed must have a removal.
func (p *Planner) setService(v *member, service string) {
	if v.service == service {
		return
	}
	if v.service == messages.Removed { // what was known of it is out of date
		v.state, v.heard, v.fit, v.audited = nil, p.now, p.now, false
		v.readdress()
		delete(p.floor.removals, v.ID)
	}
	v.service = service
	p.floorChanged()
}
