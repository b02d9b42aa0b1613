package solver

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
)

const (
	// grantedTime is for how many seconds a moving vehicle's path cannot be
	// changed, since the coordinator has granted it that far.
	grantedTime = 1.0
	// committedTime is how many seconds before its arrival a vehicle keeps its
	// task, since its permit may be given while the solve runs.
	committedTime = 3.0
)

// problem is a snapshot put as the problem (8): the tasks that can still change
// hands, and the vehicles that can take them, each starting where and when its
// fixed tasks end. Times are seconds from the snapshot's.
type problem struct {
	*Solver
	routing.Problem
	snapshot *Snapshot

	vehicles, tasks []int   // the snapshot's index for each of the Problem's
	present         [][]int // the present routes, in the Problem's indices

	// These go by the snapshot's indices.
	places        []routing.Task
	bays          []int
	work          [][]float64
	fixed         [][]Visit
	taken         []bool          // the task is fixed, held or blocked, and so not the Problem's
	undeliverable []book.Blockage // why a vehicle cannot deliver its load
	blockages     []book.Blockage
	cutOff        []int
}

// survey finds which vehicles can do which tasks, and why none can do some.
func (s *Solver) survey(snapshot *Snapshot) *problem {
	s.prepareModel(snapshot)
	vehicles, tasks := len(snapshot.Vehicles), len(snapshot.Tasks)
	p := &problem{
		Solver:        s,
		snapshot:      snapshot,
		places:        s.placeTasks(snapshot),
		bays:          make([]int, vehicles),
		work:          make([][]float64, vehicles),
		fixed:         make([][]Visit, vehicles),
		taken:         make([]bool, tasks),
		undeliverable: make([]book.Blockage, vehicles),
		blockages:     make([]book.Blockage, tasks),
	}
	s.updateAccess(snapshot, p.places)
	for v := range vehicles {
		p.bays[v] = s.travel.places[s.config.Vehicles[v].Bay]
	}
	p.findWork()
	return p
}

func (s *Solver) newProblem(snapshot *Snapshot) *problem {
	p := s.survey(snapshot)
	for t := range snapshot.Tasks {
		p.taken[t] = snapshot.Tasks[t].Holder != NoHolder || p.blockages[t].Reason != ""
	}
	for v, state := range snapshot.Vehicles {
		if len(state.Route) > 0 && snapshot.Tasks[state.Route[0]].Started {
			p.fixed[v] = []Visit{p.visit(v, state.Route[0], 0)}
			p.fixed[v][0].Finish = state.TimeToFinish
		}
	}
	p.placeVehicles()
	if !s.config.Strategy.OneByOne {
		p.pinOverdue()
	}
	p.listTasks()
	return p
}

func (p *problem) empty() bool { return len(p.Vehicles) == 0 || len(p.Tasks) == 0 }

func (p *problem) visit(v, t int, start float64) Visit {
	carry := p.travel.matrix(v).At(p.places[t].At, p.places[t].To)
	return Visit{Task: t, Start: start, Finish: start + p.loneTime(v, t), CarryTime: carry, Pinned: p.snapshot.Tasks[t].Pinned}
}

func (p *problem) can(v, t int) bool { return !math.IsInf(p.work[v][t], 1) }

// placeVehicles decides where and when each vehicle's free route starts.
func (p *problem) placeVehicles() {
	tasks := p.snapshot.Tasks
	// To turn a vehicle round is an option only if all can have it.
	anyOverdue := slices.ContainsFunc(tasks, func(t Task) bool { return t.Overdue })
	mayTurnRound := !p.config.Strategy.OneByOne && len(p.vehicles) <= min(p.travel.roaming, maxRoaming) && !anyOverdue
	var roaming []int
	var latest map[int]bool
	if !anyOverdue {
		latest = p.latest()
	}
	reserved := len(latest) // of the places for roaming vehicles
	p.Vehicles = make([]routing.Vehicle, len(p.vehicles))
	for i, v := range p.vehicles {
		state, r := &p.snapshot.Vehicles[v], &p.Vehicles[i]
		*r = routing.Vehicle{Travel: p.travel.matrix(v), Start: p.bays[v], End: p.bays[v]}
		if len(state.Route) > 0 && p.fixed[v] == nil {
			first := state.Route[0]
			committed := !(mayTurnRound || latest[v]) || state.TimeToArrive < committedTime || tasks[first].Holder == v
			if committed && p.can(v, first) {
				p.fixed[v] = []Visit{p.visit(v, first, state.TimeToArrive)}
				p.taken[first] = true
			}
		}
		switch spec := &p.config.Vehicles[v]; {
		case p.fixed[v] != nil:
			r.Start = p.places[p.fixed[v][0].Task].To
			r.Ready = p.fixed[v][0].Finish
			for _, t := range state.Route[1:] {
				if tasks[t].Pinned && p.can(v, t) {
					p.pin(i, t)
				}
			}
		case state.Station != nil:
			r.Start = p.travel.places[*state.Station]
		case state.Position.Dist(spec.Bay) <= spec.Reach(): // it starts in its bay
		case latest[v] || len(roaming)+reserved < p.travel.roaming:
			if latest[v] {
				reserved--
			}
			r.Start = len(roaming)
			roaming = append(roaming, v)
		case len(state.Route) == 0: // it can at least go by way of its bay
			r.Ready = state.TimeToArrive
		default:
			r.Ready = site.Span(state.Position, spec.Bay).Len() / spec.MaxSpeed.Most()
		}
	}
	p.travel.roam(roaming, p.snapshot.Vehicles, p.firstPlaces)
	for i, v := range p.vehicles {
		if p.Vehicles[i].Start < p.travel.roaming {
			p.chargeTurning(&p.Vehicles[i], v)
		}
	}
}

// firstPlaces returns the places that a vehicle with no fixed task may go to first.
func (p *problem) firstPlaces(v int) []int {
	places := []int{p.bays[v]}
	for t := range p.places {
		places = append(places, p.places[t].At)
	}
	return places
}

// chargeTurning makes a roaming vehicle's way to its present goal take as long
// as it is expected to, and every other way longer by what it costs to turn off.
func (p *problem) chargeTurning(r *routing.Vehicle, v int) {
	state, m := &p.snapshot.Vehicles[v], r.Travel
	if math.IsInf(m.At(r.Start, r.End), 1) { // it stands off the roadmap
		r.Start = r.End
		return
	}
	if p.config.Strategy.OneByOne {
		return
	}
	goal := r.End
	if len(state.Route) > 0 {
		goal = p.places[state.Route[0]].At
	}
	lone := m.At(r.Start, goal)
	braking := state.Speed / p.config.Vehicles[v].MaxAccel.Least()
	expected := max(state.TimeToArrive, lone-braking/2)
	delay := max(expected-lone, 0)
	if p.crowded {
		delay = min(delay, sharedDelay)
	}
	turning := braking/2 + grantedTime + delay
	if len(state.Route) == 0 { // what holds it up on its way home need not elsewhere
		turning = braking/2 + min(grantedTime, state.Speed)
	}
	for place := p.travel.roaming; place < m.Size(); place++ {
		m.Set(r.Start, place, m.At(r.Start, place)+turning)
	}
	m.Set(r.Start, goal, expected)
}

// pin puts a task at the end of the fixed ones of the Problem's vehicle i.
func (p *problem) pin(i, t int) {
	v, r := p.vehicles[i], &p.Vehicles[i]
	next := p.visit(v, t, r.Ready+r.Travel.At(r.Start, p.places[t].At))
	next.Pinned = true
	p.fixed[v] = append(p.fixed[v], next)
	p.taken[t] = true
	r.Start = p.places[t].To
	r.Ready = next.Finish
}

// pinOverdue gives each overdue task, oldest first, to the vehicle that can end
// it soonest. The makespan alone would let it wait for as long as tasks arrive.
func (p *problem) pinOverdue() {
	for t := range p.snapshot.Tasks {
		if p.taken[t] || !p.snapshot.Tasks[t].Overdue {
			continue
		}
		best, soonest := -1, math.Inf(1)
		for i, r := range p.Vehicles {
			if end := r.Ready + r.Travel.At(r.Start, p.places[t].At) + p.work[p.vehicles[i]][t]; end < soonest {
				best, soonest = i, end
			}
		}
		if best >= 0 {
			p.pin(best, t)
		}
	}
}

// listTasks puts the tasks that are not taken into the Problem.
func (p *problem) listTasks() {
	numbers := make([]int, len(p.taken))
	for t, taken := range p.taken {
		if !taken {
			numbers[t] = len(p.tasks)
			p.tasks = append(p.tasks, t)
			p.Tasks = append(p.Tasks, p.places[t])
		}
	}
	p.present = make([][]int, len(p.vehicles))
	if len(p.tasks) == 0 {
		return
	}
	rows := map[*float64][]float64{} // equal vehicles go on sharing theirs
	for i, v := range p.vehicles {
		key := &p.work[v][0]
		if rows[key] == nil {
			row := make([]float64, len(p.tasks))
			for number, t := range p.tasks {
				row[number] = p.work[v][t]
			}
			rows[key] = row
		}
		p.Vehicles[i].Work = rows[key]
		for _, t := range p.snapshot.Vehicles[v].Route {
			if !p.taken[t] && p.can(v, t) {
				p.present[i] = append(p.present[i], numbers[t])
			}
		}
	}
}

// solution joins the Problem's routes to the fixed tasks, with their times.
func (p *problem) solution(routes [][]int, err error) *Solution {
	s := &Solution{Routes: p.fixed, Home: make([]float64, len(p.fixed)), Blockages: p.blockages, CutOff: p.cutOff, Err: err, Rough: p.owed > 0}
	for i, v := range p.vehicles {
		r := p.Vehicles[i]
		place, clock := r.Start, r.Ready
		for _, t := range routes[i] {
			next := p.visit(v, p.tasks[t], clock+r.Travel.At(place, p.Tasks[t].At))
			next.Pinned = false
			s.Routes[v] = append(s.Routes[v], next)
			place, clock = p.Tasks[t].To, next.Finish
		}
		clock += r.Travel.At(place, r.End)
		if clock > 0 {
			s.Home[v] = p.snapshot.Time + clock
		}
	}
	for _, route := range s.Routes {
		for i := range route {
			route[i].Start += p.snapshot.Time
			route[i].Finish += p.snapshot.Time
		}
	}
	p.addWaits(s)
	return s
}

// scenarioRoutes converts the Problem's routes to the scenario's indices.
func (p *problem) scenarioRoutes(routes [][]int) [][]int {
	converted := make([][]int, len(p.snapshot.Vehicles))
	for i, route := range routes {
		v := p.vehicles[i]
		for _, t := range route {
			converted[v] = append(converted[v], p.snapshot.Tasks[p.tasks[t]].ScenarioIndex)
		}
	}
	return converted
}
