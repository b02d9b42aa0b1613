package sim

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// This file holds what an operator can do to the edge itself.

var edgeNodes = []string{edge.Planner, edge.Coordinator}

// act is something that an operator does other than by a request.
type act struct {
	at      float64
	action  string   // a key of actions
	targets []string // names of nodes, or a vehicle's id
}

// actions are what an act can do, by the names that a case file uses.
var actions = map[string]func(r *rig, targets []string){
	"copy-stores": func(r *rig, nodes []string) { r.oldStores = r.copyStores(nodes...) },
	"new-stores":  func(r *rig, nodes []string) { r.oldStores = r.switchStores(emptyStores(nodes...)) },
	"old-stores": func(r *rig, _ []string) { // those that one of the two above has set aside
		r.switchStores(r.oldStores)
		r.planned = r.planned || r.oldStores[edge.Planner] != nil
	},
	"start-second": func(r *rig, nodes []string) {
		r.startSecond(nodes...)
		r.planned = r.planned || slices.Contains(nodes, edge.Planner)
	},
	"stop-second": func(r *rig, nodes []string) {
		for _, name := range nodes {
			r.must(r.Down(second(name), true))
		}
	},
	"cut-off":   func(r *rig, node []string) { r.cutOff(node[0], true) },
	"reconnect": func(r *rig, node []string) { r.cutOff(node[0], false) },
	"delete-vehicle": func(r *rig, id []string) {
		// Only a vehicle that the edge has seen on the floor can be known to stay there.
		if len(r.held[r.tracker.byID[id[0]]]) > 0 {
			r.listAllBut(id[0])
			r.deleted = id[0]
		}
	},
	"list-all": func(r *rig, _ []string) {
		r.listAllBut()
		r.deleted = ""
	},
}

func (r *rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

// restart kills nodes, and starts them again after a change.
func (r *rig) restart(change func(), names ...string) {
	for _, name := range names {
		r.must(r.Down(name, true))
	}
	if change != nil {
		change()
	}
	for _, name := range names {
		r.must(r.Down(name, false))
	}
}

// stores is the --data of some of the edge's nodes, by their names.
type stores map[string]*store.Store

func emptyStores(names ...string) stores {
	s := stores{}
	for _, name := range names {
		s[name] = store.NewMemory()
	}
	return s
}

func (r *rig) copyStores(names ...string) stores {
	s := stores{}
	for _, name := range names {
		s[name] = r.named[name].store.Copy()
	}
	return s
}

// switchStores restarts nodes on other stores, and returns those that they had.
func (r *rig) switchStores(to stores) (from stores) {
	from = stores{}
	for _, name := range edgeNodes {
		if to[name] != nil {
			from[name] = r.named[name].store
			r.restart(func() { r.named[name].store = to[name] }, name)
		}
	}
	return from
}

// define makes the next lives of a name an edge node with another configuration.
func (r *rig) define(name, node string, config Config) {
	if r.config.Replace == nil {
		r.config.Replace = map[string]func(int64, func(simulator.Sample)) messages.Node{}
	}
	r.config.Replace[name] = func(boot int64, _ func(simulator.Sample)) messages.Node {
		made, err := config.edgeConfig().NewNode(r.ctx, node, boot, r.named[name].store)
		r.must(err)
		return made
	}
}

// listAllBut restarts the edge with a scenario from which some vehicles are deleted.
func (r *rig) listAllBut(deleted ...string) {
	config, edited := r.config, *r.config.Scenario
	edited.Vehicles = slices.DeleteFunc(slices.Clone(edited.Vehicles), func(v vehicle.Spec) bool { return slices.Contains(deleted, v.ID) })
	edited.Atlas = roadmap.NewAtlas(edited.Site, edited.Vehicles)
	config.Scenario = &edited
	r.restart(func() {
		for _, name := range edgeNodes {
			r.define(name, name, config)
		}
	}, edgeNodes...)
}

func second(name string) string { return "second-" + name }

// startSecond starts nodes of another edge, with stores of their own, on the same broker.
func (r *rig) startSecond(names ...string) {
	for _, name := range names {
		m := &simNode{name: second(name), store: store.NewMemory()}
		r.nodes, r.named[m.name] = append(r.nodes, m), m
		r.define(m.name, name, r.config)
		r.must(r.attach(m))
	}
}

// cutOff takes a node's connection away, or gives it back. The node runs on.
func (r *rig) cutOff(name string, cut bool) {
	m := r.named[name]
	if count(&m.cut, cut); m.conn != nil {
		m.conn.Cut(m.cut > 0)
	}
}
