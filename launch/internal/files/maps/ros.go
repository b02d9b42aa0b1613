package maps

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/files/kinds"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

const (
	unknownGrey  = 205 // what ROS's map saver draws unexplored cells in
	maxImageSize = 256 << 20
)

// shading is how a ROS map turns greys into occupancy.
type shading struct {
	negate     bool
	raw, scale bool    // the mode; with neither, it is trinary
	free       float64 // the occupancy, from 0 to 1, up to which a cell is free
}

func (s shading) occupancy(grey float64) float64 {
	switch {
	case s.raw:
		return math.Round(grey) / 100
	case s.negate:
		return grey / 255
	}
	return (255 - grey) / 255
}

// rosMap is a ROS map's picture, and what its .yaml file says of it.
type rosMap struct {
	top       yamlfile.Value
	cell, yaw float64
	origin    geom.Vec
	shading   shading
	picture   picture
}

func (s shading) blocks(grey float64, opaque bool) bool { return !opaque || s.occupancy(grey) > s.free }

func (s shading) isKnownFloor(grey float64, opaque bool) bool {
	return !s.blocks(grey, opaque) && grey != unknownGrey
}

func parseROS(path, text string, problems *problem.List) *site.Grid {
	m, ok := openROS(path, text, problems)
	if !ok || !m.crop(m.shading.isKnownFloor) {
		return nil
	}
	if grey, found := m.outsideGrey(); found && grey != unknownGrey {
		problems.Warnf(m.top.Peek("free_thresh").Place(), "with free_thresh %v, the grey %v around the map is free, as it is to ROS; if that is the outside of the building, set free_thresh to %v",
			m.shading.free, grey, m.shading.thresholdBelow(grey))
	}
	return m.grid(problems)
}

func (m *rosMap) grid(problems *problem.List) *site.Grid {
	g := &site.Grid{Cell: m.cell, Origin: m.origin, Yaw: m.yaw}
	if unknown := m.shading.fill(g, m.picture); unknown > 0 {
		problems.Warnf(m.top.Peek("free_thresh").Place(), "with free_thresh %v, the %d cells in ROS's grey for unknown (%d) are free, as they are to ROS; set it to 0.196 to keep vehicles out of them",
			m.shading.free, unknown, unknownGrey)
	}
	return g
}

// openROS follows nav2's map_server, which also ignores keys that it does not know.
func openROS(path, text string, problems *problem.List) (m rosMap, ok bool) {
	before := problems.Count()
	top := yamlfile.Parse(path, text, problems).Named("a ROS map")
	if isOtherKind := !top.Peek("image").Given() && !top.Peek("resolution").Given(); isOtherKind {
		if advice := kinds.Explain("a ROS map", path, text); advice != "" {
			problems.Errorf(problem.Place{File: path}, "%s", advice)
			return m, false
		}
	}
	entries, ok := top.Entries()
	if !ok {
		return m, false
	}
	for _, e := range entries {
		if meant := problem.Closest(e.Key, []string{"mode", "negate"}); meant != "" && !top.Peek(meant).Given() && e.Key != meant {
			problems.Warnf(e.Value.Place(), "the key %s is ignored; did you mean %q?", problem.Quote(e.Key), meant)
		}
	}
	need := func(key string) yamlfile.Value {
		v := top.Peek(key)
		if !v.Given() {
			v.Errorf("a ROS map needs %q", key)
		}
		return v
	}
	m.top = top
	resolution, origin, threshold, image := need("resolution"), need("origin"), need("free_thresh"), need("image")
	if m.cell, ok = resolution.Number(); ok && (m.cell < 1e-4 || m.cell > 100) {
		resolution.Errorf("resolution must be from 0.0001 to 100 metres a cell, not %v", m.cell)
	}
	m.origin, m.yaw = readOrigin(origin)
	m.shading = readShading(top, threshold)
	name, _ := image.Text()
	if problems.Count() > before {
		return m, false
	}

	if m.yaw != 0 {
		problems.Warnf(origin.Place(), "takt turns the map by the origin's yaw of %v rad, but nav2's localiser and costmaps ignore that yaw, so vehicles may report their positions in another frame; check one against takt's picture", m.yaw)
	}
	imagePath, moved := ImagePath(path, name)
	if moved {
		problems.Warnf(image.Place(), "there is no image %s, so %s is used", problem.Quote(name), imagePath)
	}
	data, err := textfile.ReadBytes(imagePath, maxImageSize)
	if err != nil {
		hint := ""
		if similar := similarImage(path, imagePath); similar != "" && similar != imagePath {
			hint = fmt.Sprintf("; did you mean %q?", filepath.Base(similar))
		}
		image.Errorf("cannot read the image %v%s", err, hint)
		return m, false
	}
	if m.picture, err = decodePicture(data); err != nil {
		image.Errorf("cannot read the image %s: %v", name, err)
		return m, false
	}
	return m, true
}

// fill gives g the picture's cells, and counts the unknown ones that come out free.
func (s shading) fill(g *site.Grid, p picture) (unknown int) {
	g.Width, g.Height, g.Blocked = p.width, p.height, make([]bool, p.width*p.height)
	for y := range p.height {
		row := g.Blocked[(p.height-1-y)*p.width:]
		for x := range p.width {
			grey, opaque := p.at(x, y)
			row[x] = s.blocks(grey, opaque)
			if !row[x] && grey == unknownGrey {
				unknown++
			}
		}
	}
	return unknown
}

func readOrigin(v yamlfile.Value) (corner geom.Vec, yaw float64) {
	items, ok := v.List()
	if !ok {
		return corner, 0
	}
	if len(items) != 3 || slices.ContainsFunc(items, func(item yamlfile.Value) bool { return !item.Given() }) {
		v.Errorf("origin must be three numbers: [x, y, yaw]")
		return corner, 0
	}
	corner.X, _ = items[0].Named("origin's x").Number()
	corner.Y, _ = items[1].Named("origin's y").Number()
	yaw, _ = items[2].Named("origin's yaw").Number()
	if max(math.Abs(corner.X), math.Abs(corner.Y)) > 1e7 {
		v.Errorf("origin is more than 10,000 km from (0, 0)")
	}
	return corner, yaw
}

func readShading(top, threshold yamlfile.Value) (s shading) {
	var ok bool
	if s.free, ok = threshold.Number(); ok && (s.free < 0 || s.free >= 1) {
		threshold.Errorf("free_thresh must be at least 0 and below 1, not %v", s.free)
	}
	if mode, ok := top.Peek("mode").Text(); ok {
		modes := []string{"trinary", "scale", "raw"}
		if !slices.Contains(modes, strings.ToLower(mode)) {
			top.Peek("mode").Errorf("unknown mode %s; %s", problem.Quote(mode), problem.Suggest(mode, modes))
		}
		s.raw = strings.EqualFold(mode, "raw")
		s.scale = strings.EqualFold(mode, "scale")
	}
	if text, ok := top.Peek("negate").Text(); ok {
		switch strings.ToLower(text) {
		case "true", "yes", "on":
			s.negate = true
		case "false", "no", "off":
		default:
			number, _ := top.Peek("negate").Number()
			s.negate = number != 0
		}
	}
	return s
}
