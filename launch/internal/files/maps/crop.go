package maps

import (
	"fmt"

	"github.com/takt-fleet/takt/fleet/site"
)

// cropTo cuts a picture of more than so many cells down to the rectangle around the cells
// that matter. SLAM tools save vast canvases with one building in the middle. A smaller
// picture stays as it is, since stores know a site by its cells.
func (m *rosMap) cropTo(most int, matters func(grey float64, opaque bool) bool) error {
	p := m.picture
	if p.width*p.height <= most {
		return nil
	}
	left, right, top, bottom := p.width, 0, p.height, 0
	for y := range p.height {
		for x := range p.width {
			if matters(p.at(x, y)) {
				left, right, top, bottom = min(left, x), max(right, x+1), min(top, y), y+1
			}
		}
	}
	if right == 0 { // one cell stands for them all
		left, right, top, bottom = 0, 1, 0, 1
	}
	width, height := right-left, bottom-top
	if width*height > most {
		return fmt.Errorf("it has %d × %d cells, of which %d × %d are in use, and the limit is %d in all; "+
			"halve the picture's width and height and double the resolution, or cut it down to where the vehicles drive and move the origin to match",
			p.width, p.height, width, height, most)
	}
	whole := site.Grid{Cell: m.cell, Origin: m.origin, Yaw: m.yaw}
	m.origin = whole.Point(float64(left), float64(p.height-bottom))
	m.picture = picture{width, height, func(x, y int) (float64, bool) { return p.at(left+x, top+y) }}
	return nil
}

// crop is cropTo for the limit of a map. It reports whether the picture now fits.
func (m *rosMap) crop(matters func(grey float64, opaque bool) bool) bool {
	err := m.cropTo(maxCells, matters)
	if err != nil {
		m.top.Peek("image").Errorf("the image is too large: %v", err)
	}
	return err == nil
}
