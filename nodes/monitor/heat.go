package monitor

import (
	"math"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/messages"
)

// heat sums, for each square of the floor, the seconds that vehicles waited on it.
type heat struct {
	min     messages.Vec
	side    float64
	cells   []Wait
	index   map[[3]int]int
	levels  bool // the site has some
	changed int64
}

const (
	heatAcross = 200 // squares along the site's longer side, at most
	finestHeat = 0.5 // m
)

func newHeat(site *messages.Site) heat {
	longer := max(site.Max.X-site.Min.X, site.Max.Y-site.Min.Y)
	return heat{min: site.Min, side: max(finestHeat, longer/heatAcross), index: map[[3]int]int{}, levels: len(site.Levels) > 0}
}

func (h *heat) clear() {
	h.cells = nil
	clear(h.index)
}

func (h *heat) add(at messages.Vec, seconds float64, revision int64) {
	square := func(x float64) int { return int(min(max(math.Floor(x/h.side), 0), heatAcross)) }
	key := [3]int{square(at.X - h.min.X), square(at.Y - h.min.Y)}
	if h.levels {
		key[2] = site.LevelIndex(at.Geom())
	}
	i, known := h.index[key]
	if !known {
		i, h.index[key] = len(h.cells), len(h.cells)
		middle := func(k int, origin float64) float64 { return round(origin + (float64(k)+0.5)*h.side) }
		h.cells = append(h.cells, Wait{X: middle(key[0], h.min.X), Y: middle(key[1], h.min.Y), Level: key[2]})
	}
	h.cells[i].Seconds += seconds
	h.cells[i].revision, h.changed = revision, revision
}

func (h *heat) since(revision int64) (cells []Wait) {
	if h.changed <= revision {
		return nil
	}
	for _, c := range h.cells {
		if c.revision > revision {
			c.Seconds = round(c.Seconds)
			cells = append(cells, c)
		}
	}
	return cells
}
