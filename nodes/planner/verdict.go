package planner

import (
	"fmt"
	"math"
)

// verdict says why a task cannot be done as things stand; the zero value, that it can.
type verdict struct {
	reason   string
	hopeless bool // no waiting will help: it takes a repair or an operator
}

// lone returns the seconds from the start of a task to its end, on an empty
// floor; +Inf if the vehicle may not do it, or has no way there.
func (d *draft) lone(vehicle, t int) float64 {
	work, allowed := d.view.tasks[t].WorkFor(&d.config.Vehicles[vehicle])
	m, places := d.chart.matrix(vehicle), d.places[t]
	if !allowed || !d.chart.reaches(vehicle, places.At) || !d.chart.reaches(vehicle, places.To) ||
		math.IsInf(m.At(d.bays[vehicle], places.At), 1) {
		return math.Inf(1)
	}
	if d.view.tasks[t].To != nil {
		work += m.At(places.At, places.To) + d.view.tasks[t].Unload
	}
	return work
}

// judge finds what each vehicle that can take work needs for each task, and a
// verdict on the tasks that none can do. Equal vehicles share a row.
func (d *draft) judge() {
	w := d.view
	for t := range w.tasks {
		if v := w.tasks[t].holder; v >= 0 {
			d.verdicts[t] = d.judgeHeld(v, t)
		}
	}
	named := map[string]bool{}
	for _, t := range w.tasks {
		for _, by := range t.By {
			named[by.Vehicle] = true
		}
	}
	type kind struct {
		side      *side
		id, group string
	}
	rows := map[kind][]float64{}
	possible := make([]bool, len(w.tasks))
	for v, s := range w.vehicles {
		if s.absence != present || d.stuck[v].reason != "" {
			continue
		}
		spec := &d.config.Vehicles[v]
		k := kind{side: d.passing.side(v, s.position)}
		if named[spec.ID] {
			k.id = spec.ID
		}
		if named[spec.Group] {
			k.group = spec.Group
		}
		if rows[k] == nil {
			rows[k] = make([]float64, len(w.tasks))
			for t := range w.tasks {
				if rows[k][t] = d.lone(v, t); d.passing.inWay(k.side, &w.tasks[t]) != "" {
					rows[k][t] = math.Inf(1)
				}
				possible[t] = possible[t] || !math.IsInf(rows[k][t], 1)
			}
		}
		d.vehicles, d.work[v] = append(d.vehicles, v), rows[k]
	}
	for t := range w.tasks {
		if !possible[t] && w.tasks[t].holder < 0 {
			d.verdicts[t] = d.explain(t)
		}
	}
}

// judgeHeld is about a task whose permit a vehicle has, so that no other can do it.
func (d *draft) judgeHeld(v, t int) verdict {
	s, task, id := &d.view.vehicles[v], &d.view.tasks[t], d.config.Vehicles[v].ID
	switch {
	case s.unsure && task.started:
		return verdict{fmt.Sprintf("its load may be on %s: an operator must say whether that vehicle is empty or loaded", id), true}
	case s.absence == broken && task.started && task.To != nil:
		return verdict{fmt.Sprintf("its load is on %s, which is broken down", id), true}
	case s.absence == silent && task.started:
		return verdict{reason: fmt.Sprintf("%s began it, and is silent", id)}
	case s.absence == silent:
		return verdict{reason: fmt.Sprintf("%s may have begun it, and is silent", id)}
	case s.absence != present && s.absence != parked:
		return verdict{}
	}
	block := d.passing.inWay(d.passing.side(v, s.position), task)
	if block == "" {
		return verdict{}
	}
	if !task.started {
		d.lost = append(d.lost, t)
		return verdict{}
	}
	wreck := d.broken.inWay(d.broken.side(v, s.position), task)
	if wreck != "" {
		block = wreck
	}
	d.stuck[v] = verdictOn(block, wreck != "")
	return verdict{fmt.Sprintf("its load is on %s, and %s", id, d.stuck[v].reason), wreck != ""}
}

func verdictOn(block string, wreck bool) verdict {
	if wreck {
		return verdict{block + " is broken down at the station or on the way to it", true}
	}
	return verdict{reason: block + " blocks the way"}
}

// explain says why no vehicle can do a task now. It is hopeless only if that
// holds for every vehicle.
func (d *draft) explain(t int) verdict {
	task := &d.view.tasks[t]
	var wreck, gone string
	for v, s := range d.view.vehicles {
		if math.IsInf(d.lone(v, t), 1) {
			continue
		}
		id := d.config.Vehicles[v].ID
		if s.absence.lasting() {
			gone = fmt.Sprintf("%s is %s", id, s.absence)
		} else if block := d.broken.inWay(d.broken.side(v, s.position), task); block != "" {
			wreck = block
		} else if d.stuck[v].hopeless {
			gone = id + " has a load that it cannot deliver"
		} else if d.stuck[v].reason != "" {
			return verdict{reason: fmt.Sprintf("it waits for %s, which has a load that it cannot deliver yet", id)}
		} else if s.absence != present {
			return verdict{reason: fmt.Sprintf("it waits for %s, which is %s", id, s.absence)}
		} else {
			return verdictOn(d.passing.inWay(d.passing.side(v, s.position), task), false)
		}
	}
	switch {
	case wreck != "":
		return verdictOn(wreck, true)
	case gone != "":
		return verdict{gone + ", and no other vehicle can do it", true}
	}
	return verdict{"no vehicle that may do it has a way there", true}
}
