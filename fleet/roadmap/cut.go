package roadmap

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Block is something in the way that the site does not have: a vehicle that is
// not moving on, a body that is not of the fleet, or a closed area.
type Block struct {
	Name    string
	Vehicle int  // whose body it is, or −1
	Lasting bool // a wreck, which is worth finding every way round
	Shapes  []geom.Shape
	Area    *site.Obstacle
}

// Hits reports whether a shape overlaps the block.
func (b *Block) Hits(shape *geom.Shape) bool {
	for i := range b.Shapes {
		if b.Shapes[i].Overlaps(shape) {
			return true
		}
	}
	if b.Area == nil {
		return false
	}
	sides, n := shape.Sides()
	return slices.ContainsFunc(sides[:n], func(side [2]geom.Vec) bool { return !b.Area.Clear(side[0], side[1], shape.Radius) })
}

func (b *Block) bounds() geom.Box {
	if b.Area != nil {
		return b.Area.Bounds()
	}
	var corners []geom.Vec
	for i := range b.Shapes {
		box := b.Shapes[i].Bounds()
		corners = append(corners, box.Min, box.Max)
	}
	if len(corners) == 0 {
		return geom.Box{}
	}
	return geom.BoxOf(corners[0], corners[1:]...)
}

// Cut answers where vehicles can still go, with some blocks on the floor. It is
// not safe for concurrent use.
type Cut struct {
	atlas  *Atlas
	roads  []func() *Map // by class
	blocks []Block
	full   []*site.Zone // the last blocks stand for these zones, which the others fill
	boxes  []geom.Box
	maps   map[*Map]*cutMap

	waysOut map[standpoint][]geom.Vec
}

// cutMap is a map fallen into parts, and the edges between those.
type cutMap struct {
	part  []int32
	gates map[int32][]gate // by part
}

// gate is an edge that is one-way, or that only some may take: one through a bay or a block.
type gate struct {
	to     int32
	owner  int32
	blocks []int
}

// Cut puts blocks on the floor.
func (a *Atlas) Cut(blocks []Block) *Cut {
	c := &Cut{atlas: a, roads: a.rings(blocks), blocks: blocks, maps: map[*Map]*cutMap{}, waysOut: map[standpoint][]geom.Vec{}}
	c.blockTakenCabins()
	c.blockFullZones()
	for i := range c.blocks {
		c.boxes = append(c.boxes, c.blocks[i].bounds())
	}
	return c
}

// Map returns the roadmap on which the answers hold for a vehicle.
func (c *Cut) Map(vehicle int) *Map { return c.roads[c.atlas.class[vehicle]]() }

// hits returns the blocks that a vehicle meets on the line from a to b.
func (c *Cut) hits(v *vehicle.Spec, a, b geom.Vec) (blocks []int) {
	shape := Sweep(c.atlas.Site, a, b, v.Reach())
	box := shape.Bounds()
	for i := range c.blocks {
		reaching := shape
		if c.fullZone(i) != nil {
			reaching.Radius = v.Margin + v.Tracking // a zone's capacity goes by the centre
		}
		if c.boxes[i].Meets(box) && c.blocks[i].Hits(&reaching) {
			blocks = append(blocks, i)
		}
	}
	return blocks
}

func (c *Cut) of(m *Map) *cutMap {
	if cut := c.maps[m]; cut != nil {
		return cut
	}
	cut := &cutMap{part: make([]int32, len(m.nodes)), gates: map[int32][]gate{}}
	flood(len(m.nodes), func(n, part int32) { cut.part[n] = part }, func(n int32, visit func(int32)) {
		from := &m.nodes[n]
		around := geom.BoxOf(from.at).Grow(m.reach + 5*m.spacing)
		nearBlock := slices.ContainsFunc(c.boxes, around.Meets)
		for _, e := range m.Edges(n) {
			g := gate{to: e.To, owner: max(from.owner, m.nodes[e.To].owner)}
			if nearBlock {
				g.blocks = c.hits(m.spec, from.at, m.At(e.To))
			}
			if g.owner == nobody && g.blocks == nil && (!m.directed || m.twoWay(n, e.To)) {
				visit(e.To)
			} else {
				cut.gates[cut.part[n]] = append(cut.gates[cut.part[n]], g)
			}
		}
	})
	c.maps[m] = cut
	return cut
}

// twoWay reports whether an edge can also be driven the other way.
func (g *graph) twoWay(from, to int32) bool {
	return slices.ContainsFunc(g.Edges(to), func(e Edge) bool { return e.To == from })
}

// Between reports whether a vehicle can get from one place to another, and if
// not, names a block in the way. Its own block is no obstacle, and from a
// closed area it can get only to where its WayOut leads on to.
// On one-way lanes, a vehicle that can still get to its bay gets to no place from which it could not.
func (c *Cut) Between(vehicle int, from, to geom.Vec) (open bool, by string) {
	open, by = c.leads(vehicle, from, to)
	bay := c.atlas.Vehicles[vehicle].Bay
	if !open || !c.Map(vehicle).directed || to == bay {
		return open, by
	}
	if back, by := c.leads(vehicle, to, bay); !back {
		if home, _ := c.leads(vehicle, from, bay); home {
			return false, by
		}
	}
	return true, ""
}

// leads is Between, whether or not there is a way back.
func (c *Cut) leads(vehicle int, from, to geom.Vec) (open bool, by string) {
	m := c.Map(vehicle)
	ignored := make([]bool, len(c.blocks))
	for i := range c.blocks {
		ignored[i] = c.blocks[i].Vehicle == vehicle || c.hasShare(i, vehicle, from)
	}
	for _, i := range c.hits(m.spec, to, to) {
		if !ignored[i] {
			return false, c.blocks[i].Name
		}
	}
	if area := c.Closed(vehicle, from); area != nil {
		way := c.WayOut(vehicle, from, nil)
		if way == nil {
			return false, area.Name
		}
		from = way[len(way)-1]
	}
	if c.joins(m, vehicle, from, to, ignored) {
		return true, ""
	}
	nearest := math.Inf(1)
	for i := range c.blocks {
		if ignored[i] {
			continue
		}
		ignored[i] = true
		if c.joins(m, vehicle, from, to, ignored) {
			return false, c.blocks[i].Name
		}
		ignored[i] = false
		if d := c.boxes[i].Min.Lerp(c.boxes[i].Max, 0.5).Dist(to); d < nearest {
			nearest, by = d, c.blocks[i].Name
		}
	}
	return false, by
}

func (c *Cut) joins(m *Map, vehicle int, from, to geom.Vec, ignored []bool) bool {
	passable := func(blocks []int) bool { return !slices.ContainsFunc(blocks, func(i int) bool { return !ignored[i] }) }
	if !m.isRide(from, to) && passable(c.hits(m.spec, from, to)) && (m.directed && from == to || m.Open(from, to, vehicle)) {
		return true
	}
	cut := c.of(m)
	parts := func(p geom.Vec, connectors []Connector) (parts []int32) {
		for _, connector := range connectors {
			open, at := true, p
			for _, next := range append(slices.Clip(connector.Via), m.At(connector.Node)) {
				open, at = open && passable(c.hits(m.spec, at, next)), next
			}
			if open && !slices.Contains(parts, cut.part[connector.Node]) {
				parts = append(parts, cut.part[connector.Node])
			}
		}
		return parts
	}
	stack, ends := parts(from, m.Connectors(from, vehicle)), parts(to, m.arrivals(Pose{At: to}, vehicle))
	seen := map[int32]bool{}
	for len(stack) > 0 {
		part := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; slices.Contains(ends, part) {
			return true
		}
		for _, g := range cut.gates[part] {
			if next := cut.part[g.to]; (g.owner == nobody || int(g.owner) == vehicle) && !seen[next] && passable(g.blocks) {
				seen[next], stack = true, append(stack, next)
			}
		}
	}
	return false
}
