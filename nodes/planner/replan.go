package planner

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/messages"
)

// tasksPerSecond spaces solves out: after one with this many tasks, the next
// waits a second, or a quarter of that if work is lying idle.
const tasksPerSecond = 120

// maxChanges bounds the count of changes, by which the least gain grows.
const maxChanges = 5

// replanning is when to solve, and the solve in hand.
type replanning struct {
	needed   bool    // tasks, vehicles or blocks have changed
	drifted  bool    // times differ from the plan
	again    float64 // when to try anew, as something was blocked; +Inf for never
	last     float64 // when the last solve began
	viewTime float64 // the same, on the job clock
	gap      float64 // s
	count    uint64
	changes  int // of routes, since a task last ended

	entries      []*entry // the tasks of the view being solved; nil if there is none
	result       *outcome
	backlog      bool   // tasks were left for vehicles that are not free yet
	firstTrouble string // why the first plan is not all that its strategy makes
	trouble      string // why the last solve failed
}

// replan starts a solve if one is due.
func (p *Planner) replan() {
	r := &p.solving
	r.needed = r.needed || p.now >= r.again
	since := p.now - r.last
	due := r.needed && since >= r.gap/4 || r.drifted && since >= max(r.gap, 1)
	if !due || r.entries != nil || !p.oriented() {
		return
	}
	w := p.survey()
	r.needed, r.drifted, r.again, r.last = false, false, math.Inf(1), p.now
	r.entries, r.viewTime = append([]*entry{}, p.tasks.open...), w.time
	if r.count++; !p.strategy.oneByOne {
		r.gap = float64(len(w.tasks)) / tasksPerSecond
	}
	desk, first, options := p.desk, !p.job.Planned, routing.Options{Seed: p.config.Seed + r.count - 1}
	if !first {
		options.Threads = p.config.Threads
	}
	p.out.Jobs = append(p.out.Jobs, messages.Background{Kind: "solve", Run: func() func() {
		var result *outcome
		if first && desk.config.Routes != nil {
			result = asGiven(w, desk.config.Routes)
		} else {
			result = desk.solve(w, first, options)
		}
		return func() { r.result = result }
	}})
}

// asGiven is the outcome with the routes of a rehearsal, which needs no times.
func asGiven(w *view, routes [][]int) *outcome {
	out := &outcome{routes: make([][]visit, len(routes)), ends: make([]float64, len(routes)),
		verdicts: make([]verdict, len(w.tasks)), first: new(Plan)}
	index := make(map[int]int, len(w.tasks))
	for i, t := range w.tasks {
		index[t.listed] = i
	}
	for v, route := range routes {
		for _, listed := range route {
			if t, open := index[listed]; open {
				out.routes[v] = append(out.routes[v], visit{task: t})
			}
		}
	}
	return out
}

// adoptRoutes takes over a finished solve. What has happened since its view was
// taken counts for more: a task with a permit stays where it is.
func (p *Planner) adoptRoutes() {
	r := &p.solving
	result, entries := r.result, r.entries
	r.result, r.entries, r.backlog, r.trouble = nil, nil, false, ""
	if result.err != nil {
		r.trouble, r.again = "planning failed: "+result.err.Error(), p.now+retry
		if p.out.Note("%s", r.trouble); result.first != nil {
			r.firstTrouble = "the first plan is a fallback: " + result.err.Error()
		}
	}
	for _, t := range result.lost {
		if e := entries[t]; e.permit != "" && !e.started && !e.vehicle.withdrawing {
			p.withdraw(e.vehicle)
			r.needed = true
		}
	}
	for _, e := range entries {
		if !e.final() && e.permit == "" {
			e.vehicle = nil
		}
	}
	changed := false
	for i, v := range p.fleet {
		changed = p.adoptRoute(v, result.routes[i], entries) || changed
		v.end, v.choosing = result.ends[i], v.choosing && r.needed
	}
	for t, e := range entries {
		if e.final() || e.stranded() {
			continue
		}
		if e.verdict = result.verdicts[t]; e.reason != "" {
			r.again = p.now + retry
		}
		r.backlog = r.backlog || e.vehicle == nil && e.reason == ""
		p.tasks.touch(e)
	}
	if plan := result.first; plan != nil {
		p.job.Planned, p.job.PlannedMakespan, p.job.Rounds, p.job.Regret = true, plan.Makespan, plan.Rounds, plan.Regret
		if p.job.PlannedMakespan > 0 {
			p.job.PlannedMakespan += r.viewTime
		}
		p.jobUnsaved = true
	} else if changed && !p.strategy.oneByOne {
		p.job.Replans++
		r.changes = min(r.changes+1, maxChanges)
		p.jobUnsaved = true
	}
	p.routed, p.changed = true, true
}

func (p *Planner) adoptRoute(v *member, visits []visit, entries []*entry) (changed bool) {
	var route []*entry
	if v.held != nil && !v.withdrawing {
		route = append(route, v.held)
	}
	for _, visit := range visits {
		e := entries[visit.task]
		if e.final() || e.permit != "" && e != v.held {
			continue
		}
		start := visit.start
		if e.started {
			start = e.start
		}
		e.expected, e.carry, e.pinned = messages.Planned{Task: e.ID, Start: start, Finish: visit.finish}, visit.carry, visit.pinned
		if e.plannedVehicle == "" {
			e.plannedVehicle, e.planned = v.ID, e.expected
		}
		if e.permit == "" && v.absence == present && !(p.strategy.oneByOne && len(route) > 0) {
			e.vehicle, route = v, append(route, e)
		}
	}
	if slices.Equal(route, v.route) {
		return false
	}
	v.route, v.stale = route, true
	p.saveRoute(v)
	return true
}

// compare notes that a task has ended, or is bound to end, at the given job time.
func (p *Planner) compare(e *entry, finish, tolerances float64) {
	if p.strategy.compares && math.Abs(finish-e.expected.Finish) > tolerances*p.config.Settings.Tolerance {
		p.solving.drifted = true
	}
}
