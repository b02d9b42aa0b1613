package site

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
)

// index cuts a site into equal cells, and lists for each the few pieces that
// can be the nearest to a point in it. So a query looks only at the cells that
// it is in, whatever its radius.
type index struct {
	pieces  []piece
	origin  geom.Vec
	side    float64 // m
	perSide float64
	count   [3]int
	cells   []cell
	lists   []int32 // positions in pieces
}

type cell struct {
	room       float32 // m: no point of the cell is nearer to a piece; or solid
	first, end int32   // its part of lists; equal lists in a row are shared
}

const (
	solid      = -1   // a cell's room, if it lies wholly in a polygon or in blocked map cells
	padding    = 1e-6 // m beyond a cell for which its list still holds
	finestSide = 0.2  // m
)

func newIndex(s *Site, pieces []piece) index {
	x := index{pieces: pieces, origin: s.Bounds.Min, side: finestSide}
	budget := float64(min(max(256*len(pieces), 1<<12), 1<<20))
	size := s.Bounds.Max.Sub(s.Bounds.Min).Array()
	for ; ; x.side *= 1.1 {
		cells := 1.0
		for axis, length := range size {
			n := math.Floor(length/x.side) + 1
			x.count[axis], cells = int(n), cells*n
		}
		if !(cells > budget) {
			break
		}
	}
	x.perSide = 1 / x.side
	x.cells = make([]cell, x.count[0]*x.count[1]*x.count[2])
	all := make([]int32, len(pieces))
	for i := range all {
		all[i] = int32(i)
	}
	b := builder{index: &x, site: s}
	b.fill([3]int{}, x.count, all, s.polygons, false)
	return x
}

// cellAt returns the cell of a point within the bounds, and its least corner.
func (x *index) cellAt(p geom.Vec) (*cell, geom.Vec) {
	i := min(int((p.X-x.origin.X)*x.perSide), x.count[0]-1)
	j := min(int((p.Y-x.origin.Y)*x.perSide), x.count[1]-1)
	k := max(min(int((p.Z-x.origin.Z)*x.perSide), x.count[2]-1), 0)
	return &x.cells[(k*x.count[1]+j)*x.count[0]+i], x.corner(i, j, k)
}

func (x *index) corner(i, j, k int) geom.Vec {
	return x.origin.Plus(x.side, geom.Vec{X: float64(i), Y: float64(j), Z: float64(k)})
}

// builder fills an index by halving blocks of cells; each half inherits only
// the pieces that can still be nearest.
type builder struct {
	*index
	site  *Site
	stack []int32 // the lists of the blocks being worked on
	last  cell
}

// fill does the cells from low up to high. If free, they are known to lie
// outside every outline.
func (b *builder) fill(low, high [3]int, near []int32, polygons []outline, free bool) {
	box := geom.Box{Min: b.corner(low[0], low[1], low[2]), Max: b.corner(high[0], high[1], high[2])}.Grow(padding)
	if b.site.Dimensions == 2 {
		box.Min.Z, box.Max.Z = 0, 0
	}
	mark := len(b.stack)
	defer func() { b.stack = b.stack[:mark] }()
	room := b.prune(box, near)
	near = b.stack[mark:]

	if !free && room > 0 {
		if b.site.enclosed(box.Min.Lerp(box.Max, 0.5), polygons) {
			b.set(low, high, cell{room: solid})
			return
		}
		free, polygons = true, nil
	}
	longest := 0
	for axis := range low {
		if high[axis]-low[axis] > high[longest]-low[longest] {
			longest = axis
		}
	}
	if high[longest]-low[longest] == 1 || len(near) == 0 {
		if !slices.Equal(near, b.lists[b.last.first:b.last.end]) {
			b.last.first = int32(len(b.lists))
			b.lists = append(b.lists, near...)
			b.last.end = int32(len(b.lists))
		}
		b.last.room = math.Nextafter32(float32(max(room, 0)), 0)
		b.set(low, high, b.last)
		return
	}
	misses := func(o outline) bool { return !o.bounds.Meets(box) }
	if slices.ContainsFunc(polygons, misses) {
		polygons = slices.DeleteFunc(slices.Clone(polygons), misses)
	}
	upTo, from := high, low
	upTo[longest] = (low[longest] + high[longest]) / 2
	from[longest] = upTo[longest]
	b.fill(low, upTo, near, polygons, free)
	b.fill(from, high, near, polygons, free)
}

func (b *builder) set(low, high [3]int, c cell) {
	for k := low[2]; k < high[2]; k++ {
		for j := low[1]; j < high[1]; j++ {
			for i := low[0]; i < high[0]; i++ {
				b.cells[(k*b.count[1]+j)*b.count[0]+i] = c
			}
		}
	}
}

// prune pushes those of the pieces that can be nearest somewhere in the box,
// and returns a lower bound on the distance from the box to any of them.
//
// A convex distance is nowhere below its tangent plane at the box's centre. If
// that plane is above the distance to the centre's nearest piece at each
// corner, it is so in the whole box, and the piece is never nearest.
func (b *builder) prune(box geom.Box, pieces []int32) (room float64) {
	if len(pieces) == 0 {
		return math.MaxFloat32
	}
	centre, half := box.Min.Lerp(box.Max, 0.5), box.Max.Sub(box.Min).Scale(0.5)
	best, least := pieces[0], math.Inf(1)
	for _, i := range pieces {
		if d := b.pieces[i].distance(centre); d < least {
			best, least = i, d
		}
	}
	var offsets [8]geom.Vec
	var toBest [8]float64
	corners := 1 << b.site.Dimensions
	for c := range corners {
		offsets[c] = geom.Vec{X: half.X * float64(c&1*2-1), Y: half.Y * float64(c&2-1), Z: half.Z * float64(c&4/2-1)}
		toBest[c] = b.pieces[best].distance(centre.Add(offsets[c]))
	}
	room = math.Inf(1)
	for _, i := range pieces {
		away := b.pieces[i].away(centre)
		if away.Len() < padding { // on the piece, rounding decides the direction; a level plane at 0 is safe
			away = geom.Vec{}
		}
		d, slope := away.Len()-b.pieces[i].radius, away.Unit()
		keep, lowest := i == best, d
		for c := range corners {
			tangent := d + slope.Dot(offsets[c])
			keep = keep || tangent < toBest[c]
			if tangent < lowest {
				lowest = tangent
			}
		}
		if keep {
			b.stack = append(b.stack, i)
			room = min(room, lowest)
		}
	}
	return room
}
