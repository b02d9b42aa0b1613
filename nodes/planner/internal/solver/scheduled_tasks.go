package solver

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/nodes/planner/internal/schedule"
)

const (
	// agePeriod is the seconds of waiting after which a task's further waiting counts twice.
	agePeriod = 300.0
	// The scheduler's times know little of traffic, so it aims to keep a limit with
	// time to spare: marginShare of the time until then, within these seconds.
	marginShare, leastMargin, mostMargin = 0.08, 4.0, 10.0
)

// unlisted is the number of a task that is not the Problem's.
const unlisted = -1

// scheduled is a snapshot put as the scheduler's problem. Times are seconds from the snapshot's.
type scheduled struct {
	*problem // which vehicles can do which tasks; its own Problem stays empty
	schedule.Problem

	listed      []int // the snapshot's index of each of the Problem's tasks
	anyDeadline bool

	// These go by the snapshot's indices.
	stops   [][]task.Stop // with the work of the first vehicle
	numbers []int         // each task's index in the Problem, or unlisted
	aside   [][]StopVisit // what the vehicles that take no new tasks have yet to do
}

func (s *Solver) newScheduled(snapshot *Snapshot) *scheduled {
	p := &scheduled{problem: s.survey(snapshot)}
	p.Objective = s.config.Objective
	// In a queue every other route looks better, as its delays are not known yet.
	// So each change must gain twice as much as the last, until a task ends.
	p.LeastGain = math.Ldexp(s.config.Settings.Tolerance, snapshot.Changes)
	for t := range snapshot.Tasks {
		stops, _ := snapshot.Tasks[t].StopsFor(&s.config.Vehicles[0])
		p.stops = append(p.stops, stops)
	}
	p.setAside()
	p.listStops()
	p.listVehicles()
	p.addCharging()
	return p
}

// stopsLeft returns the stops of a task that are not made yet, as a vehicle would make them.
func (t *Task) stopsLeft(v *vehicle.Spec) []task.Stop {
	stops, _ := t.StopsFor(v)
	return stops[t.Made:]
}

// setAside times the tasks that are in the hands of vehicles that are not the Problem's.
func (p *scheduled) setAside() {
	p.aside = make([][]StopVisit, len(p.snapshot.Vehicles))
	for v, state := range p.snapshot.Vehicles {
		if p.work[v] != nil {
			continue
		}
		var place int
		for _, next := range state.Stops {
			t := &p.snapshot.Tasks[next.Task]
			if !t.Started {
				continue
			}
			stop := t.stopsLeft(&p.config.Vehicles[v])[next.Index-t.Made]
			visit := StopVisit{Stop: next, Start: state.TimeToArrive, Finish: state.TimeToArrive + stop.Work}
			if t.Begun {
				visit.Finish = state.TimeToLeave
			}
			if before := len(p.aside[v]); before > 0 {
				visit.Start = p.aside[v][before-1].Finish + p.travel.matrix(v).At(place, p.travel.places[stop.At])
				visit.Finish = visit.Start + stop.Work
			}
			place = p.travel.places[stop.At]
			p.aside[v] = append(p.aside[v], visit)
		}
	}
}

// listStops puts the tasks that can be planned into the Problem.
func (p *scheduled) listStops() {
	tasks := p.snapshot.Tasks
	wanted := make([]bool, len(tasks))
	for t := range tasks {
		if holder := tasks[t].Holder; holder != NoHolder {
			wanted[t] = p.work[holder] != nil && slices.ContainsFunc(p.snapshot.Vehicles[holder].Stops, func(s Stop) bool { return s.Task == t })
		} else {
			wanted[t] = p.blockages[t].Reason == ""
		}
	}
	endsAside := map[int]float64{}
	for _, visit := range slices.Concat(p.aside...) {
		if p.blockages[visit.Task].Reason == "" {
			endsAside[visit.Task] = visit.Finish
		}
	}
	p.dropFollowers(wanted, endsAside)
	p.numbers = slices.Repeat([]int{unlisted}, len(tasks))
	for t := range tasks {
		if wanted[t] {
			p.numbers[t] = len(p.listed)
			p.listed = append(p.listed, t)
		}
	}
	p.Tasks = make([]schedule.Task, len(p.listed))
	for i, t := range p.listed {
		p.Tasks[i] = p.describe(t, endsAside)
	}
}

// dropFollowers leaves out the tasks that follow one whose end cannot be foreseen, and says so.
func (p *scheduled) dropFollowers(wanted []bool, endsAside map[int]float64) {
	tasks := p.snapshot.Tasks
	for dropped := true; dropped; {
		dropped = false
		for t := range tasks {
			if !wanted[t] || tasks[t].Holder != NoHolder {
				continue
			}
			if tasks[t].Unready {
				wanted[t], dropped = false, true
			}
			for _, before := range tasks[t].Follows {
				if _, ends := endsAside[before]; ends || wanted[before] {
					continue
				}
				wanted[t], dropped = false, true
				if cause := p.blockages[before]; cause.Reason != "" {
					p.blockages[t] = passing("it follows task %q, which is blocked", tasks[before].ID)
					p.blockages[t].Hopeless = cause.Hopeless
				}
			}
		}
	}
}

func (p *scheduled) describe(index int, endsAside map[int]float64) schedule.Task {
	t, now := &p.snapshot.Tasks[index], p.snapshot.Time
	described := schedule.Task{Priority: min(t.Priority, schedule.Overdue-1), Age: t.Waited / agePeriod, InHand: t.Made > 0}
	if t.Overdue {
		described.Priority = schedule.Overdue
	}
	for _, stop := range p.stops[index][t.Made:] {
		next := schedule.Stop{Place: p.travel.places[stop.At], Load: stop.Load, Earliest: stop.Earliest - now, Due: math.Inf(1)}
		next.Latest = p.aimFor(stop.Latest, &next)
		described.Stops = append(described.Stops, next)
	}
	first, last := &described.Stops[0], &described.Stops[len(described.Stops)-1]
	last.Due = p.aimFor(t.Due, last)
	if t.Begun { // its start lies in the past
		first.Earliest = math.Inf(-1)
		first.Latest = math.Inf(1)
	}
	if t.Holder != NoHolder {
		return described
	}
	for _, before := range t.Follows {
		if p.numbers[before] == unlisted {
			first.Earliest = max(first.Earliest, endsAside[before])
		} else {
			described.After = append(described.After, p.numbers[before])
		}
	}
	return described
}

// aimFor returns the time to plan for, given one of a stop's limits on the job
// clock. Half of the margin is spare, so that no stop gives up all of its own for the others'.
func (p *scheduled) aimFor(limit *float64, stop *schedule.Stop) float64 {
	if limit == nil {
		return math.Inf(1)
	}
	p.anyDeadline = true
	left := *limit - p.snapshot.Time
	window := max(left-stop.Earliest, 0)
	margin := min(max(marginShare*left, leastMargin), mostMargin, window)
	stop.Spare = max(stop.Spare, margin/2)
	return left - margin
}

// workOf returns the seconds that a vehicle needs for each stop of the Problem's tasks.
func (p *scheduled) workOf(v int) [][]float64 {
	work := make([][]float64, len(p.listed))
	for i, t := range p.listed {
		// A task that a vehicle holds is bound to it, so its entry misleads no other.
		if task := &p.snapshot.Tasks[t]; p.can(v, t) || task.Holder != NoHolder {
			for _, stop := range task.stopsLeft(&p.config.Vehicles[v]) {
				work[i] = append(work[i], stop.Work)
			}
		}
	}
	return work
}
