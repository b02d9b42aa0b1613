package maps

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

// outsideGrey finds a grey that counts as free, but that probably stands for what is unknown:
// it fills most of the picture's border, and the floor proper is clearly whiter.
func (m *rosMap) outsideGrey() (grey float64, found bool) {
	const (
		leastContrast = 0.04 // of occupancy: ten greys
		leastFloor    = 1000 // the floor has at least one in so many cells
	)
	p, s := m.picture, m.shading
	var border [256]int
	for x := range p.width {
		countGrey(&border, p, x, 0)
		countGrey(&border, p, x, p.height-1)
	}
	for y := range p.height {
		countGrey(&border, p, 0, y)
		countGrey(&border, p, p.width-1, y)
	}
	commonest := slices.Index(border[:], slices.Max(border[:]))
	grey = float64(commonest)
	fillsBorder := border[commonest] > p.width+p.height
	if occupancy := s.occupancy(grey); !fillsBorder || occupancy > s.free || occupancy < leastContrast {
		return 0, false
	}
	floor := 0
	for y := range p.height {
		for x := range p.width {
			if other, opaque := p.at(x, y); opaque && s.occupancy(other) <= s.occupancy(grey)-leastContrast {
				floor++
			}
		}
	}
	return grey, floor*leastFloor > p.width*p.height
}

func countGrey(counts *[256]int, p picture, x, y int) {
	if grey, opaque := p.at(x, y); opaque {
		counts[int(math.Round(grey))]++
	}
}

// thresholdBelow returns a round free_thresh at which a grey just blocks.
func (s shading) thresholdBelow(grey float64) float64 {
	return (math.Ceil(100*s.occupancy(grey)) - 1) / 100
}

// ReadSureFloor is Read without the greys that count as free but probably stand for what is
// unknown. It returns nil for a map that has none, or that Read would not take.
func ReadSureFloor(path string) *site.Grid {
	var quiet problem.List
	text, ok := readText(path, problem.Place{}, &quiet)
	if !ok || !HasScale(path) {
		return nil
	}
	m, ok := openROS(path, text, &quiet)
	if !ok || !m.crop(m.shading.isKnownFloor) {
		return nil
	}
	grey, found := m.outsideGrey()
	if !found {
		return nil
	}
	m.shading.free = m.shading.thresholdBelow(grey)
	return m.grid(&quiet)
}
