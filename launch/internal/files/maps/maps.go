// Package maps reads map files into grids: those of ROS's map_server, and
// those of the Moving AI benchmarks. No header is believed beyond the limits,
// so a file that claims a huge size costs nothing.
package maps

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
)

const (
	maxCells   = 64 << 20
	maxPixels  = 160_000_000 // of a picture, before it is cropped to what is known
	maxCorners = 2_000_000   // of the outline of the blocked cells, each of which the site indexes
)

// HasScale reports whether a map file says how large its cells are. A Moving
// AI map does not.
func HasScale(path string) bool { return !strings.EqualFold(filepath.Ext(path), ".map") }

// isPicture reports whether a file is named as a map's image is.
func isPicture(path string) bool {
	return slices.Contains([]string{".pgm", ".png", ".bmp"}, strings.ToLower(filepath.Ext(path)))
}

// Read returns the grid of a map file, or nil and the reasons in problems. The
// side of a cell, in metres, counts only for a map that has no scale. If the
// file cannot be opened, that is reported at from.
func Read(path string, cell float64, from problem.Place, problems *problem.List) *site.Grid {
	text, ok := readText(path, from, problems)
	if !ok {
		return nil
	}
	return parseText(path, text, cell, problems)
}

// Parse is Read for the content of a file.
func Parse(path string, data []byte, cell float64, problems *problem.List) *site.Grid {
	text, ok := decode(path, data, problems)
	if !ok {
		return nil
	}
	return parseText(path, text, cell, problems)
}

func readText(path string, from problem.Place, problems *problem.List) (string, bool) {
	if isPicture(path) {
		problems.Errorf(from, "%s is a picture, which has no scale; name the map's .yaml file", path)
		return "", false
	}
	data, err := textfile.ReadBytes(path, textfile.MaxSize)
	if err != nil {
		problems.Errorf(from, "cannot read the map %v", err)
		return "", false
	}
	return decode(path, data, problems)
}

func decode(path string, data []byte, problems *problem.List) (string, bool) {
	text, err := textfile.Decode(path, data, problems)
	problems.Add(problem.Place{File: path}, err)
	return text, err == nil
}

func parseText(path, text string, cell float64, problems *problem.List) *site.Grid {
	whole := problem.Place{File: path}
	var err error
	var g *site.Grid
	if HasScale(path) {
		g = parseROS(path, text, problems)
	} else {
		g, err = parseMovingAI(path, text, cell)
		problems.Add(whole, err)
	}
	switch {
	case g == nil:
	case !slices.Contains(g.Blocked, false):
		problems.Errorf(whole, "the map has no free cell")
	case corners(g) > maxCorners:
		problems.Errorf(whole, "the map's walls have more than the limit of %d corners; clean it of speckles or lower its resolution", maxCorners)
	default:
		return g
	}
	return nil
}

func checkSize(width, height, most int) error {
	if width < 1 || height < 1 || width > most/height {
		return fmt.Errorf("the map claims %d × %d cells; the limits are 1 and %d in all, so cut a large one down or save it with larger cells", width, height, most)
	}
	return nil
}

// corners counts the places where the border of the blocked cells turns.
func corners(g *site.Grid) int {
	count := 0
	for row := 1; row < g.Height; row++ {
		below, above := g.Blocked[(row-1)*g.Width:], g.Blocked[row*g.Width:]
		for i := 1; i < g.Width; i++ {
			if (below[i-1] != below[i] || above[i-1] != above[i]) && (below[i-1] != above[i-1] || below[i] != above[i]) {
				count++
			}
		}
	}
	return count
}
