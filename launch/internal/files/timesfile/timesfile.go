// Package timesfile reads a times file: work and travel times that a user has
// measured, for planning without a site.
package timesfile

import (
	"fmt"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

const (
	maxVehicles = 2000
	maxTasks    = 1700 // one matrix then has nearly all the values that a YAML file may
	maxSeconds  = 1e9
)

// Times is a file's content. Place i is the station of task i, and the last place is the base.
type Times struct {
	Vehicles, Tasks []string
	Low             *routing.Problem
	High            *routing.Problem // with travel_max; nil if the file has none
}

// Parse reads a text; name is for messages. It returns nil and no error for
// YAML that has no "times" at its top, and so is no times file.
func Parse(name, text string) (*Times, error) {
	var problems problem.List
	top := yamlfile.Parse(name, text, &problems)
	if !top.Peek("times").Given() {
		return nil, problems.Err()
	}
	outer, _ := top.Fields("version", "times")
	outer.Get("version").Int(1, 1)
	fields, ok := outer.Get("times").Fields("vehicles", "tasks", "work", "travel", "travel_max")
	if !ok {
		return nil, problems.Err()
	}
	vehicles, tasks := fields.Need("vehicles"), fields.Need("tasks")
	t := &Times{Vehicles: ids(vehicles, "vehicle"), Tasks: ids(tasks, "task")}
	if vehicles.IsList() && (len(t.Vehicles) == 0 || len(t.Vehicles) > maxVehicles) {
		vehicles.Errorf("there are %d vehicles; there must be from 1 to the limit of %d", len(t.Vehicles), maxVehicles)
	}
	if len(t.Tasks) > maxTasks {
		tasks.Errorf("there are %d tasks, more than the limit of %d", len(t.Tasks), maxTasks)
	}
	if err := problems.Err(); err != nil {
		return nil, err
	}

	n := len(t.Tasks)
	t.Low = &routing.Problem{Vehicles: slices.Repeat([]routing.Vehicle{{Start: n, End: n}}, len(t.Vehicles))}
	for i := range n {
		t.Low.Tasks = append(t.Low.Tasks, routing.Task{At: i, To: i})
	}
	work := fields.Need("work")
	t.eachVehicle(work, func(i int, v yamlfile.Value) { t.Low.Vehicles[i].Work = t.work(v) })
	t.eachVehicle(fields.Need("travel"), func(i int, v yamlfile.Value) { setTravel(t.Low, i, t.matrix(v, nil)) })
	if err := problems.Err(); err != nil {
		return nil, err
	}
	for task, id := range t.Tasks {
		if !slices.ContainsFunc(t.Low.Vehicles, func(v routing.Vehicle) bool { return !math.IsInf(v.Work[task], 1) }) {
			work.Errorf("no vehicle can do task %s: its work is null for all", problem.Quote(id))
		}
	}
	if upper := fields.Get("travel_max"); upper.Given() {
		t.High = &routing.Problem{Vehicles: slices.Clone(t.Low.Vehicles), Tasks: t.Low.Tasks}
		t.eachVehicle(upper, func(i int, v yamlfile.Value) { setTravel(t.High, i, t.matrix(v, t.Low.Vehicles[i].Travel)) })
	}
	if err := problems.Err(); err != nil {
		return nil, err
	}
	return t, nil
}

func ids(list yamlfile.Value, kind string) []string {
	items, _ := list.List()
	ids, seen := make([]string, len(items)), map[string]bool{}
	for i, item := range items {
		id, ok := item.Text()
		switch {
		case !item.Given() || ok && id == "":
			item.Errorf("%s %d has no id", kind, i+1)
		case ok && seen[id]:
			item.Errorf("%s %s is listed twice", kind, problem.Quote(id))
		}
		ids[i], seen[id] = id, true
	}
	return ids
}

// eachVehicle reads a mapping that must have an entry for every vehicle.
func (t *Times) eachVehicle(mapping yamlfile.Value, read func(vehicle int, v yamlfile.Value)) {
	fields, ok := mapping.Fields(t.Vehicles...)
	if !ok {
		return
	}
	for i, id := range t.Vehicles {
		if v := fields.Get(id); v.Given() {
			read(i, v.Named(fmt.Sprintf("%s of %s", mapping.Name(), problem.Quote(id))))
		} else if !fields.Mistyped(id) {
			mapping.Errorf("%s has nothing for vehicle %s", mapping.Name(), problem.Quote(id))
		}
	}
}

func (t *Times) work(v yamlfile.Value) []float64 {
	items, ok := v.List()
	if ok && len(items) != len(t.Tasks) {
		v.Errorf("%s has %d times; it needs %d, one for each task", v.Name(), len(items), len(t.Tasks))
	}
	work := make([]float64, len(items))
	for i, item := range items {
		work[i], _ = seconds(item)
	}
	return work
}

// matrix reads travel times; with low, upper ends for those.
func (t *Times) matrix(v yamlfile.Value, low *routing.Matrix) *routing.Matrix {
	size := len(t.Tasks) + 1
	rows, ok := v.List()
	if !ok {
		return nil
	}
	if len(rows) != size {
		v.Errorf("%s has %d rows; it needs %d, one for each task and the last for the base", v.Name(), len(rows), size)
		return nil
	}
	// The matrix is made only once the file has shown that many values.
	cells := make([][]yamlfile.Value, size)
	for i, row := range rows {
		if cells[i], ok = row.List(); len(cells[i]) != size {
			if ok || !row.Given() {
				row.Errorf("row %d of %s has %d times; it needs %d, one for each task and the last for the base", i+1, v.Name(), len(cells[i]), size)
			}
			return nil
		}
	}
	m := routing.NewMatrix(size)
	for from, row := range cells {
		for to, cell := range row {
			time, ok := seconds(cell)
			if !ok || from == to {
				continue
			}
			m.Set(from, to, time)
			if low == nil {
				continue
			}
			if least := low.At(from, to); math.IsInf(least, 1) != math.IsInf(time, 1) {
				cell.Errorf("%s from %s to %s must be null if its travel is, and only then", v.Name(), t.place(from), t.place(to))
			} else if m.At(from, to) < least {
				cell.Errorf("%s from %s to %s is %g, below its travel of %g", v.Name(), t.place(from), t.place(to), time, least)
			}
		}
	}
	return m
}

func (t *Times) place(i int) string {
	if i == len(t.Tasks) {
		return "the base"
	}
	return problem.Quote(t.Tasks[i])
}

// seconds reads a time; null is +Inf.
func seconds(v yamlfile.Value) (float64, bool) {
	if !v.Given() {
		return math.Inf(1), true
	}
	time, ok := v.Seconds()
	if ok && (time < 0 || time > maxSeconds) {
		v.Errorf("%s holds %g; a time must be from 0 to the limit of %g s, or null for what cannot be done", v.Name(), time, maxSeconds)
		return 0, false
	}
	return time, ok
}

// setTravel lets equal vehicles share one matrix, which the solver gains from.
func setTravel(p *routing.Problem, vehicle int, m *routing.Matrix) {
	for _, earlier := range p.Vehicles[:vehicle] {
		if m != nil && earlier.Travel != nil && m.Equal(earlier.Travel) {
			m = earlier.Travel
			break
		}
	}
	p.Vehicles[vehicle].Travel = m
}
