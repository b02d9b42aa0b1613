package roadmap

import (
	"math"
	"slices"
	"sync"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Map is a graph of places that the vehicles of one class can drive between in
// straight lines. Most nodes lie on a lattice one vehicle wide, so that
// vehicles on neighbouring rows can pass; near obstacles they move to where there
// is room. The nodes of a guided class lie on the site's lanes instead.
type Map struct {
	class
	graph
	lattice

	cells []int32         // the node in each lattice cell, or −1
	extra map[int][]int32 // the nodes off the lattice, by cell
	homes map[int][]int32 // the parts that each vehicle's bay leads to

	boardings []boarding // the nodes from which rides lead

	directed    bool        // some edges can be driven one way alone
	territories []territory // by vehicle; only if directed

	landmarks func() [][landmarks]float32
	searches  sync.Pool
}

// class is the site as one class of vehicle finds it. It knows which lines and turns are open, and how fast.
type class struct {
	*parkedSite
	spec  *vehicle.Spec
	reach float64
	zones zoneRules
	lanes *network // nil for vehicles that drive freely
}

func classOf(f *parkedSite, v *vehicle.Spec) class {
	return class{parkedSite: f, spec: v, reach: v.Reach(), zones: zoneRulesFor(f.Site, v)}
}

// graph is a map's nodes and edges.
type graph struct {
	nodes []node
	first []int32 // node i's edges are edges[first[i]:first[i+1]]
	edges []Edge

	// On a directed map these are like first and edges, with each edge turned round.
	firstInto []int32
	into      []Edge
}

type node struct {
	at    geom.Vec
	room  float32 // m, capped; on lanes, the narrowest corridor
	owner int32   // the only vehicle that may come here, or nobody
	part  int32   // equal for nodes that are joined without passing a bay
}

// Edge is a straight line to a node.
type Edge struct {
	To      int32
	Seconds float32 // at the highest speed allowed
}

// Len returns the number of nodes.
func (g *graph) Len() int { return len(g.nodes) }

// At returns where a node is.
func (g *graph) At(n int32) geom.Vec { return g.nodes[n].at }

// Edges returns the lines from a node. Without lanes or one-way zones, each can be driven both ways.
func (g *graph) Edges(n int32) []Edge { return g.edges[g.first[n]:g.first[n+1]] }

// Admits reports whether a vehicle may use a node. On a directed map it must also have a way from there to its bay.
func (m *Map) Admits(n int32, vehicle int) bool {
	if !m.directed || vehicle < 0 {
		return m.owns(n, vehicle)
	}
	return vehicle < len(m.territories) && m.territories[vehicle].homeward().has(n)
}

// owns reports whether no other vehicle's bay keeps a vehicle from a node.
func (g *graph) owns(n int32, vehicle int) bool {
	owner := int(g.nodes[n].owner)
	return owner == nobody || owner == vehicle || vehicle == anyone
}

// Roomy reports whether others can pass a vehicle that stands on a node.
func (m *Map) Roomy(n int32) bool {
	if m.GuidedAt(m.At(n)) {
		return m.deadEnd(n)
	}
	return float64(m.nodes[n].room) >= 2*m.reach
}

// Open reports whether a vehicle can drive straight from a to b.
func (c *class) Open(a, b geom.Vec, vehicle int) bool {
	if c.GuidedAt(a) {
		_, found := c.directLine(Pose{At: a}, Pose{At: b}, vehicle)
		return found
	}
	return c.clear(a, b, c.reach, vehicle) && !c.zones.against(a, b)
}

// Fits reports whether a vehicle's region may cover a core.
func (c *class) Fits(core geom.Core, vehicle int) bool {
	shape := geom.Shape{Core: core, Radius: c.reach}
	radius := shape.Outlined(c.Dimensions)
	sides, n := core.Sides()
	for _, side := range sides[:n] {
		entersCabin := len(c.Lifts) > 0 && !c.GuidedAt(side[0]) && c.roomBesideCabins(side[0], radius) < radius && core.B != core.C
		if entersCabin || !c.clear(side[0], side[1], radius, vehicle) {
			return false
		}
	}
	return !c.zones.againstCore(&core)
}

// Connector joins a place to a node, straight or through further points.
type Connector struct {
	Node    int32
	Via     []geom.Vec // from the place towards the node
	Seconds float64
}

// Connectors returns the Departures of a vehicle that may face any way.
func (m *Map) Connectors(p geom.Vec, vehicle int) []Connector {
	return m.Departures(Pose{At: p}, vehicle)
}

// latticeConnectors returns the lines between a place and the lattice, whichever way they may be driven.
func (m *Map) latticeConnectors(p geom.Vec, vehicle int) []Connector {
	r, among := m.reach, vehicle
	if intrudes := m.bayNear(p, p, r, vehicle) != nobody; intrudes {
		among = anyone
	}
	if !m.clear(p, p, r, among) {
		if r = m.room(p, r, among) - 1e-6; r < m.spec.Radius/2 {
			return nil
		}
	}
	const usual = 32 // nodes within reach of a place
	var hidden []int32
	connectors, parts := make([]Connector, 0, usual), make([]int32, 0, usual)
	m.around(p, max(m.linkCells(), liftMap{m}.cellsOutOfCabin(p)), func(n int32) {
		switch at := m.nodes[n].at; {
		case !m.owns(n, vehicle):
		case m.clear(p, at, r, among):
			connectors, parts = append(connectors, Connector{Node: n, Seconds: m.seconds(p, at)}), append(parts, m.nodes[n].part)
		default:
			hidden = append(hidden, n)
		}
	})
	for _, n := range hidden {
		if slices.Contains(parts, m.nodes[n].part) {
			continue
		}
		if via, found := m.bend(p, m.nodes[n].at, r, among, bendDepth); found {
			connector, from := Connector{Node: n, Via: via}, p
			for _, to := range append(slices.Clip(via), m.nodes[n].at) {
				connector.Seconds, from = connector.Seconds+m.seconds(from, to), to
			}
			connectors, parts = append(connectors, connector), append(parts, m.nodes[n].part)
		}
	}
	return connectors
}

func (m *Map) linkCells() int { return 4 - m.Dimensions }

// around visits the nodes within so many cells of p.
func (m *Map) around(p geom.Vec, cells int, visit func(n int32)) {
	centre := m.cellOf(p)
	layers := cells * (m.Dimensions - 2)
	for z := -layers; z <= layers; z++ {
		for y := -cells; y <= cells; y++ {
			for x := -cells; x <= cells; x++ {
				cell, inside := m.index([3]int{centre[0] + x, centre[1] + y, centre[2] + z})
				if !inside {
					continue
				}
				if n := m.cells[cell]; n >= 0 {
					visit(n)
				}
				for _, n := range m.extra[cell] {
					visit(n)
				}
			}
		}
	}
}

// seconds is the cost of a line. With limits per axis many ways take equally
// long, and a trace of the length breaks the tie for the straightest.
func (c *class) seconds(a, b geom.Vec) float64 {
	if c.isRide(a, b) || c.GuidedAt(a) {
		return c.Cruise(a, b)
	}
	d := b.Sub(a)
	if c.zones.limitSpeed() {
		return 0.99*c.Cruise(a, b) + 0.01*d.Len()/c.spec.MaxSpeed.Most()
	}
	return 0.99*c.spec.MaxSpeed.Use(d) + 0.01*d.Len()/c.spec.MaxSpeed.Most()
}

// leadsHome reports whether the graph joins p to a vehicle's bay.
func (m *Map) leadsHome(vehicle int, p geom.Vec) bool {
	return slices.ContainsFunc(m.Connectors(p, vehicle), func(l Connector) bool {
		return slices.Contains(m.homes[vehicle], m.nodes[l.Node].part)
	})
}

// joined reports whether the graph joins two places without passing a bay.
func (m *Map) joined(a, b geom.Vec) bool {
	ends := m.Connectors(b, nobody)
	return slices.ContainsFunc(m.Connectors(a, nobody), func(from Connector) bool {
		return slices.ContainsFunc(ends, func(to Connector) bool { return m.nodes[from.Node].part == m.nodes[to.Node].part })
	})
}

// lattice divides a site into equal cells.
type lattice struct {
	origin  geom.Vec // the corner of cell 0
	spacing float64
	size    [3]int
	levels  bool // each layer of cells is a level
}

// The most cells of a lattice. On a larger site they are wider than a vehicle.
const (
	planeCells = 600_000
	spaceCells = 40_000
)

func latticeOver(f *parkedSite, reach float64) lattice {
	extent := f.Bounds.Max.Sub(f.Bounds.Min)
	l := lattice{spacing: max(2.04*reach, math.Sqrt(extent.X*extent.Y/planeCells)), size: [3]int{1, 1, 1}}
	if f.Dimensions == 3 {
		l.spacing = max(2.04*reach, math.Cbrt(extent.X*extent.Y*extent.Z/spaceCells))
	}
	var span [3]float64
	for axis := range f.Dimensions {
		l.size[axis] = int(extent.Array()[axis]/l.spacing) + 1
		span[axis] = float64(l.size[axis]) * l.spacing
	}
	l.origin = f.Bounds.Min.Plus(0.5, extent.Sub(geom.FromSlice(span[:])))
	if f.Dimensions == 2 {
		l.origin.Z = -l.spacing / 2
	}
	if f.Levels != nil {
		l.levels, l.size[2] = true, len(f.Levels)
	}
	return l
}

func (l *lattice) cellOf(p geom.Vec) (cell [3]int) {
	for axis, x := range p.Sub(l.origin).Array() {
		cell[axis] = max(0, min(l.size[axis]-1, int(x/l.spacing)))
	}
	if l.levels {
		cell[2] = max(0, min(l.size[2]-1, site.LevelIndex(p)))
	}
	return cell
}

func (l *lattice) index(cell [3]int) (index int, inside bool) {
	inside = uint(cell[0]) < uint(l.size[0]) && uint(cell[1]) < uint(l.size[1]) && uint(cell[2]) < uint(l.size[2])
	return cell[0] + l.size[0]*(cell[1]+l.size[1]*cell[2]), inside
}

func (l *lattice) cell(index int) [3]int {
	return [3]int{index % l.size[0], index / l.size[0] % l.size[1], index / (l.size[0] * l.size[1])}
}

func (l *lattice) centre(cell [3]int) geom.Vec {
	centre := l.origin.Plus(l.spacing, geom.Vec{X: float64(cell[0]) + 0.5, Y: float64(cell[1]) + 0.5, Z: float64(cell[2]) + 0.5})
	if l.levels {
		return site.OnLevel(centre, cell[2])
	}
	return centre
}
