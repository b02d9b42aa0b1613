package planner

import (
	"fmt"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// maxUnlisted bounds what is kept of vehicles that the scenario does not list.
const maxUnlisted = 5000

// unlisted is what is known of the vehicles that the scenario does not list.
type unlisted struct {
	named   []string             // by the coordinator's latest Traffic
	spoke   map[string]lastState // for the stamps of their removals
	holders []*member            // stand-ins for those that have a permit
}

func (p *Planner) hearUnlisted(id string, s *messages.State) {
	u := &p.unlisted
	last, known := u.spoke[id]
	late := last.boot == s.Boot && last.seq > s.Seq
	if !known && len(u.spoke) >= maxUnlisted { // those that still speak are soon back
		clear(u.spoke)
	}
	if !late && s.Status != messages.Standby {
		u.spoke[id] = lastState{s.Boot, s.Seq}
	}
	p.out.Drop("unknown vehicle")
}

// commandUnlisted carries out a request about an id that the scenario lacks.
func (p *Planner) commandUnlisted(action, id string) error {
	isRemoved := p.floor.removals[id] != nil
	holds := slices.ContainsFunc(p.unlisted.holders, func(v *member) bool { return v.ID == id && v.held != nil })
	switch {
	case !isRemoved && !holds && !slices.Contains(p.unlisted.named, id):
		return fmt.Errorf("there is no vehicle %q", id)
	case action == messages.RemoveDead && !isRemoved && p.tooManyRemovals():
		return fmt.Errorf("%d unlisted vehicles are being removed, which is the most", maxUnlisted)
	case action == messages.RemoveDead:
		p.remove(id)
	case action == messages.RestoreToUse && isRemoved:
		p.dropRemoval(id)
	default:
		return fmt.Errorf("%s is not in the scenario: list it there, or remove it once it is off the floor", id)
	}
	return nil
}

func (p *Planner) tooManyRemovals() bool { return len(p.floor.removals) >= len(p.fleet)+maxUnlisted }

// strand leaves a task with the unlisted vehicle that has its permit. No solve
// sees the task until that vehicle is removed.
func (p *Planner) strand(e *entry, id, permit string) {
	holder := &member{Spec: &vehicle.Spec{ID: id}, index: notInFleet, heard: math.Inf(-1), held: e, route: []*entry{e}}
	p.unlisted.holders = slices.DeleteFunc(p.unlisted.holders, func(v *member) bool { return v.held == nil })
	p.unlisted.holders = append(p.unlisted.holders, holder)
	p.unassign(e)
	if e.released {
		e.released, p.tasks.open = false, slices.DeleteFunc(p.tasks.open, func(other *entry) bool { return other == e })
	}
	e.vehicle, e.permit = holder, permit
	e.verdict = verdict{fmt.Sprintf("it is in the hands of %s, which is not in the scenario: list that vehicle again, or remove it", id), true}
	p.tasks.save(e)
	p.tasks.announce(e)
}

// notInFleet is the index of a vehicle that the scenario does not list.
const notInFleet = -1

func (e *entry) stranded() bool { return e.vehicle != nil && e.vehicle.index == notInFleet }

// strandedTasks lists the tasks that unlisted vehicles hold.
func (u *unlisted) strandedTasks() (tasks []messages.Unfinished) {
	for _, v := range u.holders {
		if v.held != nil {
			tasks = append(tasks, messages.Unfinished{ID: v.held.ID, Reason: v.held.reason})
		}
	}
	return tasks
}
