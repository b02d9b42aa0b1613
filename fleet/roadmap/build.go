package roadmap

import (
	"slices"
	"sync"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// builder is a Map whose edges are still lists.
type builder struct {
	*Map
	next [][]int32
}

// build makes the map of one class; ours says whose bays belong on it.
func build(f *parkedSite, v *vehicle.Spec, ours func(owner int) bool) *Map {
	if v.Guided {
		return buildLanes(f, v)
	}
	m := &Map{class: classOf(f.aroundShared(), v), lattice: latticeOver(f, v.Reach()), extra: map[int][]int32{}, homes: map[int][]int32{}}
	b := &builder{Map: m}
	b.placeNodes()
	b.joinNeighbours()
	b.fillShared(f)
	b.labelParts()
	b.joinHomes(ours)
	for _, bay := range f.bays {
		if floor, _ := f.FloorAt(bay.at); ours(bay.owner) && !floor.LanesOnly {
			b.addBay(bay)
		}
	}
	if f.Levels != nil {
		b.joinLevels()
	}
	return b.finish()
}

// finish packs the edges.
func (b *builder) finish() *Map {
	m := b.Map
	m.landmarks = sync.OnceValue(m.placeLandmarks)
	m.first = make([]int32, 1, len(m.nodes)+1)
	for from, list := range b.next {
		for _, to := range list {
			if p, q := m.nodes[from].at, m.nodes[to].at; !m.zones.against(p, q) {
				m.edges = append(m.edges, Edge{to, float32(m.seconds(p, q))})
			}
		}
		m.first = append(m.first, int32(len(m.edges)))
	}
	if m.directed = len(m.zones.oneWay) > 0 || m.Levels != nil; m.directed {
		m.prepareDirected()
	}
	return m
}

func (b *builder) add(at geom.Vec, owner int) int32 {
	n := int32(len(b.nodes))
	b.nodes = append(b.nodes, node{at, float32(b.room(at, b.reach+1.5*b.spacing, owner)), int32(owner), n})
	b.next = append(b.next, nil)
	return n
}

func (b *builder) addExtra(at geom.Vec, owner int) int32 {
	n := b.add(at, owner)
	cell, _ := b.index(b.cellOf(at))
	b.extra[cell] = append(b.extra[cell], n)
	return n
}

func (b *builder) join(from, to int32) {
	b.next[from], b.next[to] = append(b.next[from], to), append(b.next[to], from)
}

// joinVia joins two nodes through new ones.
func (b *builder) joinVia(from, to int32, via []geom.Vec, owner int) {
	for _, p := range via {
		n := b.addExtra(p, owner)
		b.join(from, n)
		from = n
	}
	b.join(from, to)
}

// placeNodes gives a node to each cell in which a vehicle can stand.
func (b *builder) placeNodes() {
	b.cells = make([]int32, b.size[0]*b.size[1]*b.size[2])
	directions := compass(geom.Vec{X: 1}, geom.Vec{Y: 1})
	if b.Dimensions == 3 {
		directions = append(directions, compass(geom.Vec{X: 1}, geom.Vec{Z: 1})...)
		directions = append(directions, compass(geom.Vec{Y: 1}, geom.Vec{Z: 1})...)
	}
	for i := range b.cells {
		b.cells[i] = -1
		centre := b.centre(b.cell(i))
		if b.levels && b.LevelAt(centre).Floor.LanesOnly {
			continue
		}
		if at, room := b.seekRoom(centre, geom.BoxOf(centre).Grow(b.spacing/2), directions, b.reach, nobody); room >= b.reach {
			b.cells[i] = b.add(at, nobody)
		}
	}
}

// joinNeighbours draws the straight edges, and then bends those between
// neighbours that have no short way to each other: the gaps that only just fit.
func (b *builder) joinNeighbours() {
	var failed [][2]int32
	offsets := b.offsets()
	for i, from := range b.cells {
		if from < 0 {
			continue
		}
		cell := b.cell(i)
		for _, d := range offsets {
			j, inside := b.index([3]int{cell[0] + d[0], cell[1] + d[1], cell[2] + d[2]})
			if !inside || b.cells[j] < 0 {
				continue
			}
			to := b.cells[j]
			p, q := &b.nodes[from], &b.nodes[to]
			if float64(p.room+q.room) > 2*b.reach+p.at.Dist(q.at)+1e-4 || b.clear(p.at, q.at, b.reach, nobody) {
				b.join(from, to)
			} else {
				failed = append(failed, [2]int32{from, to})
			}
		}
	}
	for _, pair := range failed {
		if b.near(pair[0], pair[1]) {
			continue
		}
		if via, found := b.bend(b.nodes[pair[0]].at, b.nodes[pair[1]].at, b.reach, nobody, bendDepth); found {
			b.joinVia(pair[0], pair[1], via, nobody)
		}
	}
}

// offsets lists half of a cell's neighbours; the other half list it. In the
// plane they include knight's moves, which keep distances within 3% of the truth.
func (b *builder) offsets() [][3]int {
	if b.Dimensions == 2 {
		return [][3]int{{1, 0}, {0, 1}, {1, 1}, {-1, 1}, {2, 1}, {1, 2}, {-1, 2}, {-2, 1}}
	}
	var offsets [][3]int
	for i := 14; i < 27; i++ {
		offsets = append(offsets, [3]int{i%3 - 1, i/3%3 - 1, i/9 - 1})
	}
	return offsets
}

// near reports whether at most three edges lead from one node to the other.
func (b *builder) near(from, to int32) bool {
	for _, mine := range b.next[from] {
		if slices.Contains(b.next[to], mine) {
			return true
		}
	}
	for _, mine := range b.next[from] {
		for _, further := range b.next[mine] {
			if slices.Contains(b.next[to], further) {
				return true
			}
		}
	}
	return false
}

func (b *builder) labelParts() {
	flood(len(b.nodes), func(n, part int32) { b.nodes[n].part = part }, func(n int32, visit func(int32)) {
		for _, to := range b.next[n] {
			visit(to)
		}
	})
}

// flood labels each node with the first node that it is joined to.
func flood(nodes int, label func(n, part int32), neighbours func(n int32, visit func(int32))) {
	seen := make([]bool, nodes)
	var stack []int32
	visit := func(n int32) {
		if !seen[n] {
			seen[n], stack = true, append(stack, n)
		}
	}
	for part := range int32(nodes) {
		for visit(part); len(stack) > 0; {
			n := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			label(n, part)
			neighbours(n, visit)
		}
	}
}

// addBay adds the nodes by which one vehicle enters, leaves or crosses its bay.
func (b *builder) addBay(bay bay) {
	connectors := b.latticeConnectors(bay.at, bay.owner)
	first := b.addExtra(bay.at, bay.owner)
	for _, connector := range connectors {
		b.joinVia(first, connector.Node, connector.Via, bay.owner)
		if part := b.nodes[connector.Node].part; !slices.Contains(b.homes[bay.owner], part) {
			b.homes[bay.owner] = append(b.homes[bay.owner], part)
		}
	}
	for n := first; int(n) < len(b.nodes); n++ {
		b.homes[bay.owner] = append(b.homes[bay.owner], n)
	}
}
