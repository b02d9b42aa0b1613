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
	traffic messages.Order
	heard   float64 // when traffic came
	named   []messages.Obstruction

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
	if m.Epoch != f.traffic.Epoch { // a new coordinator knows no routes
		for _, v := range p.fleet {
			v.lastSent = math.Inf(-1)
		}
	}
	f.traffic, f.heard, f.named = m.Order, p.now, m.Obstacles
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
		if v := p.members[o.Vehicle]; v != nil && v.absence != present && v.absence != removed {
			o.Reason = string(v.absence)
			obstacles = append(obstacles, o)
		}
	}
	if reflect.DeepEqual(obstacles, f.obstacles) && reflect.DeepEqual(f.closed, f.areas) {
		return
	}
	f.obstacles, f.areas, f.blocks = obstacles, f.closed, new(blocks)
	for _, o := range obstacles {
		block := roadmap.Block{Name: o.Vehicle, Vehicle: p.members[o.Vehicle].index, Lasting: o.Reason == string(broken), Shapes: o.Shapes()}
		if f.blocks.all = append(f.blocks.all, block); block.Lasting {
			f.blocks.broken = append(f.blocks.broken, block)
		}
	}
	for _, a := range f.closed {
		f.blocks.all = append(f.blocks.all, roadmap.Block{Name: "the closed area " + a.ID, Vehicle: -1, Area: new(a.Site())})
	}
	p.solving.needed = true
}

func (p *Planner) sendFloor() {
	if p.now < p.floor.due {
		return
	}
	p.floor.due = p.now + floorHeartbeat - p.config.Tick/2
	m := &messages.Floor{Order: p.nextOrder(), Closed: p.floor.closed}
	for _, v := range p.fleet {
		if v.service == messages.Removed {
			m.Removed = append(m.Removed, v.ID)
		}
	}
	p.out.Send(messages.FloorTopic, "", m)
}

// floorChanged must follow every change of closed areas, service or pauses.
func (p *Planner) floorChanged() { p.floor.due, p.floorUnsaved, p.changed = p.now, true, true }

// setService also carries out what an operator's word means for the vehicle's permit.
func (p *Planner) setService(v *member, service string) {
	if v.service == service {
		return
	}
	if v.service == messages.Removed { // what was known of it is out of date
		v.state, v.heard, v.fit, v.audited = nil, p.now, p.now, false
		v.readdress()
	}
	v.service = service
	if service == messages.Removed && v.held != nil {
		v.held.former = v.held.permit
		p.giveUp(v, v.ID+" was taken off the floor")
	}
	p.floorChanged()
}
