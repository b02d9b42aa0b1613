package coordinator

import (
	"reflect"
	"slices"

	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/election"
)

// instructions is what the planner has said: the routes, and the operators' word on the floor.
type instructions struct {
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

func (in *instructions) notePlanner(now float64, epoch int64) {
	if epoch >= in.epoch {
		in.epoch, in.heard = epoch, now
	}
}

func (in *instructions) hearRoute(now float64, vehicle int, m *messages.Route) {
	// A planner that finds no trace of an earlier one may take a lower epoch. One that
	// stands by sends no routes, so this one leads.
	if m.Epoch < in.epoch && now > in.heard+election.PlannerGone {
		in.epoch, in.floor.Order = m.Epoch, messages.Order{}
		clear(in.routes)
	}
	in.notePlanner(now, m.Epoch)
	if was := in.routes[vehicle]; was == nil || m.After(was.Order) {
		in.routes[vehicle] = m
	}
}

func (c *Coordinator) hearFloor(now float64, m *messages.Floor) {
	in := &c.instructions
	in.notePlanner(now, m.Epoch)
	was := in.floor
	if !m.After(was.Order) {
		return
	}
	areasChanged := !reflect.DeepEqual(was.Closed, m.Closed)
	removalsChanged := !reflect.DeepEqual(was.Removed, m.Removed) || !reflect.DeepEqual(was.Removals, m.Removals)
	in.floorUnsaved = in.floorUnsaved || !in.floorHeard || areasChanged || removalsChanged || !slices.Equal(was.OutOfService, m.OutOfService)
	in.floorChanged = in.floorChanged || removalsChanged
	in.newPlanner = m.Epoch != was.Epoch
	in.floor, in.floorHeard = *m, true
	if areasChanged {
		c.life.closeAreas()
	}
}

// closeAreas tells the ledger which areas are closed. A doorway or a cabin that cannot be used is one.
func (life *life) closeAreas() {
	areas := life.devices.unusable()
	for _, area := range life.instructions.floor.Closed {
		areas = append(areas, roadmap.Block{Name: area.ID, Vehicle: -1, Area: area.On(life.config.Atlas.Site)})
	}
	life.ledger.Close(areas)
}

// floorKnown reports whether the closed areas are known: from the planner, from
// a store that is vouched for, or since the fleet has not run before.
func (life *life) floorKnown() bool {
	return life.instructions.floorHeard || life.floorInherited || !life.preceded
}
