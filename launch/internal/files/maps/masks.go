package maps

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

// ReadKeepout returns the cells of a nav2 keep-out mask, which is read like a
// ROS map, or nil and the reasons in problems.
func ReadKeepout(path string, from problem.Place, problems *problem.List) *site.Grid {
	text, ok := readText(path, from, problems)
	if !ok {
		return nil
	}
	m, ok := openROS(path, text, problems)
	if !ok || !m.crop(m.shading.blocks) {
		return nil
	}
	return m.grid(problems)
}

// KeepOut blocks what a mask blocks. A mask with the very cells of the map is
// drawn into the map, which may be nil. Any other is returned as obstacles, so
// that it counts exactly whatever its size, pose and resolution.
func KeepOut(mask, onto *site.Grid) []site.Obstacle {
	if onto == nil || !sameCells(mask, onto) {
		return Rectangles(mask)
	}
	for i, blocked := range mask.Blocked {
		onto.Blocked[i] = onto.Blocked[i] || blocked
	}
	return nil
}

func sameCells(a, b *site.Grid) bool {
	sameSize := a.Width == b.Width && a.Height == b.Height && a.Cell == b.Cell
	return sameSize && a.Origin == b.Origin && a.Yaw == b.Yaw
}

// Rectangles covers a grid's blocked cells with obstacles, each as wide and then as tall as it can be.
func Rectangles(g *site.Grid) (obstacles []site.Obstacle) {
	covered := make([]bool, len(g.Blocked))
	uncovered := func(column, row int) bool {
		i := row*g.Width + column
		return column < g.Width && row < g.Height && g.Blocked[i] && !covered[i]
	}
	// cover takes a run of cells if all of them are still to be covered.
	cover := func(left, right, row int) bool {
		for column := left; column < right; column++ {
			if !uncovered(column, row) {
				return false
			}
		}
		for column := left; column < right; column++ {
			covered[row*g.Width+column] = true
		}
		return true
	}
	for bottom := range g.Height {
		for left := range g.Width {
			right, top := left, bottom
			for uncovered(right, bottom) {
				right++
			}
			for right > left && cover(left, right, top) {
				top++
			}
			if right > left {
				obstacles = append(obstacles, rectangle(g, float64(left), float64(bottom), float64(right), float64(top)))
			}
		}
	}
	return obstacles
}

func rectangle(g *site.Grid, left, bottom, right, top float64) site.Obstacle {
	if g.Yaw == 0 {
		return site.Obstacle{Box: &geom.Box{Min: g.Point(left, bottom), Max: g.Point(right, top)}}
	}
	return site.Obstacle{Polygon: []geom.Vec{g.Point(left, bottom), g.Point(right, bottom), g.Point(right, top), g.Point(left, top)}}
}

// SpeedScale is how nav2's speed filter turns a cell's occupancy, from 1 to
// 100, into a limit: Base + Multiplier × occupancy.
type SpeedScale struct {
	Base, Multiplier float64
	Percent          bool // of a vehicle's top speed; otherwise the limit is in m/s
}

// UsualSpeedScale is the one of nav2's own examples: the darker, the slower.
var UsualSpeedScale = SpeedScale{Base: 100, Multiplier: -1, Percent: true}

// limit returns 0 for no limit, in the same cases as nav2.
func (s SpeedScale) limit(occupancy float64) float64 {
	limit := s.Base + s.Multiplier*occupancy
	switch {
	case occupancy <= 0 || limit <= 0:
		return 0
	case !s.Percent:
		return limit
	case limit > 100:
		return 0
	}
	return limit / 100
}

// ReadSpeedMask returns a nav2 speed mask, or nil and the reasons in problems.
func ReadSpeedMask(path string, scale SpeedScale, from problem.Place, problems *problem.List) *site.SpeedMask {
	text, ok := readText(path, from, problems)
	if !ok {
		return nil
	}
	m, ok := openROS(path, text, problems)
	if !ok {
		return nil
	}
	threshold := m.top.Peek("occupied_thresh")
	occupied, ok := threshold.Number()
	if !ok || occupied <= m.shading.free || occupied > 1 {
		threshold.Errorf("a speed mask needs an occupied_thresh above its free_thresh, and at most 1")
		return nil
	}
	if !m.crop(func(grey float64, opaque bool) bool {
		return opaque && scale.limit(m.shading.percent(grey, occupied)) > 0
	}) {
		return nil
	}
	p := m.picture
	mask := &site.SpeedMask{Width: p.width, Height: p.height, Cell: m.cell, Origin: m.origin, Yaw: m.yaw, Relative: scale.Percent}
	mask.Limits = make([]float32, p.width*p.height)
	limited := false
	for y := range p.height {
		row := mask.Limits[(p.height-1-y)*p.width:]
		for x := range p.width {
			if grey, opaque := p.at(x, y); opaque {
				row[x] = float32(scale.limit(m.shading.percent(grey, occupied)))
				limited = limited || row[x] > 0
			}
		}
	}
	if !limited {
		problems.Warnf(from, "the speed mask limits nothing; a mask in shades of grey needs mode: scale")
	}
	return mask
}

// percent returns the occupancy that nav2's map_server gives a grey, or 0 if that is unknown.
func (s shading) percent(grey, occupied float64) float64 {
	switch share := s.occupancy(grey); {
	case s.raw && share > 1:
		return 0
	case s.raw:
		return math.Round(grey)
	case share >= occupied:
		return 100
	case share <= s.free || !s.scale:
		return 0
	default:
		return math.RoundToEven(100 * (share - s.free) / (occupied - s.free))
	}
}
