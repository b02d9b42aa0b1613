package scenario

import (
	"io/fs"
	"path/filepath"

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

func (r *reader) readSite(v yamlfile.Value) {
	f, ok := v.Fields(keys["site"]...)
	if !ok {
		return
	}
	var size []float64
	var grid *site.Grid
	switch sized, mapped := f.Get("size").Given(), f.Get("map").Given(); {
	case sized && mapped:
		f.Get("size").Errorf("a site has a size or a map, not both")
	case sized:
		size = r.readSize(f.Get("size"))
		if f.Get("cell").Given() {
			f.Get("cell").Errorf("cell is the scale of a .map file, and this site has none")
		}
	case mapped:
		r.dimensions = 2
		grid = r.readMap(f.Get("map"), f.Get("cell"))
	case !f.Mistyped("size") && !f.Mistyped("map"):
		v.Errorf("the site needs a size, such as [60, 40], or a map")
	}

	r.readPlaces(f)

	var obstacles []site.Obstacle
	var lines []problem.Place
	weight := 0
	for _, item := range items(f.Get("obstacles"), maxObstacles) {
		if o, ok := r.readObstacle(item); ok {
			obstacles, lines = append(obstacles, o), append(lines, item.Place())
			if weight += max(len(o.Polygon), 1); weight > maxObstacles {
				item.Errorf("there are more than the limit of %d obstacles and polygon corners", maxObstacles)
				return
			}
		}
	}
	switch {
	case grid != nil:
		r.scenario.Site = site.FromGrid(grid, obstacles...)
	case size != nil:
		r.scenario.Site = site.New(size, obstacles...)
	default:
		return
	}
	r.scenario.Site.Places = r.places.sound
	for i := range obstacles {
		if !obstacles[i].Bounds().Meets(r.scenario.Site.Bounds) {
			r.problems.Warnf(lines[i], "this obstacle lies outside the site")
		}
	}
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

func (r *reader) readObstacle(v yamlfile.Value) (o site.Obstacle, ok bool) {
	before := r.problems.Count()
	f, ok := entry(v, "obstacle")
	if !ok {
		return o, false
	}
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
		f.Get("radius").Errorf("radius belongs to a circle, and this obstacle has none")
	}
	if polygon := f.Get("polygon"); polygon.Given() {
		// Polygons are of full height, so in space their corners need no z.
		o.Polygon = (&reader{places: r.places}).corners(polygon)
	}
	if r.problems.Count() == before {
		r.problems.Add(v.Place(), o.Validate())
	}
	return o, r.problems.Count() == before
}

func (r *reader) corners(v yamlfile.Value) (corners []geom.Vec) {
	list, _ := v.List()
	for _, item := range list {
		p, ok := r.point(item.Named("a corner of the " + v.Name()))
		if !item.Given() {
			item.Errorf("a corner of the %s is empty", v.Name())
		}
		if !ok {
			return nil
		}
		corners = append(corners, p)
	}
	return corners
}
