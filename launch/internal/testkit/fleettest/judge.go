package fleettest

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
)

type pose struct {
	time     float64
	position geom.Vec
	heading  float64
	task     string // the one in hand
}

// track is one vehicle's poses in order. It stands before the first and after the last.
type track []pose

func (t track) at(time float64) geom.Vec {
	i := sort.Search(len(t), func(i int) bool { return t[i].time > time })
	if i == 0 || i == len(t) {
		return t[max(0, i-1)].position
	}
	return t[i-1].position.Lerp(t[i].position, (time-t[i-1].time)/(t[i].time-t[i-1].time))
}

// readTrace reads the whole rows of a trace that may still be growing.
func readTrace(text string, add func(vehicle string, p pose)) error {
	rows, err := csv.NewReader(strings.NewReader(text[:strings.LastIndexByte(text, '\n')+1])).ReadAll()
	for _, row := range rows[min(1, len(rows)):] {
		number := func(column int) float64 {
			x, failure := strconv.ParseFloat(row[column], 64)
			err = errors.Join(err, failure)
			return x
		}
		add(row[1], pose{number(0), geom.Vec{X: number(2), Y: number(3), Z: number(4)}, number(5), row[6]})
	}
	return err
}

// judge checks that nothing touched, that each task was done once, and that all
// came home. It returns the least gap between two bodies.
func judge(s *scenario.Scenario, tracks []track) (gap float64, err error) {
	gap = math.Inf(1)
	done := map[string]int{}
	for i, t := range tracks {
		v := &s.Vehicles[i]
		if len(t) == 0 || !near(v, t[0].position, v.Bay) || !near(v, t[len(t)-1].position, v.Bay) {
			return 0, fmt.Errorf("%s does not begin and end in its bay", v.ID)
		}
		began := 0
		for k := 1; k < len(t); k++ {
			if !s.Site.Clear(t[k-1].position, t[k].position, v.Radius) {
				return 0, fmt.Errorf("%s touched an obstacle at %v", v.ID, t[k].position)
			}
			if t[k].task == t[began].task {
				continue
			}
			if id := t[began].task; id != "" {
				done[id]++
				if err := checkWork(s, v, t[began], t[k]); err != nil {
					return 0, fmt.Errorf("%s, task %s: %w", v.ID, id, err)
				}
			}
			began = k
		}
		for k, other := range tracks[:i] {
			apart, at := nearest(t, other)
			if gap = min(gap, apart-v.Radius-s.Vehicles[k].Radius); gap <= 0 {
				return 0, fmt.Errorf("%s touched %s at %v", v.ID, s.Vehicles[k].ID, at)
			}
		}
	}
	for _, t := range s.Tasks {
		if done[t.ID] != 1 {
			return 0, fmt.Errorf("task %s was done %d times", t.ID, done[t.ID])
		}
	}
	return gap, nil
}

func near(v *vehicle.Spec, a, b geom.Vec) bool { return a.Dist(b) <= v.Tolerance+v.Tracking }

// checkWork judges a task from its first pose, and the first after it.
func checkWork(s *scenario.Scenario, v *vehicle.Spec, first, after pose) error {
	i := slices.IndexFunc(s.Tasks, func(t task.Task) bool { return t.ID == first.task })
	if i < 0 {
		return errors.New("nobody asked for it")
	}
	t := &s.Tasks[i]
	seconds, allowed := t.WorkFor(v)
	switch {
	case !allowed:
		return errors.New("it is not for this vehicle")
	case !near(v, first.position, t.At) || !near(v, after.position, t.End()):
		return fmt.Errorf("it began at %v and ended at %v", first.position, after.position)
	case t.Heading != nil && v.Drive == vehicle.Differential && math.Abs(geom.Turn(first.heading, *t.Heading)) > 0.05:
		return fmt.Errorf("it faced %.2f rad", first.heading)
	case after.time-first.time < (seconds+t.Unload)/2: // a driver on a busy machine reports the start late
		return fmt.Errorf("it was cut short after %.1f s", after.time-first.time)
	}
	return nil
}

// nearest returns how near two centres came, between poses too, and where.
func nearest(a, b track) (apart float64, at geom.Vec) {
	var times []float64
	for _, p := range slices.Concat(a, b) {
		times = append(times, p.time)
	}
	slices.Sort(times)
	apart, was := math.Inf(1), a[0].position.Sub(b[0].position)
	for _, time := range times {
		is := a.at(time).Sub(b.at(time))
		if d := geom.Nearest(geom.Vec{}, was, is).Len(); d < apart {
			apart, at = d, a.at(time)
		}
		was = is
	}
	return apart, at
}
