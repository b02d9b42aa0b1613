// Package starter writes a commented scenario to start from. What it writes
// has been loaded once, so it runs as it stands.
package starter

import (
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"path/filepath"
	"strconv"
	"text/template"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/maps"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
)

//go:embed scenario.tmpl
var source string

var page = template.Must(template.New("").Funcs(template.FuncMap{
	"point": func(p geom.Vec) string { return fmt.Sprintf("[%.10g, %.10g]", p.X, p.Y) },
}).Parse(source))

// blanks is what the template asks for.
type blanks struct {
	Name, Map    string
	Cell, Radius float64
	Count        int
	Base         geom.Vec
	Stations     []geom.Vec
}

const stations = 6

// Write returns a scenario that is to be saved under the given name, and its
// warnings. With the path of a map it is set on that; cell is the side of a
// Moving AI map's cells, in metres.
func Write(name, mapPath string, cell float64) (text []byte, warnings []string, err error) {
	b := blanks{Name: filepath.Base(name), Radius: 0.3, Count: 3}
	if mapPath == "" {
		b.Base = geom.Vec{X: 4, Y: 4}
		b.Stations = []geom.Vec{{X: 12, Y: 13}, {X: 22, Y: 16}, {X: 27, Y: 3}, {X: 3, Y: 17}, {X: 28, Y: 10}, {X: 15, Y: 5}}
		return b.fill(name)
	}
	var problems problem.List
	grid := maps.Read(mapPath, cell, problem.Place{File: "--map"}, &problems)
	if grid == nil {
		return nil, nil, problems.Err()
	}
	if !maps.HasScale(mapPath) {
		b.Cell = cell
	}
	if b.Map, err = relative(name, mapPath); err != nil {
		return nil, nil, err
	}
	floor := site.FromGrid(cmp.Or(maps.ReadSureFloor(mapPath), grid))
	for _, b.Radius = range []float64{0.3, 0.2, 0.1, 0.05} {
		b.Base, b.Stations = survey(floor, b.Radius+vehicle.DefaultMargin+vehicle.DefaultTracking+2*vehicle.Leeway)
		for b.Count = 3; b.Count > 0 && b.Stations != nil; b.Count-- {
			if text, warnings, err = b.fill(name); err == nil {
				return text, warnings, nil
			}
		}
	}
	return nil, nil, problem.Place{File: mapPath}.Errorf("the map has too little free floor for a vehicle and %d stations; check its scale and its thresholds", stations)
}

func (b *blanks) fill(name string) ([]byte, []string, error) {
	var out bytes.Buffer
	if err := page.Execute(&out, b); err != nil {
		return nil, nil, err
	}
	s, err := scenario.Parse(name, out.Bytes())
	if err != nil {
		return nil, nil, err
	}
	return out.Bytes(), s.Warnings, nil
}

// relative returns the map's path as the scenario must spell it.
func relative(name, mapPath string) (string, error) {
	folder, err := filepath.Abs(filepath.Dir(name))
	if err != nil {
		return "", err
	}
	if !filepath.IsAbs(mapPath) {
		if mapPath, err = filepath.Abs(mapPath); err != nil {
			return "", err
		}
		if short, err := filepath.Rel(folder, mapPath); err == nil {
			mapPath = short
		}
	}
	return strconv.Quote(filepath.ToSlash(mapPath)), nil
}
