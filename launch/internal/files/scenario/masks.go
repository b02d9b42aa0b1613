package scenario

import (
	"path/filepath"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/files/maps"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

// The units of a speed mask's limits.
const (
	percent         = "percent"
	metresPerSecond = "m/s"
)

// maskFiles is where a site's masks came from, so that it can be written again.
type maskFiles struct {
	keepout, speed string // absolute; empty for none
	scale          maps.SpeedScale
	obstacles      int // how many of the site's obstacles, at their end, stand for the keep-out mask
}

// readKeepout draws the mask into the grid, or returns it as obstacles.
func (r *reader) readKeepout(v yamlfile.Value, grid *site.Grid) []site.Obstacle {
	path, ok := r.maskPath(v, &r.scenario.masks.keepout)
	if !ok {
		return nil
	}
	mask := maps.ReadKeepout(path, v.Place(), &r.problems)
	if mask == nil {
		return nil
	}
	obstacles := maps.KeepOut(mask, grid)
	if len(obstacles) > maxObstacles {
		v.Errorf("the keep-out mask makes more than the limit of %d obstacles; clean it of speckles, or give it the map's size, origin and resolution", maxObstacles)
		return nil
	}
	r.scenario.masks.obstacles = len(obstacles)
	return obstacles
}

// readSpeedMask reads a file's name, alone or with the settings of nav2's speed filter.
func (r *reader) readSpeedMask(v yamlfile.Value) *site.SpeedMask {
	const most = 1000
	scale := maps.UsualSpeedScale
	if v.IsMapping() {
		f, _ := v.Fields(keys["speed_mask"]...)
		v = f.Need("file")
		switch unit, given := f.Get("unit").Text(); {
		case unit == metresPerSecond:
			scale.Percent = false
			// The usual numbers are percentages, and make no sense as speeds.
			f.Need("base")
			f.Need("multiplier")
		case given && unit != percent:
			f.Get("unit").Errorf("unknown unit %s; %s", problem.Quote(unit), problem.Suggest(unit, []string{percent, metresPerSecond}))
		}
		scale.Base = number(f.Get("base"), scale.Base, -most, most)
		scale.Multiplier = number(f.Get("multiplier"), scale.Multiplier, -most, most)
	}
	path, ok := r.maskPath(v, &r.scenario.masks.speed)
	if !ok {
		return nil
	}
	r.scenario.masks.scale = scale
	return maps.ReadSpeedMask(path, scale, v.Place(), &r.problems)
}

// maskPath returns the path of the file that v names, and keeps its absolute form.
func (r *reader) maskPath(v yamlfile.Value, absolute *string) (string, bool) {
	name, ok := v.Text()
	if !ok || !r.needsPlane(v) {
		return "", false
	}
	path := textfile.Beside(r.name, name)
	var err error
	*absolute, err = filepath.Abs(path)
	r.problems.Add(v.Place(), err)
	return path, err == nil
}

// needsPlane complains of a value that is given for a site in space, and reports whether all is well.
func (r *pointReader) needsPlane(v yamlfile.Value) bool {
	if v.Given() && r.dimensions == 3 {
		v.Errorf("%q needs a site in the plane", v.Name())
		return false
	}
	return true
}
