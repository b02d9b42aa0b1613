// Package solver is the assigner's work in the background: it turns a snapshot
// into a routing problem, with travel times and reachability, and has a strategy
// solve that.
//
// It reads nothing but its Config and the snapshot, and takes only types from
// the planner's other parts. The same snapshots and seeds give the same solutions.
package solver

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/floor"
	"github.com/takt-fleet/takt/nodes/planner/internal/playout"
	"github.com/takt-fleet/takt/nodes/planner/internal/resource"
)

const (
	// RetryAfter is the seconds after which blocked tasks and failed solves are
	// tried anew, since vehicles may have moved out of a dead end unannounced.
	RetryAfter = 10
	// Above manyTasks, the search for a first plan gets firstIterations and no
	// more: the fleet stands while it runs. A large fleet gets fewer still.
	manyTasks, firstIterations = 300, 900_000
)

// Config is what all solves have in common.
type Config struct {
	Atlas     *roadmap.Atlas
	Vehicles  []vehicle.Spec
	Tick      float64 // s
	Strategy  *Strategy
	Objective task.Objective
	Settings  Settings // with the defaults filled in
	// Rehearse drives routes, given as indices into the scenario's tasks, in simulation.
	Rehearse func(routes [][]int) (Rehearsal, error)
}

// Solver is what is kept from one solve to the next. Only one may run at a time.
type Solver struct {
	config  Config
	travel  *travelTable
	crowded bool // see crowdedFleet

	resources *resource.Map // nil until the first solve
	player    playout.Player
	threads   int  // the most cores for the solve in hand; 0 means all
	rule      rule // that has built the best plans so far
	// handedOver has the ids of the tasks that a late vehicle was relieved of on its way to them.
	handedOver map[string]bool
	owed       int // iterations that a quick first plan has left to the solves after it

	// Where vehicles can go: round all blocks, and round broken vehicles alone.
	pastAll, pastBroken *access
	// Those two were made from these.
	blocks     *floor.Blocks
	ownStation []bool  // by vehicle: bays let it get to other stations than most of its reach group
	accessAt   float64 // on the job clock
}

// New returns a solver that has no travel times yet.
func New(config Config) *Solver {
	travel := newTravelTable(config.Atlas, len(config.Vehicles))
	crowded := config.crowded()
	if crowded {
		travel.roaming = crowdedFleet
	}
	if config.Objective != task.Makespan {
		travel.roaming = min(len(config.Vehicles), maxStandingBy)
	}
	travel.estimates.allowed = config.StartsQuickly()
	return &Solver{config: config, travel: travel, crowded: crowded, rule: firstRule}
}

// SolveFirst makes the job's first plan.
func (s *Solver) SolveFirst(snapshot *Snapshot, o routing.Options) *Solution {
	s.threads = o.Threads
	if s.config.Schedules(snapshot) {
		return s.newScheduled(snapshot).solve(o, true)
	}
	p := s.newProblem(snapshot)
	if p.empty() {
		return p.solution(p.present, nil)
	}
	o = p.boundFirst(o)
	if s.config.StartsQuickly() && len(p.Tasks) > manyTasks {
		o.Iterations = quickIterations
		s.owed = owedIterations
	}
	plan, err := s.config.Strategy.first(p, o)
	if plan.Routes == nil { // the fleet can work all the same
		plan, _ = solveOnce(p, o)
	}
	if plan.Routes == nil {
		return p.solution(p.present, err)
	}
	solution := p.solution(plan.Routes, err)
	solution.First = &plan
	return solution
}

// SolveAgain makes routes after tasks, vehicles or times have changed.
func (s *Solver) SolveAgain(snapshot *Snapshot, o routing.Options) *Solution {
	s.threads = o.Threads
	if s.config.Schedules(snapshot) {
		return s.newScheduled(snapshot).solve(o, false)
	}
	p := s.newProblem(snapshot)
	if p.empty() {
		s.owed = 0
		return p.solution(p.present, nil)
	}
	routes, err := s.config.Strategy.next(p, o)
	if err != nil {
		routes = p.present
	}
	return p.solution(routes, err)
}

// FirstPlan returns the strategy's first plan, with routes as indices into the
// scenario's tasks. It has no fallback, and a blocked task is an error.
func (s *Solver) FirstPlan(snapshot *Snapshot, o routing.Options) (Plan, error) {
	s.threads = o.Threads
	// The plan is for lone vehicles, and no later solve would put an estimate right.
	s.travel.estimates.allowed, s.crowded = false, false
	if s.config.Schedules(snapshot) {
		p := s.newScheduled(snapshot)
		plan := p.firstPlan(p.solve(o, true))
		return *plan, p.firstBlockage()
	}
	p := s.newProblem(snapshot)
	if err := p.firstBlockage(); err != nil {
		return Plan{}, err
	}
	plan, err := s.config.Strategy.first(p, p.boundFirst(o))
	if err != nil {
		return Plan{}, err
	}
	plan.Times = make([]float64, len(snapshot.Vehicles))
	for i, end := range p.newStage().times(plan.Routes) {
		plan.Times[p.vehicles[i]] = end
	}
	plan.Routes = p.scenarioRoutes(plan.Routes)
	return plan, nil
}

// firstBlockage returns the reason of the first blocked task, or nil.
func (p *problem) firstBlockage() error {
	for t, blockage := range p.blockages {
		if blockage.Reason != "" {
			return fmt.Errorf("task %q: %s", p.snapshot.Tasks[t].ID, blockage.Reason)
		}
	}
	return nil
}

// AsGiven is the solution with the routes of a rehearsal, which needs no times.
func AsGiven(snapshot *Snapshot, routes [][]int) *Solution {
	solution := &Solution{
		Routes:    make([][]Visit, len(routes)),
		Home:      make([]float64, len(routes)),
		Blockages: make([]book.Blockage, len(snapshot.Tasks)),
		First:     new(Plan),
	}
	index := make(map[int]int, len(snapshot.Tasks))
	for i, t := range snapshot.Tasks {
		index[t.ScenarioIndex] = i
	}
	for v, route := range routes {
		for _, scenarioIndex := range route {
			if t, open := index[scenarioIndex]; open {
				solution.Routes[v] = append(solution.Routes[v], Visit{Task: t})
			}
		}
	}
	return solution
}

// boundFirst limits the search for a first plan, unless the options do.
func (p *problem) boundFirst(o routing.Options) routing.Options {
	o.Iterations = cmp.Or(o.Iterations, p.config.Settings.Iterations)
	if o.Iterations == 0 && len(p.Tasks) > manyTasks {
		o.Iterations = firstIterations
	}
	return o
}

// placeTasks brings the travel times up to date, and returns the places of the snapshot's tasks.
func (s *Solver) placeTasks(snapshot *Snapshot) []routing.Task {
	points := make([]geom.Vec, 0, 2*len(snapshot.Vehicles)+len(snapshot.Tasks))
	for v := range snapshot.Vehicles {
		points = append(points, s.config.Vehicles[v].Bay)
	}
	for _, t := range snapshot.Tasks {
		points = append(points, t.At)
		if t.To != nil {
			points = append(points, *t.To)
		}
		for i := range t.Stops {
			points = append(points, t.Stops[i].At)
		}
	}
	points = append(points, snapshot.Demand...)
	for _, v := range snapshot.Vehicles {
		if v.Station != nil {
			points = append(points, *v.Station)
		}
		if v.Energy.Stop != nil {
			points = append(points, v.Energy.Stop.At)
		}
		if v.Standby != nil {
			points = append(points, *v.Standby)
		}
	}
	s.travel.cover(points)
	s.travel.checkRoutes(snapshot)
	places := make([]routing.Task, len(snapshot.Tasks))
	for i, t := range snapshot.Tasks {
		places[i] = routing.Task{At: s.travel.places[t.At], To: s.travel.places[t.End()]}
	}
	return places
}

// updateAccess finds anew where vehicles can go, if that may have changed.
func (s *Solver) updateAccess(snapshot *Snapshot, places []routing.Task) {
	ownStation := make([]bool, len(snapshot.Vehicles))
	note := func(place int) {
		for group, who := range s.travel.reachedBy[place-s.travel.roaming] {
			for _, v := range s.travel.groups[group].exceptions(who) {
				ownStation[v] = true
			}
		}
	}
	for t := range places {
		note(places[t].At)
		note(places[t].To)
		for _, stop := range snapshot.Tasks[t].Stops {
			note(s.travel.places[stop.At])
		}
	}
	upToDate := s.blocks == snapshot.Blocks && snapshot.Time < s.accessAt+RetryAfter && slices.Equal(ownStation, s.ownStation)
	if upToDate {
		return
	}
	s.blocks = snapshot.Blocks
	s.accessAt = snapshot.Time
	s.ownStation = ownStation
	s.pastAll = newAccess(s, snapshot.Blocks.All)
	s.pastBroken = newAccess(s, snapshot.Blocks.Broken)
}
