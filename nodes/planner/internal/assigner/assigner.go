// Package assigner decides when routes are made anew, gives the solver a
// snapshot to work on in the background, and enters its solution in the book.
//
// One solve runs at a time. What has happened since its snapshot was taken
// counts for more than its solution: a task with a permit stays where it is.
package assigner

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/delay"
	"github.com/takt-fleet/takt/nodes/planner/internal/energy"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
	"github.com/takt-fleet/takt/nodes/planner/internal/floor"
	"github.com/takt-fleet/takt/nodes/planner/internal/job"
	"github.com/takt-fleet/takt/nodes/planner/internal/solver"
)

const (
	// tasksPerSecond spaces solves out: after one with this many tasks, the next
	// waits a second.
	tasksPerSecond = 120
	// A large fleet's solves cost by its vehicles however few tasks are left, and are
	// bounded however many there are. Its waits are kept between these, in seconds.
	vehiclesPerSecond, longestGap = 200, 8
	// urgentShare is how much of that wait remains if work may be lying idle.
	urgentShare = 0.25
	// minDriftGap is the least seconds between solves for times alone, which never stop drifting.
	minDriftGap = 1.0
	// maxChanges bounds the count of changes, by which the least gain grows.
	maxChanges = 5
	// By how many tolerances a task's end may be off the plan. Estimates waver
	// more than measured times do, so they get more.
	measuredTolerances, estimatedTolerances = 1, 3
)

// Config is how routes are to be made.
type Config struct {
	solver.Config
	Seed    uint64
	Threads int // the most cores for any solve but the first; 0 means all
	// Routes, if not nil, are the first plan, as indices into the scenario's tasks.
	Routes [][]int
	Energy *energy.Manager
}

// Assigner keeps the routes fit for the tasks and vehicles that there are.
type Assigner struct {
	job    *job.Job
	fleet  *fleet.Fleet
	floor  *floor.Floor
	book   *book.Book
	config Config
	solver *solver.Solver // only the solve in hand may touch it
	delays *delay.Meter

	solving   *solve // nil if there is none
	solves    uint64
	lastSolve float64 // when it began
	gap       float64 // s from then to the next
	retryAt   float64 // when to try anew, as something was blocked; +Inf for never
	drifted   bool    // times differ from the plan
	changes   int     // of routes, since a task last ended

	scheduled bool // the last snapshot needed the scheduler
	stream    stream
	standbys  []*geom.Vec // by vehicle

	expectedStops map[book.Stop]solver.StopVisit // the first of each route, by the scheduler

	expectedHome []float64 // by vehicle, on the job clock
	choosing     []bool    // by vehicle: it is free, and its next task is being chosen
	backlog      bool      // tasks were left for vehicles that are not free yet
	trouble      string    // why the last solve failed
	firstTrouble string    // why the first plan is not all that its strategy makes
}

// solve is one run of the solver.
type solve struct {
	tasks    []*book.Task     // those of the snapshot, index for index
	time     float64          // of the snapshot, on the job clock
	solution *solver.Solution // nil while it runs
}

// New returns an assigner that has solved nothing.
func New(j *job.Job, vehicles *fleet.Fleet, obstacles *floor.Floor, tasks *book.Book, config Config) *Assigner {
	return &Assigner{
		job: j, fleet: vehicles, floor: obstacles, book: tasks, config: config,
		solver:       solver.New(config.Config),
		delays:       delay.NewMeter(config.Atlas),
		lastSolve:    math.Inf(-1),
		retryAt:      math.Inf(1),
		expectedHome: make([]float64, len(vehicles.Vehicles)),
		standbys:     make([]*geom.Vec, len(vehicles.Vehicles)),
		choosing:     make([]bool, len(vehicles.Vehicles)),
	}
}

// Solves returns how many solves have been started.
func (a *Assigner) Solves() uint64 { return a.solves }

// SolvePending reports whether a solve has been asked for, or is in hand.
func (a *Assigner) SolvePending() bool { return a.job.Due.Solve || a.solving != nil }

// HasBacklog reports whether tasks are in no route only because no vehicle is free yet.
func (a *Assigner) HasBacklog() bool { return a.backlog }

// ExpectedHome returns the job time at which the plan has a vehicle back in its bay.
func (a *Assigner) ExpectedHome(v *book.Assignee) float64 { return a.expectedHome[v.Index] }

// Troubles says what went wrong with the last solve, and with the first; "" for nothing.
func (a *Assigner) Troubles() [2]string { return [2]string{a.trouble, a.firstTrouble} }

// ShouldLinger reports whether a vehicle is likely to get another task where its route ends.
func (a *Assigner) ShouldLinger(v *book.Assignee) bool {
	return a.config.Strategy.OneByOne && a.backlog && len(v.Route) > 0 && v.Availability == fleet.Available
}

// AwaitsNextTask reports whether a vehicle lingers while its next task is being chosen.
func (a *Assigner) AwaitsNextTask(v *book.Assignee) bool {
	return a.choosing[v.Index] && len(v.Route) == 0 && v.Lingering()
}

// Update takes in the tasks that have been completed, and a solve that has ended.
func (a *Assigner) Update() {
	a.measureDelays()
	for _, t := range a.book.TakeCompleted() {
		a.changes = 0
		a.compareWithPlan(t.Expected.Finish, t.Finish, measuredTolerances)
		if a.config.Strategy.OneByOne {
			a.choosing[t.Assignee.Index] = true
			a.job.Due.Solve = true
		}
	}
	if ended := a.solving; ended != nil && ended.solution != nil {
		a.solving = nil
		a.adopt(ended)
	}
}

// WatchDrift notes whether a vehicle's first task is bound to end off its planned time.
func (a *Assigner) WatchDrift(v *book.Assignee) {
	if len(v.Route) == 0 || v.Availability != fleet.Available || !a.job.Started {
		return
	}
	if visit, known := a.expectedStops[v.Route[0]]; known {
		a.compareWithPlan(visit.Finish, a.job.Time()+a.timeToLeave(v, visit), estimatedTolerances)
	} else {
		a.compareWithPlan(v.Route[0].Task.Expected.Finish, a.job.Time()+a.timeToFinish(v), estimatedTolerances)
	}
}

func (a *Assigner) compareWithPlan(planned, finish, tolerances float64) {
	offPlan := math.Abs(finish-planned) > tolerances*a.config.Settings.Tolerance
	// The scheduler's times decide on lateness and on what waits for what, so they must stay true.
	if offPlan && (a.config.Strategy.FollowsDrift || a.scheduled) {
		a.drifted = true
	}
}

// SolveIfDue starts a solve in the background, if one is due.
func (a *Assigner) SolveIfDue() {
	j := a.job
	since := j.Now - a.lastSolve
	if j.Now >= a.retryAt || since >= solver.RetryAfter && a.mayBeCutOff() {
		j.Due.Solve = true
	}
	dueForChange := j.Due.Solve && since >= a.gap*urgentShare
	dueForDrift := a.drifted && since >= max(a.gap, minDriftGap)
	if (dueForChange || dueForDrift) && a.solving == nil && a.knowsEnough() {
		a.startSolve()
	}
}

// mayBeCutOff reports whether a block may keep a vehicle from the first stop of its route.
// A solve judges that from where the vehicle then was. It may since have been carried or
// driven to the other side of a block, which only the coordinator's lack of a path shows.
func (a *Assigner) mayBeCutOff() bool {
	return len(a.floor.Blocks.All) > 0 && slices.ContainsFunc(a.book.Assignees, func(v *book.Assignee) bool {
		hasNoPath := !v.Active() && v.Progress.Task == ""
		return len(v.Route) > 0 && v.Availability == fleet.Available && hasNoPath
	})
}

// knowsEnough reports whether enough is known of the vehicles to plan for them.
func (a *Assigner) knowsEnough() bool {
	j := a.job
	allInBays := !j.Planned && !j.Preceded // as in any new job
	underWay := a.solves > 0 && !j.Auditing
	return allInBays || underWay || j.Uptime() > job.StartWait || a.fleet.AllHeard()
}

func (a *Assigner) startSolve() {
	j := a.job
	snapshot, tasks := a.snapshot()
	started := &solve{tasks: tasks, time: snapshot.Time}
	run := a.chooseSolve(snapshot)
	j.Out.Jobs = append(j.Out.Jobs, messages.Background{Kind: "solve", Run: func() func() {
		solution := run()
		return func() { started.solution = solution }
	}})
	j.Due.Solve = false
	a.solving = started
	a.solves++
	a.drifted = false
	a.retryAt = math.Inf(1)
	a.lastSolve = j.Now
	if !a.config.Strategy.OneByOne {
		a.gap = float64(len(snapshot.Tasks)) / tasksPerSecond
	}
	if a.scheduled {
		a.gap = 0 // its effort is bounded
	}
	if a.config.StartsQuickly() {
		a.gap = max(min(a.gap, longestGap), float64(len(snapshot.Vehicles))/vehiclesPerSecond)
	}
}

// chooseSolve returns the work for the background, which shares nothing with a step.
func (a *Assigner) chooseSolve(snapshot *solver.Snapshot) func() *solver.Solution {
	s, given := a.solver, a.config.Routes
	options := routing.Options{Seed: a.config.Seed + a.solves}
	switch {
	case a.job.Planned:
		options.Threads = a.config.Threads
		return func() *solver.Solution { return s.SolveAgain(snapshot, options) }
	case given != nil:
		return func() *solver.Solution { return solver.AsGiven(snapshot, given) }
	}
	return func() *solver.Solution { return s.SolveFirst(snapshot, options) }
}

// FirstPlan solves for the open tasks at once, and changes no route.
func (a *Assigner) FirstPlan(options routing.Options) (solver.Plan, error) {
	snapshot, tasks := a.snapshot()
	plan, err := a.solver.FirstPlan(snapshot, options)
	a.addCharging(&plan, tasks)
	return plan, err
}
