package scenario

import (
	"math"
	"slices"
	"strconv"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
	"github.com/takt-fleet/takt/launch/internal/show/prose"
)

// tiny is the least of what must be above 0.
const tiny = 0.001

// number returns a value from least to most, or else the fallback.
func number(v yamlfile.Value, fallback, least, most float64) float64 {
	if x, ok := v.Number(); ok && inRange(v, x, least, most) {
		return x
	}
	return fallback
}

// seconds is number for a duration.
func seconds(v yamlfile.Value, fallback, least, most float64) float64 {
	if x, ok := v.Seconds(); ok && inRange(v, x, least, most) {
		return x
	}
	return fallback
}

// duration returns a length of time that is 0 unless given.
func duration(v yamlfile.Value) float64 { return seconds(v, 0, 0, tasklist.MaxSeconds) }

func inRange(v yamlfile.Value, x, least, most float64) bool {
	plain := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	switch {
	case x <= 0 && least > 0:
		v.Errorf("%s must be above 0, not %v", v.Name(), x)
	case x < least || x > most:
		v.Errorf("%s must be from %s to %s, not %v", v.Name(), plain(least), plain(most), x)
	default:
		return true
	}
	return false
}

// allInRange reports only the first number that is not.
func allInRange(v yamlfile.Value, numbers []float64, least, most float64) bool {
	return !slices.ContainsFunc(numbers, func(x float64) bool { return !inRange(v, x, least, most) })
}

// optionalTime returns nil for a time that is not given.
func optionalTime(v yamlfile.Value) *float64 {
	if !v.Given() {
		return nil
	}
	return new(duration(v))
}

// names reads a list of ids. One id may stand without brackets.
func names(v yamlfile.Value) (ids []string) {
	list := []yamlfile.Value{v}
	if !v.IsText() {
		list = items(v, tasklist.MaxTasks)
	}
	for _, item := range list {
		if !item.Given() {
			v.Errorf("%s has an empty entry", v.Name())
		}
		if id := readID(item); id != "" {
			ids = append(ids, id)
		}
	}
	return ids
}

// coordinates reads a position with as many numbers as the site has axes.
func (r *pointReader) coordinates(v yamlfile.Value) (geom.Vec, bool) {
	numbers, ok := v.Numbers()
	switch n := len(numbers); {
	case !ok:
	case r.dimensions == 3 && n != 3:
		v.Errorf("%s must be [x, y, z], as the site is in space, but has %s", v.Name(), prose.Count(n, "number"))
	case r.dimensions == 2 && n != 2 || n < 2 || n > 3:
		v.Errorf("%s must be [x, y] in the plane, but has %s", v.Name(), prose.Count(n, "number"))
	default:
		return geom.FromSlice(numbers), allInRange(v, numbers, -tasklist.MaxCoordinate, tasklist.MaxCoordinate)
	}
	return geom.Vec{}, false
}

func (r *pointReader) heading(v yamlfile.Value) float64 {
	heading := number(v, 0, -1000, 1000)
	r.doubtDegrees(v.Place(), heading)
	return heading
}

func (r *pointReader) doubtDegrees(at problem.Place, heading float64) {
	if math.Abs(heading) > 2*math.Pi+0.02 {
		r.problems.Warnf(at, "heading %v is more than a full turn; headings are in radians, and %[1]v° is %.4f", heading, heading*math.Pi/180)
	}
}

// readID returns "" for an id that is missing or unfit.
func readID(v yamlfile.Value) string {
	id, ok := v.Text()
	if err := tasklist.CheckID(id); ok && err != nil {
		v.Errorf("%v", err)
		return ""
	}
	return id
}

// entry opens one item of a list, and names it by its id if it has one.
func entry(v yamlfile.Value, kind string) (yamlfile.Fields, bool) {
	name := "the " + kind
	if id := v.Peek("id"); slices.Contains(keys[kind], "id") && id.Given() && !id.IsList() && !id.IsMapping() {
		text, _ := id.Text()
		name = kind + " " + problem.Quote(text)
	}
	if !v.Given() {
		v.Errorf("this %s is empty", kind)
	}
	return v.Named(name).Fields(keys[kind]...)
}

// items returns a list's items, or none if there are more than most.
func items(v yamlfile.Value, most int) []yamlfile.Value {
	list, _ := v.List()
	if len(list) > most {
		v.Errorf("there are %d %s; the limit is %d", len(list), v.Name(), most)
		return nil
	}
	return list
}
