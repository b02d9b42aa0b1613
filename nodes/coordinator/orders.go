package coordinator

import (
	"reflect"

	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/messages"
)

// orders is what the planner has said: the routes, and the operators' word on the floor.
type orders struct {
	routes []*messages.Route // by vehicle
	floor  messages.Floor    // the latest, or else the store's

	floorHeard   bool
	floorUnsaved bool
	floorChanged bool // since the removals were last read from it
	// newPlanner says that the floor's changes are a new planner's first word, and
	// so need not be an operator's new word.
	newPlanner bool

	epoch int64   // the highest planner's
	heard float64 // when that one last spoke
}

// plannerGone is for how many seconds a planner must be unheard before one with a
// lower epoch is followed. A planner that finds no trace of an earlier one may take such an epoch.
const plannerGone = 15

func (o *orders) notePlanner(now float64, epoch int64) {
	if epoch >= o.epoch {
		o.epoch, o.heard = epoch, now
	}
}

func (o *orders) hearRoute(now float64, vehicle int, m *messages.Route) {
	// A planner that stands by sends no routes, so this one leads.
	if m.Epoch < o.epoch && now > o.heard+plannerGone {
		o.epoch, o.floor.Order = m.Epoch, messages.Order{}
		clear(o.routes)
	}
	o.notePlanner(now, m.Epoch)
	if was := o.routes[vehicle]; was == nil || m.After(was.Order) {
		o.routes[vehicle] = m
	}
}

func (c *Coordinator) hearFloor(now float64, m *messages.Floor) {
	o := &c.orders
	o.notePlanner(now, m.Epoch)
	was := o.floor
	if !m.After(was.Order) {
		return
	}
	areasChanged := !reflect.DeepEqual(was.Closed, m.Closed)
	removalsChanged := !reflect.DeepEqual(was.Removed, m.Removed) || !reflect.DeepEqual(was.Removals, m.Removals)
	o.floorUnsaved = o.floorUnsaved || !o.floorHeard || areasChanged || removalsChanged
	o.floorChanged = o.floorChanged || removalsChanged
	o.newPlanner = m.Epoch != was.Epoch
	o.floor, o.floorHeard = *m, true
	if areasChanged {
		c.closeAreas()
	}
}

// closeAreas tells the ledger which areas are closed.
func (c *Coordinator) closeAreas() {
	var areas []roadmap.Block
	for _, area := range c.orders.floor.Closed {
		areas = append(areas, roadmap.Block{Name: area.ID, Vehicle: -1, Area: new(area.Site())})
	}
	c.life.ledger.Close(areas)
}

// floorKnown reports whether the closed areas are known: from the planner, from
// a store that is vouched for, or since the fleet has not run before.
func (c *Coordinator) floorKnown() bool {
	return c.orders.floorHeard || c.life.floorInherited || !c.life.preceded
}
