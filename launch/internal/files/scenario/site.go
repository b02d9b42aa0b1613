package scenario

import (
	"io/fs"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/files/maps"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
	"github.com/takt-fleet/takt/launch/scenarios"
)

const (
	maxObstacles = 100_000 // a polygon counts once for each corner
	maxLength    = 100_000 // m
)

// ground is what a site is made from. A site of lanes alone has neither size nor grid.
type ground struct {
	size      []float64
	grid      *site.Grid
	lanesOnly bool
}

// readGround reads what the rest of the file builds on: the site's extent and its places.
func (r *reader) readGround(v yamlfile.Value, f yamlfile.Fields) {
	g := &r.ground
	switch sized, mapped := f.Get("size").Given(), f.Get("map").Given(); {
	case sized && mapped:
		f.Get("size").Errorf("a site has a size or a map, not both")
	case sized:
		g.size = r.readSize(f.Get("size"))
	case mapped:
		r.dimensions = 2
		g.grid = r.readMap(f.Get("map"), f.Get("cell"))
	case f.Mistyped("size") || f.Mistyped("map") || f.Mistyped("lanes"):
	case f.Get("lanes").Given():
		r.dimensions = 2
		g.lanesOnly, r.allGuided = true, true
	case v.IsMapping():
		v.Errorf("the site needs a size, such as [60, 40], or a map, or places and lanes")
	}
	if f.Get("cell").Given() && (g.size != nil || g.lanesOnly) {
		f.Get("cell").Errorf("cell is the scale of a .map file, and this site has none")
	}
	r.readPlaces(f)
}

// readSite reads the rest of the site, which may name vehicles, and makes it.
func (r *reader) readSite(f yamlfile.Fields) {
	before := r.problems.Count()
	lanes := r.readLanes(f.Get("lanes"))
	r.wholeNetwork = r.problems.Count() == before && !f.Mistyped("lanes")
	drawn, lines := r.readObstacles(f.Get("obstacles"))
	obstacles := slices.Concat(drawn, r.readKeepout(f.Get("keepout"), r.ground.grid))

	doors := r.readDoors(f.Get("doors"))

	var s *site.Site
	switch g := r.ground; {
	case g.grid != nil:
		s = site.FromGrid(g.grid, obstacles...)
	case g.size != nil:
		s = site.New(g.size, obstacles...)
	case g.lanesOnly && len(r.places.sound) > 0:
		s = site.OfLanes(r.places.sound, lanes, r.roomAround(lanes), obstacles...)
	case g.lanesOnly && r.wholeNetwork && len(r.places.byID) == 0:
		f.Get("lanes").Errorf("a site with neither a size nor a map needs places")
		return
	default:
		return
	}
	s.Places, s.Lanes, s.Doors = r.places.sound, lanes, doors
	s.Zones = r.readZones(f.Get("zones"), s.Bounds)
	s.SpeedMask = r.readSpeedMask(f.Get("speed_mask"))
	r.scenario.Site = s
	for i := range drawn {
		if !drawn[i].Bounds().Meets(s.Bounds) {
			r.problems.Warnf(lines[i], "this obstacle lies outside the site")
		}
	}
}

// roomAround returns how far a site of lanes alone must reach beyond them, so
// that its edge is in no vehicle's way.
func (r *reader) roomAround(lanes []site.Lane) float64 {
	const spare = 1 // m
	reach, corridor := 0.0, 0.0
	for i := range r.vehicles {
		reach = max(reach, r.vehicles[i].Reach())
	}
	for i := range lanes {
		corridor = max(corridor, lanes[i].Corridor)
	}
	return math.Ceil(reach + corridor + spare)
}

func (r *reader) readObstacles(v yamlfile.Value) (obstacles []site.Obstacle, lines []problem.Place) {
	weight := 0
	for _, item := range items(v, maxObstacles) {
		before := r.problems.Count()
		f, ok := entry(item, "obstacle")
		if !ok {
			continue
		}
		o := r.readShape(item, f, "obstacle")
		if r.problems.Count() > before {
			continue
		}
		obstacles, lines = append(obstacles, o), append(lines, item.Place())
		if weight += max(len(o.Polygon), 1); weight > maxObstacles {
			item.Errorf("there are more than the limit of %d obstacles and polygon corners", maxObstacles)
			return nil, nil
		}
	}
	return obstacles, lines
}

func (r *reader) readSize(v yamlfile.Value) []float64 {
	size, ok := v.Numbers()
	if !ok {
		return nil
	}
	if len(size) != 2 && len(size) != 3 {
		v.Errorf("size must be two numbers for the plane or three for space, but has %d", len(size))
		return nil
	}
	if r.dimensions = len(size); !allInRange(v, size, tiny, maxLength) {
		return nil
	}
	return size
}

func (r *reader) readMap(v, cell yamlfile.Value) *site.Grid {
	name, ok := v.Text()
	before := r.problems.Count()
	side := number(cell, 1, tiny, 100)
	if !ok || r.problems.Count() > before {
		return nil
	}
	if cell.Given() && maps.HasScale(name) {
		cell.Errorf("cell is the scale of a .map file; a ROS map has its own resolution")
	}
	if r.builtIn {
		data, err := fs.ReadFile(scenarios.Files, name)
		r.problems.Add(v.Place(), err)
		return maps.Parse(name, data, side, &r.problems)
	}
	path := textfile.Beside(r.name, name)
	var err error
	r.scenario.mapPath, err = filepath.Abs(path)
	r.problems.Add(v.Place(), err)
	return maps.Read(path, side, v.Place(), &r.problems)
}

// readShape reads the box, circle or polygon of an obstacle or a zone.
func (r *pointReader) readShape(v yamlfile.Value, f yamlfile.Fields, kind string) (o site.Obstacle) {
	before := r.problems.Count()
	if box := f.Get("box"); box.Given() {
		if corners := r.corners(box); len(corners) == 2 {
			o.Box = new(geom.BoxOf(corners[0], corners[1]))
		} else if r.problems.Count() == before {
			box.Errorf("a box is two opposite corners, such as [[10, 10], [26, 14]], not %d", len(corners))
		}
	}
	if circle := f.Get("circle"); circle.Given() {
		o.Centre, _ = r.point(circle)
		o.Radius = number(f.Need("radius"), 0, tiny, maxLength)
	} else if f.Get("radius").Given() && !f.Mistyped("circle") {
		f.Get("radius").Errorf("radius belongs to a circle, and this %s has none", kind)
	}
	if polygon := f.Get("polygon"); polygon.Given() {
		// Polygons are of full height, so in space their corners need no z.
		dimensions := r.dimensions
		r.dimensions = 0
		o.Polygon = r.corners(polygon)
		r.dimensions = dimensions
	}
	mistyped := slices.ContainsFunc([]string{"box", "circle", "polygon"}, f.Mistyped)
	if err := o.Validate(); err != nil && r.problems.Count() == before && !mistyped {
		v.Errorf("%s", strings.Replace(err.Error(), "an obstacle", "the "+kind, 1))
	}
	return o
}

func (r *pointReader) corners(v yamlfile.Value) []geom.Vec {
	return r.points(v, "a corner of the "+v.Name())
}

// points reads a list of points, and returns none if one is unfit. name is what messages call each.
func (r *pointReader) points(v yamlfile.Value, name string) (points []geom.Vec) {
	list, _ := v.List()
	for _, item := range list {
		p, ok := r.point(item.Named(name))
		if !item.Given() {
			item.Errorf("%s is empty", name)
		}
		if !ok {
			return nil
		}
		points = append(points, p)
	}
	return points
}
