// Package site is the floor or the space in which vehicles move: its edges,
// its obstacles and its map. It answers how much room there is at a point and
// along a segment. The answers are exact, not sampled, and allocate nothing.
package site

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
)

// Site never changes once made, and is safe for concurrent use.
type Site struct {
	Dimensions int      // 2 or 3
	Bounds     geom.Box // with a Grid, the smallest box around it
	Obstacles  []Obstacle
	Grid       *Grid // nil if the site has no map
	LanesOnly  bool  // it has no floor to drive freely on, so every vehicle must be guided

	// These are set by whoever makes the site, before it is shared.
	Places    []Place
	Lanes     []Lane
	Zones     []Zone
	Doors     []Door
	SpeedMask *SpeedMask // nil if the site has none

	// A site with Levels has no obstacles, map or mask but those of their floors.
	Levels []Level // nil if it has one floor
	Lifts  []Lift

	index    index
	along    geom.Vec // the direction of the grid's rows
	polygons []outline
}

// outline is a polygon with its bounds.
type outline struct {
	bounds  geom.Box
	corners []geom.Vec
}

// New returns a site that reaches from the origin to size: two lengths above
// 0 for the plane, three for space. The obstacles must be valid.
func New(size []float64, obstacles ...Obstacle) *Site {
	s := &Site{Dimensions: len(size), Bounds: geom.Box{Max: geom.FromSlice(size)}, Obstacles: obstacles}
	s.prepare(nil)
	return s
}

// FromGrid returns the site that a map shows, with further obstacles on it.
func FromGrid(g *Grid, obstacles ...Obstacle) *Site {
	s := &Site{Dimensions: 2, Bounds: g.bounds(), Obstacles: obstacles, Grid: g, along: geom.Facing(g.Yaw)}
	s.prepare(g.walls())
	return s
}

func (s *Site) prepare(pieces []piece) {
	seen := map[piece]bool{} // the index could not tell equal pieces apart
	for i := range s.Obstacles {
		o := &s.Obstacles[i]
		for c := range o.pieces() {
			if !seen[c] {
				seen[c], pieces = true, append(pieces, c)
			}
		}
		if len(o.Polygon) > 0 {
			s.polygons = append(s.polygons, outline{o.Bounds(), o.Polygon})
		}
	}
	s.index = newIndex(s, pieces)
}

// Clearance returns the distance from p to the nearest obstacle or edge, or
// limit if that is less. It is 0 inside an obstacle and outside the site.
func (s *Site) Clearance(p geom.Vec, limit float64) float64 {
	if s.Levels != nil {
		return s.clearanceOnLevel(p, limit)
	}
	least := s.toEdge(p)
	if !(least > 0) {
		return 0
	}
	if limit < least {
		least = limit
	}
	x := &s.index
	cell, _ := x.cellAt(p)
	if float64(cell.room) >= least {
		return least
	}
	if cell.room == solid {
		return 0
	}
	for _, i := range x.lists[cell.first:cell.end] {
		if d := x.pieces[i].distance(p); d < least {
			least = d
		}
	}
	if least <= 0 || cell.room == 0 && s.enclosed(p, s.polygons) {
		return 0
	}
	return least
}

// Clear reports whether every point of the segment ab is free, and at least r
// from every obstacle and edge. The ends may be the same.
func (s *Site) Clear(a, b geom.Vec, r float64) bool {
	if s.Levels != nil {
		return s.clearOnLevel(a, b, r)
	}
	if r < touch {
		r = touch
	}
	if !(s.toEdge(a) >= r && s.toEdge(b) >= r) {
		return false
	}
	x := &s.index
	way := b.Sub(a)
	length := way.Len()
	cell, corner := x.cellAt(a)
	if float64(cell.room) >= r+length {
		return true
	}
	unsure := cell.room == 0
	tried := int32(-1)
	// The index is padded, so a nudge into the next cell misses nothing.
	perMetre := 1 / length
	for t := 0.0; ; {
		spare := float64(cell.room) - r
		switch {
		case cell.room == solid:
			return false
		case spare < 0 && cell.first != tried:
			tried = cell.first
			for _, i := range x.lists[cell.first:cell.end] {
				if !x.pieces[i].clear(a, b, r) {
					return false
				}
			}
		}
		if leave := x.leave(corner, a, way); leave > t {
			t = leave
		}
		if spare > 0 {
			t += spare * perMetre
		}
		if t += padding / 2 * perMetre; t >= 1 {
			break
		}
		cell, corner = x.cellAt(a.Plus(t, way))
	}
	// The segment crosses no outline, so it is free if its start is.
	return !unsure || !s.enclosed(a, s.polygons)
}

// toEdge returns the distance to the bounds: negative outside them, and NaN
// if p is.
func (s *Site) toEdge(p geom.Vec) float64 {
	b := &s.Bounds
	least := min(p.X-b.Min.X, b.Max.X-p.X, p.Y-b.Min.Y, b.Max.Y-p.Y)
	if s.Dimensions == 3 {
		return min(least, p.Z-b.Min.Z, b.Max.Z-p.Z)
	}
	return least
}

// enclosed reports whether p is in a blocked cell or in one of the polygons:
// the shapes of which the index has only outlines.
func (s *Site) enclosed(p geom.Vec, polygons []outline) bool {
	if s.Grid != nil && s.Grid.covers(p, s.along) {
		return true
	}
	for i := range polygons {
		if o := &polygons[i]; o.bounds.Meets(geom.Box{Min: p, Max: p}) && encloses(o.corners, p) {
			return true
		}
	}
	return false
}

// leave returns the share of way at which a segment from a leaves the cell
// with the given least corner.
func (x *index) leave(corner, a, way geom.Vec) float64 {
	t := math.MaxFloat64
	axis := func(low, from, step float64) {
		if step > 0 {
			low += x.side
		}
		if step != 0 {
			if at := (low - from) / step; at < t {
				t = at
			}
		}
	}
	axis(corner.X, a.X, way.X)
	axis(corner.Y, a.Y, way.Y)
	axis(corner.Z, a.Z, way.Z)
	return t
}
