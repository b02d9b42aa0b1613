// Package book is the book of tasks and their lives: the state of each, the
// route that it is in, its permit, and its record in the store.
//
// It keeps guarantee 3: no task is lost, and none is done twice. That holds for each
// stop. Only a task's next stop can have a permit, and a vehicle holds at most one.
// A permit is stored before it is sent, and comes back only by that vehicle's word
// or by an operator's. A task that has been begun stays with its vehicle.
// Other packages read the exported fields, and change them only through
// methods; a task's Forecast alone is the assigner's to write.
package book

import (
	"slices"

	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
	"github.com/takt-fleet/takt/nodes/planner/internal/job"
)

// Book is the tasks, and which vehicle has which.
type Book struct {
	Tasks     List
	Assignees []*Assignee // as in Fleet.Vehicles
	// Routed says that there are routes to send, from a solve or from the store.
	Routed bool
	// Affords, if set, reports whether a vehicle's battery lets it take one more task in hand.
	Affords func(*Assignee, *Task) bool

	job       *job.Job
	fleet     *fleet.Fleet
	standIns  []*Assignee // for unlisted vehicles that have a permit
	completed []*Task     // since TakeCompleted

	timesWatched float64 // on the job clock
}

// New returns a book without tasks.
func New(j *job.Job, vehicles *fleet.Fleet) *Book {
	b := &Book{Tasks: List{byID: map[string]*Task{}, followers: map[string][]*Task{}}, job: j, fleet: vehicles}
	for _, v := range vehicles.Vehicles {
		b.Assignees = append(b.Assignees, &Assignee{Vehicle: v, features: v.Features(), job: j, tasks: &b.Tasks})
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

// HoldsPermit reports whether a listed vehicle has a task in hand.
func (b *Book) HoldsPermit(v *fleet.Vehicle) bool { return len(b.Assignees[v.Index].InHand) > 0 }

// TakeCompleted returns the tasks that vehicles have finished since the last call.
func (b *Book) TakeCompleted() []*Task {
	completed := b.completed
	b.completed = nil
	return completed
}

// SetRoutes replaces the routes, which go by vehicle, and reports whether any
// has changed. solved are the tasks that they were made for; those that are in no
// hands and no route lose their vehicle. SetBlockage must follow for each.
//
// The routes may be out of date, and are mended to fit what has happened since.
func (b *Book) SetRoutes(solved []*Task, routes [][]Stop) (changed bool) {
	for _, t := range solved {
		if !t.Ended() && !t.InHand() {
			t.Assignee = nil
		}
	}
	for i, v := range b.Assignees {
		wanted := slices.DeleteFunc(routes[i], func(s Stop) bool {
			return v.Availability != fleet.Available && !s.Task.InHand()
		})
		route, asWanted := v.arrange(wanted)
		if !asWanted && v.Interleaves() {
			b.job.Due.Solve = true
		}
		routes[i] = route
		for _, s := range route {
			s.Task.Assignee = v
		}
		if !slices.Equal(routes[i], v.Route) {
			v.Route = routes[i]
			v.RouteChanged()
			v.saveRoute()
			changed = true
		}
	}
	b.Routed = true
	b.job.Due.Sweep = true
	return changed
}

// Relieve takes from a vehicle all that it has not begun.
func (b *Book) Relieve(v *Assignee) {
	b.Withdraw(v)
	for _, t := range v.Tasks() {
		if !t.InHand() {
			b.unassign(t)
		}
	}
	v.saveRoute()
}
