// Package book is the book of tasks and their lives: the state of each, the
// route that it is in, its permit, and its record in the store.
//
// It keeps guarantee 3: no task is lost, and none is done twice. A task has at
// most one permit, and a vehicle holds at most one. A permit is stored before it
// is sent, and comes back only by that vehicle's word or by an operator's.
// Other packages read the exported fields, and change them only through
// methods; a task's Forecast alone is the assigner's to write.
package book

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
	"github.com/takt-fleet/takt/nodes/planner/internal/job"
)

// Book is the tasks, and which vehicle has which.
type Book struct {
	Tasks     List
	Assignees []*Assignee // as in Fleet.Vehicles
	// Routed says that there are routes to send, from a solve or from the store.
	Routed bool

	job       *job.Job
	fleet     *fleet.Fleet
	standIns  []*Assignee // for unlisted vehicles that have a permit
	completed []*Task     // since TakeCompleted
}

// New returns a book without tasks.
func New(j *job.Job, vehicles *fleet.Fleet) *Book {
	b := &Book{Tasks: List{byID: map[string]*Task{}}, job: j, fleet: vehicles}
	for _, v := range vehicles.Vehicles {
		b.Assignees = append(b.Assignees, &Assignee{Vehicle: v, job: j})
	}
	return b
}

// Assignee returns the listed vehicle with an id, or nil.
func (b *Book) Assignee(id string) *Assignee {
	if v := b.fleet.Vehicle(id); v != nil {
		return b.Assignees[v.Index]
	}
	return nil
}

// HoldsPermit reports whether a listed vehicle has a permit.
func (b *Book) HoldsPermit(v *fleet.Vehicle) bool { return b.Assignees[v.Index].Held != nil }

// TakeCompleted returns the tasks that vehicles have finished since the last call.
func (b *Book) TakeCompleted() []*Task {
	completed := b.completed
	b.completed = nil
	return completed
}

// SetRoutes replaces the routes, which go by vehicle, and reports whether any
// has changed. solved are the tasks that they were made for; those without a
// permit that are in no route lose their vehicle. SetBlockage must follow for each.
func (b *Book) SetRoutes(solved []*Task, routes [][]*Task) (changed bool) {
	for _, t := range solved {
		if !t.Ended() && t.Permit == "" {
			t.Assignee = nil
		}
	}
	for i, v := range b.Assignees {
		for _, t := range routes[i] {
			t.Assignee = v
		}
		if !slices.Equal(routes[i], v.Route) {
			v.Route = routes[i]
			v.RouteChanged()
			b.saveRoute(v)
			changed = true
		}
	}
	b.Routed = true
	b.job.Due.Sweep = true
	return changed
}

// SetBlockage says why an open task cannot be done, or that it can.
func (b *Book) SetBlockage(t *Task, blockage Blockage) {
	t.Blockage = blockage
	b.Tasks.recount(t)
}

// Relieve takes from a vehicle all that it has not begun.
func (b *Book) Relieve(v *Assignee) {
	b.Withdraw(v)
	for _, t := range slices.Clone(v.Route) {
		if t != v.Held {
			b.unassign(t)
		}
	}
	b.saveRoute(v)
}

// Cancel carries out an operator's word, as far as that can be done at once.
func (b *Book) Cancel(id string) (remark string, err error) {
	t := b.Tasks.Find(id)
	switch {
	case t == nil:
		return "", fmt.Errorf("there is no task %q", id)
	case t.FinalState == messages.TaskDone:
		return "", fmt.Errorf("task %q is done already", id)
	case t.Ended(): // to cancel a failed task says that it has been seen to
		b.Tasks.end(t, messages.TaskCancelled, t.Reason)
		return "", nil
	case t.Started && t.Assignee.Encumbered():
		remark = fmt.Sprintf("it is cancelled once %s is known to be empty", t.Assignee.ID)
	case t.Started && t.Assignee.Unheard(): // the operator may have seen it done
		remark = fmt.Sprintf("%s began it and is silent: it is not interrupted, but no other vehicle will do it again", t.Assignee.ID)
	case t.Started:
		return "", fmt.Errorf("%s has begun task %q, and a task is not interrupted", t.Assignee.ID, id)
	case t.Permit != "":
		b.Withdraw(t.Assignee)
		remark = fmt.Sprintf("%s was about to begin it: it is cancelled once that vehicle confirms that it has not", t.Assignee.ID)
	default:
		t.cancelling = true
		b.reopen(t)
		if b.job.AuditingPredecessor() {
			remark = "an earlier planner may have let a vehicle begin it"
		}
		return remark, nil
	}
	t.cancelling = true
	b.Tasks.save(t)
	return remark, nil
}
