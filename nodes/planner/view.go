package planner

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
)

// view is a copy of all that a solve needs, so that Step can go on beside it.
type view struct {
	time     float64 // on the job clock
	vehicles []standing
	tasks    []openTask // those released, in listed order
	blocks   *blocks
	changes  int // of routes, since a task last ended
}

// standing is where one vehicle is, and what it is about.
type standing struct {
	absence  absence
	unsure   bool // of its load
	position geom.Vec
	speed    float64   // m/s
	station  *geom.Vec // where its last task ended, if it is still there
	route    []int     // indices into the view's tasks
	// Seconds until it is at its first task's station, or with an empty route in
	// its bay; and, once that task has begun, until it ends.
	arrival, left float64
}

type openTask struct {
	*task.Task
	listed    int // its index in the scenario, or −1
	holder    int // the vehicle that has its permit, or −1
	started   bool
	unloading bool
	overdue   bool // so many later tasks have overtaken it that it must go first
	pinned    bool // it was moved to the front for that
}

// blocks are what vehicles must go round. A value is replaced, never changed.
type blocks struct{ all, broken []roadmap.Block }

// survey takes the view. Its tasks are those of p.tasks.open, index for index.
func (p *Planner) survey() *view {
	open := p.tasks.tidy()
	w := &view{time: p.time(), changes: p.solving.changes, blocks: p.floor.blocks, tasks: make([]openTask, len(open)), vehicles: make([]standing, len(p.fleet))}
	for i, e := range open {
		if e.due == 0 { // never reached on a fixed list of tasks
			e.due = p.tasks.counts.Done + int64(2*len(open)+2*len(p.fleet)+8)
		}
		e.index = i
		w.tasks[i] = openTask{Task: e.Task, listed: e.listed, holder: -1, started: e.started,
			overdue: p.tasks.counts.Done > e.due, pinned: e.pinned}
		if e.permit != "" {
			work := e.vehicle.work()
			w.tasks[i].holder, w.tasks[i].unloading = e.vehicle.index, work != nil && work.Kind == messages.KindUnload
		}
	}
	for i, v := range p.fleet {
		s := standing{absence: v.absence, unsure: v.load.Doubt != "", position: v.position(), arrival: p.arrival(v), left: p.left(v)}
		if v.state != nil {
			s.speed = v.state.Velocity.Geom().Len()
		}
		if v.station != nil && v.near(*v.station) {
			s.station = v.station
		}
		for _, e := range v.route {
			s.route = append(s.route, e.index)
		}
		w.vehicles[i] = s
	}
	return w
}

// foretold returns the coordinator's seconds until the vehicle is at its next
// stop, if it has planned for that one.
func (p *Planner) foretold(v *member) (seconds float64, known bool) {
	next := ""
	if len(v.route) > 0 {
		next = v.route[0].ID
	}
	age := p.now - v.progressAt
	return max(v.progress.Arrival-age, 0), v.progress.Task == next && v.progress.Arrival >= 0 && age < trafficLife
}

// trafficLife is for how many seconds the coordinator's word on arrivals counts.
const trafficLife = 5

// arrival estimates the seconds until the vehicle is where it goes next.
func (p *Planner) arrival(v *member) float64 {
	goal, expected := v.Bay, v.end
	if len(v.route) > 0 {
		e := v.route[0]
		if goal, expected = e.At, e.expected.Start; e.started {
			goal, expected = e.End(), e.expected.Finish-e.Unload
		}
	}
	if v.near(goal) {
		return 0
	}
	seconds, known := p.foretold(v)
	if !known {
		seconds = expected - p.time()
	}
	return max(seconds, v.position().Dist(goal)/v.MaxSpeed.Most())
}

// left estimates the seconds until the vehicle's first task ends.
func (p *Planner) left(v *member) float64 {
	if len(v.route) == 0 {
		return 0
	}
	e, w := v.route[0], v.work()
	planned := e.expected.Finish - e.expected.Start
	switch {
	case w == nil && e.started:
		return max(e.expected.Finish-p.time(), 0)
	case w == nil:
		return p.arrival(v) + planned
	case w.Carrying():
		return p.arrival(v) + e.Unload
	case w.Kind == messages.KindLoad:
		return w.Left + e.carry + e.Unload
	}
	return w.Left
}
