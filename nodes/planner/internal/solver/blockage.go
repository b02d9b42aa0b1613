package solver

import (
	"fmt"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
)

// passing is a blockage that may end by itself.
func passing(format string, args ...any) book.Blockage {
	return book.Blockage{Reason: fmt.Sprintf(format, args...)}
}

// hopeless is a blockage that takes a repair or an operator.
func hopeless(format string, args ...any) book.Blockage {
	return book.Blockage{Reason: fmt.Sprintf(format, args...), Hopeless: true}
}

func blockedBy(block string) book.Blockage { return passing("%s blocks the way", block) }

func blockedByBroken(id string) book.Blockage {
	return hopeless("%s is broken down at the station or on the way to it", id)
}

// loneTime returns the seconds from the start of a task to its end, on an empty
// floor; +Inf if the vehicle may not do it, or has no way there.
func (p *problem) loneTime(v, t int) float64 {
	task, places, m := &p.snapshot.Tasks[t], p.places[t], p.travel.matrix(v)
	work, allowed := task.WorkFor(&p.config.Vehicles[v])
	pastOthersBays := p.travel.reaches(v, places.At) && p.travel.reaches(v, places.To)
	if !allowed || !pastOthersBays || math.IsInf(m.At(p.bays[v], places.At), 1) {
		return math.Inf(1)
	}
	if p.config.Atlas.CheckHeadings(v, task.Task) != nil {
		return math.Inf(1)
	}
	if task.To != nil {
		work += m.At(places.At, places.To) + task.Unload
	}
	from := places.At
	for _, stop := range task.Stops {
		to := p.travel.places[stop.At]
		if !p.travel.reaches(v, to) {
			return math.Inf(1)
		}
		work += m.At(from, to) + stop.Work
		from = to
	}
	return work
}

// findWork finds the time that each available vehicle needs for each task, and
// the blockage of each task that none can do. Equal vehicles share a row.
func (p *problem) findWork() {
	tasks := p.snapshot.Tasks
	named := map[string]bool{}
	for t := range tasks {
		if v := tasks[t].Holder; v != NoHolder {
			p.blockages[t] = p.blockageOfHeld(v, t)
		}
		for _, by := range tasks[t].By {
			named[by.Vehicle] = true
		}
		for _, name := range tasks[t].Vehicles {
			named[name] = true
		}
		for _, v := range slices.Concat(tasks[t].Shuns, tasks[t].Bar.Vehicles) {
			named[p.config.Vehicles[v].ID] = true
		}
	}
	for t := range tasks {
		if v := tasks[t].Holder; v != NoHolder && tasks[t].Started && p.blockages[t].Reason == "" && p.undeliverable[v].Reason != "" {
			p.blockages[t] = p.undeliverable[v]
			p.blockages[t].Reason = fmt.Sprintf("%s began it, and cannot go on with another task: %s", p.config.Vehicles[v].ID, p.undeliverable[v].Reason)
		}
	}
	type kind struct {
		class     int
		component *component
		capacity  float64
		id, group string // only if a task names them
	}
	rows := map[kind][]float64{}
	latest := map[kind][]float64{} // of any component
	possible := make([]bool, len(tasks))
	for v, state := range p.snapshot.Vehicles {
		if state.Availability != fleet.Available || p.undeliverable[v].Reason != "" {
			continue
		}
		spec := &p.config.Vehicles[v]
		k := kind{class: p.travel.class[v], component: p.pastAll.componentOf(v, p.standpoint(v)), capacity: spec.Capacity}
		if named[spec.ID] {
			k.id = spec.ID
		}
		if named[spec.Group] {
			k.group = spec.Group
		}
		if rows[k] == nil {
			row := make([]float64, len(tasks))
			for t := range tasks {
				row[t] = p.loneTime(v, t)
				if p.pastAll.inWay(k.component, &tasks[t]) != "" || slices.Contains(tasks[t].Shuns, v) || slices.Contains(tasks[t].Bar.Vehicles, v) {
					row[t] = math.Inf(1)
				}
				possible[t] = possible[t] || !math.IsInf(row[t], 1)
			}
			// On lanes each vehicle is a component of its own, yet most can do the same.
			alike := k
			alike.component = nil
			if latest[alike] == nil || !slices.Equal(row, latest[alike]) {
				latest[alike] = row
			}
			rows[k] = latest[alike]
		}
		p.vehicles = append(p.vehicles, v)
		p.work[v] = rows[k]
	}
	for t := range tasks {
		if !possible[t] && tasks[t].Holder == NoHolder {
			p.blockages[t] = p.blockageOfFree(t)
		}
	}
}

// inWay names a block that keeps a vehicle from what is left of a task.
func (p *problem) inWay(a *access, v, t int) (block string) {
	return a.inWay(a.componentOf(v, p.standpoint(v)), &p.snapshot.Tasks[t])
}

// standpoint returns from where a vehicle's ways past the blocks are judged. A measured position is
// a little off, and along lanes the way from there to the very place where the vehicle stands may be
// a whole lap, or none. So the place itself counts.
func (p *problem) standpoint(v int) geom.Vec {
	state, spec := &p.snapshot.Vehicles[v], &p.config.Vehicles[v]
	if len(p.snapshot.Blocks.All) == 0 || !p.config.Atlas.Directed(v) {
		return state.Position
	}
	switch {
	case state.Station != nil:
		return *state.Station
	case state.Position.Dist(spec.Bay) <= spec.Tolerance+spec.Margin:
		return spec.Bay
	}
	return state.Position
}

// blockageOfHeld is about a task whose permit a vehicle has, so that no other can do it.
func (p *problem) blockageOfHeld(v, t int) book.Blockage {
	state, task, id := &p.snapshot.Vehicles[v], &p.snapshot.Tasks[t], p.config.Vehicles[v].ID
	switch {
	case state.LoadInDoubt && task.Started:
		return hopeless("its load may be on %s: an operator must say whether that vehicle is empty or loaded", id)
	case state.Availability == fleet.Broken && task.Started && task.PeakLoad() > 0:
		return hopeless("its load is on %s, which is broken down", id)
	case state.Availability == fleet.Broken && task.Started && len(task.Stops) > 1:
		return hopeless("%s began it, and is broken down", id)
	case state.Availability == fleet.MaybeLoaded && task.Started && (task.Made > 0 || !task.Permitted):
		return hopeless("%s began it, and has a load on board that must be taken off first", id)
	case task.Started && slices.Contains(task.Shuns, v):
		return hopeless("%s began it, but the coordinator, or its controller or drive, is now too old to understand it", id)
	case state.Availability == fleet.Silent && task.Started:
		return passing("%s began it, and is silent", id)
	case state.Availability == fleet.Silent:
		return passing("%s may have begun it, and is silent", id)
	case state.Availability != fleet.Available && state.Availability != fleet.OutOfService:
		return book.Blockage{}
	}
	block := p.inWay(p.pastAll, v, t)
	if block == "" {
		return book.Blockage{}
	}
	if !task.Started {
		p.cutOff = append(p.cutOff, t)
		return book.Blockage{}
	}
	cause := blockedBy(block)
	if broken := p.inWay(p.pastBroken, v, t); broken != "" {
		cause = blockedByBroken(broken)
	}
	p.undeliverable[v] = cause
	return book.Blockage{Reason: fmt.Sprintf("its load is on %s, and %s", id, cause.Reason), Hopeless: cause.Hopeless}
}

// blockageOfFree says why no vehicle can do a task now. It is hopeless only if
// that holds for every vehicle.
func (p *problem) blockageOfFree(t int) book.Blockage {
	var brokenInWay, needsPerson string
	bar, drains := p.snapshot.Tasks[t].Bar, false
	for v, state := range p.snapshot.Vehicles {
		if math.IsInf(p.loneTime(v, t), 1) {
			continue
		}
		id := p.config.Vehicles[v].ID
		if state.Availability.NeedsPerson() {
			needsPerson = fmt.Sprintf("%s is %s", id, state.Availability)
			continue
		}
		switch broken := p.inWay(p.pastBroken, v, t); {
		case state.Availability == fleet.Available && slices.Contains(p.snapshot.Tasks[t].Shuns, v):
			needsPerson = "the coordinator, or the controller or drive of " + id + ", is too old to understand the task"
		case slices.Contains(bar.Vehicles, v):
			drains = true
		case broken != "":
			brokenInWay = broken
		case p.undeliverable[v].Hopeless:
			needsPerson = id + " has a load that it cannot deliver"
		case p.undeliverable[v].Reason != "":
			return passing("it waits for %s, which has a load that it cannot deliver yet", id)
		case state.Availability != fleet.Available:
			return passing("it waits for %s, which is %s", id, state.Availability)
		default:
			return blockedBy(p.inWay(p.pastAll, v, t))
		}
	}
	switch {
	case drains:
		return bar.Blockage
	case brokenInWay != "":
		return blockedByBroken(brokenInWay)
	case needsPerson != "":
		return hopeless("%s, and no other vehicle can do it", needsPerson)
	}
	return hopeless("no vehicle that may do it has a way there")
}
