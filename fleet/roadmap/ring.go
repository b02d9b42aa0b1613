package roadmap

import (
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/takt-fleet/takt/fleet/geom"
)

// ringed is the maps with rings round some wrecks. The lattice knows nothing of
// a wreck, so alone it would miss a gap beside one that only just fits.
type ringed struct {
	wrecks []geom.Shape
	maps   []func() *Map // by class
}

// rings returns the maps for the lasting ones among some blocks. They are costly,
// and wrecks seldom change, so the last are kept.
func (a *Atlas) rings(blocks []Block) []func() *Map {
	var wrecks []geom.Shape
	for i := range blocks {
		if blocks[i].Lasting && len(blocks[i].Shapes) == 1 {
			wrecks = append(wrecks, blocks[i].Shapes[0])
		}
	}
	if len(wrecks) == 0 {
		return a.maps
	}
	if last := a.ringed.Load(); last != nil && slices.Equal(last.wrecks, wrecks) {
		return last.maps
	}
	r := &ringed{wrecks: wrecks}
	for _, plain := range a.maps {
		r.maps = append(r.maps, sync.OnceValue(func() *Map { return plain().withRings(wrecks) }))
	}
	a.ringed.Store(r)
	return r.maps
}

func (m *Map) withRings(wrecks []geom.Shape) *Map {
	const corners = 24
	if m.Guided() {
		return m
	}
	b := &builder{Map: &Map{class: m.class, lattice: m.lattice,
		graph: graph{nodes: slices.Clone(m.nodes)}, cells: m.cells, extra: maps.Clone(m.extra), homes: m.homes, boardings: m.boardings}}
	for cell, nodes := range b.extra {
		b.extra[cell] = slices.Clip(nodes)
	}
	ends := make([]int32, len(m.edges))
	for i, e := range m.edges {
		ends[i] = e.To
	}
	for n := range m.nodes {
		b.next = append(b.next, slices.Clip(ends[m.first[n]:m.first[n+1]]))
	}
	for _, wreck := range wrecks {
		radius := (wreck.Radius+m.reach)/math.Cos(math.Pi/corners) + 0.002
		for i := range corners {
			at := wreck.A.Plus(radius, geom.Facing(2*math.Pi*float64(i)/corners))
			if m.GuidedAt(at) || !m.Open(at, at, nobody) {
				continue
			}
			connectors := b.latticeConnectors(at, nobody)
			n := b.addExtra(at, nobody)
			for _, connector := range connectors {
				if connector.Via == nil {
					b.join(n, connector.Node)
					b.nodes[n].part = b.nodes[connector.Node].part
				}
			}
		}
	}
	return b.finish()
}
