package resource

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// insideWidths is how near to a narrow way's nodes a vehicle is in that way, in
// widths of a vehicle. It covers the gaps between the nodes, and leaves out a
// vehicle that drives past the mouth.
const insideWidths = 0.75

// Way is a narrow way: a stretch on which two vehicles cannot pass each other.
type Way struct {
	ID     ID
	Middle geom.Vec
	Ends   [2]geom.Vec
	// DeadEnd says that it leads nowhere. Its mouth is then the first of its ends.
	DeadEnd bool
	// Speed is the mean m/s that its zones and lanes allow, or +Inf if they slow no one.
	Speed float64

	sides  [2]geom.Vec // a little beyond the ends
	detour float64     // s
}

// Ways is the narrow ways of a site. It never changes, so it is safe for concurrent use.
type Ways struct {
	All []*Way // by ID

	byVehicle []*wayIndex
}

// wayIndex finds the ways that are narrow for one class of vehicles by position.
type wayIndex struct {
	width float64
	cells map[cell][]wayPoint
}

type wayPoint struct {
	at  geom.Vec
	way *Way
}

// FindWays surveys the roadmap of each class of vehicles. A stretch that is
// narrow for several classes is one way.
func FindWays(atlas *roadmap.Atlas) *Ways {
	ways := &Ways{byVehicle: make([]*wayIndex, len(atlas.Vehicles))}
	widestFirst := make([]int, len(atlas.Vehicles))
	for v := range widestFirst {
		widestFirst[v] = v
	}
	slices.SortStableFunc(widestFirst, func(a, b int) int {
		return cmp.Compare(atlas.Vehicles[b].Reach(), atlas.Vehicles[a].Reach())
	})
	byClass := map[int]*wayIndex{}
	var earlier []*wayIndex
	for _, v := range widestFirst {
		class := atlas.Class(v)
		if byClass[class] == nil {
			byClass[class] = ways.survey(atlas, v, earlier)
			earlier = append(earlier, byClass[class])
		}
		ways.byVehicle[v] = byClass[class]
	}
	return ways
}

// survey adds the ways of one vehicle's class.
func (w *Ways) survey(atlas *roadmap.Atlas, vehicle int, earlier []*wayIndex) *wayIndex {
	spec, m := &atlas.Vehicles[vehicle], atlas.Map(vehicle)
	index := &wayIndex{width: 2 * spec.Reach(), cells: map[cell][]wayPoint{}}
	if atlas.Site.Dimensions == 3 { // nearly all of a room in space has a way past
		return index
	}
	s := &survey{roadmap: m, width: index.width, stranger: len(atlas.Vehicles)}
	for _, found := range s.stretches() {
		way := &Way{ID: ID(len(w.All)), Middle: m.At(found.middle), Speed: speedLimit(m, spec, found.nodes)}
		nodes := found.nodes
		mouth := 0
		for end := range found.ends {
			if pocket, deadEnd := s.pocket(&found, end); deadEnd {
				nodes = append(nodes, pocket...)
				way.DeadEnd = true
				mouth = 1 - end
			}
		}
		way.Ends = [2]geom.Vec{m.At(found.ends[mouth]), m.At(found.ends[1-mouth])}
		way.sides = [2]geom.Vec{m.At(found.sides[mouth]), m.At(found.sides[1-mouth])}
		if known := findIn(earlier, way.Middle); known != nil {
			way = known
		} else {
			way.detour = s.detour(&found) / spec.MaxSpeed.Least()
			w.All = append(w.All, way)
		}
		index.add(way, m, nodes)
	}
	return index
}

// speedLimit returns the mean speed on the edges from some nodes, if that is below a vehicle's own.
func speedLimit(m *roadmap.Map, spec *vehicle.Spec, nodes []int32) float64 {
	const slower = 1.05 // the times of edges are not exact
	var metres, seconds, unlimited float64
	for _, n := range nodes {
		for _, e := range m.Edges(n) {
			if m.LevelAt(m.At(n)) != m.LevelAt(m.At(e.To)) {
				continue // a ride
			}
			line := m.At(e.To).Sub(m.At(n))
			metres += line.Len()
			seconds += float64(e.Seconds)
			unlimited += spec.MaxSpeed.Use(line)
		}
	}
	if seconds <= slower*unlimited {
		return math.Inf(1)
	}
	return metres / seconds
}

func findIn(indices []*wayIndex, p geom.Vec) *Way {
	for _, index := range indices {
		if way := index.near(p, insideWidths); way != nil {
			return way
		}
	}
	return nil
}

// At returns the narrow way that a vehicle is in at a point, or nil.
func (w *Ways) At(vehicle int, p geom.Vec) *Way { return w.Near(vehicle, p, insideWidths) }

// Near returns the nearest narrow way within so many of a vehicle's widths of a point, or nil.
func (w *Ways) Near(vehicle int, p geom.Vec, widths float64) *Way {
	return w.byVehicle[vehicle].near(p, widths)
}

// direction tells in which direction a vehicle crosses the way, from one point to another.
func (w *Way) direction(from, to geom.Vec) Direction {
	progress := func(p geom.Vec) float64 { return p.Dist(w.sides[0]) - p.Dist(w.sides[1]) }
	if progress(to) >= progress(from) {
		return Forward
	}
	return Backward
}

// add enters a way's nodes, and points along the edges between them that are long.
func (x *wayIndex) add(way *Way, m *roadmap.Map, nodes []int32) {
	member := make(map[int32]bool, len(nodes))
	for _, n := range nodes {
		member[n] = true
	}
	enter := func(p geom.Vec) {
		cell := cellOf(p, x.width)
		x.cells[cell] = append(x.cells[cell], wayPoint{p, way})
	}
	for _, n := range nodes {
		enter(m.At(n))
		for _, e := range m.Edges(n) {
			if e.To < n || !member[e.To] {
				continue
			}
			parts := math.Round(m.At(n).Dist(m.At(e.To)) / x.width)
			for part := 1.0; part < parts; part++ {
				enter(m.At(n).Lerp(m.At(e.To), part/parts))
			}
		}
	}
}

func (x *wayIndex) near(p geom.Vec, widths float64) (nearest *Way) {
	if len(x.cells) == 0 {
		return nil
	}
	least := widths * x.width
	low, high := cornerCells(p, least, x.width)
	for row := low.row; row <= high.row; row++ {
		for column := low.column; column <= high.column; column++ {
			for _, point := range x.cells[cell{column, row}] {
				if distance := point.at.Dist(p); distance <= least {
					least = distance
					nearest = point.way
				}
			}
		}
	}
	return nearest
}

// cell is a square of the floor, at any height.
type cell struct{ column, row int32 }

func cellOf(p geom.Vec, size float64) cell {
	return cell{int32(math.Floor(p.X / size)), int32(math.Floor(p.Y / size))}
}

// cornerCells returns the first and the last of cellsAround.
func cornerCells(p geom.Vec, radius, size float64) (low, high cell) {
	corner := geom.Vec{X: radius, Y: radius}
	return cellOf(p.Sub(corner), size), cellOf(p.Add(corner), size)
}

// cellsAround yields the cells of a size that may hold points within a radius of p.
func cellsAround(p geom.Vec, radius, size float64) iter.Seq[cell] {
	low, high := cornerCells(p, radius, size)
	return func(yield func(cell) bool) {
		for row := low.row; row <= high.row; row++ {
			for column := low.column; column <= high.column; column++ {
				if !yield(cell{column, row}) {
					return
				}
			}
		}
	}
}
