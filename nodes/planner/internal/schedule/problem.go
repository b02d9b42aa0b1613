// Package schedule decides which vehicle makes which stop, and in which order.
//
// A plan never overloads a vehicle, gives a task only to a vehicle that may do
// it, and begins no stop before its time or before the tasks that it follows have
// ended. Within these rules it minimises the waiting of higher priorities, then
// lateness, then the objective.
//
// The method is ruin and recreate: take a few related tasks out of the routes,
// put each back where it costs least, and keep the result by the rule of
// simulated annealing. A place in a route is priced in constant time from a
// summary of the route's rest (see segment). The result is then timed exactly.
// The same problem, seed and effort give the same plan.
package schedule

import (
	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/fleet/task"
)

// Anywhere is the End of a vehicle that stays where its last stop is.
const Anywhere = -1

// Problem is the work to be planned. Times are seconds from now, and places are
// indices into the vehicles' matrices.
type Problem struct {
	Vehicles  []Vehicle
	Tasks     []Task
	Objective task.Objective
	// LeastGain is the seconds that a plan must gain to take a vehicle off its Next task.
	LeastGain float64
}

// Vehicle is one vehicle, with the route that it has now.
type Vehicle struct {
	Travel     *routing.Matrix
	Start, End int
	Ready      float64 // when it can leave Start
	Deadline   float64 // when it should be at End; +Inf for no limit
	Speed      float64 // m/s, by which the objective of travel turns time into distance

	Capacity    float64
	Load        float64 // on board now
	Interleaves bool    // it may have several tasks in hand
	// Work is the seconds for each stop of each task; nil for a task that it may not do.
	Work [][]float64

	// Route is where the search starts from. It must hold all stops of the tasks
	// that the vehicle has in hand. Other tasks are planned anew if they do not fit.
	Route []Visit
	// Fixed is how many of Route's first visits stay first. Their tasks stay with
	// the vehicle, and like those in hand they must have no After.
	Fixed int
	// Next says that the vehicle is on its way to Route's first visit.
	Next bool
}

// Task is the stops that are left of one task.
type Task struct {
	Stops []Stop
	// Priority ranks the task's waiting. Up to 0 it counts only if others have less.
	Priority int
	// Age adds to the weight of the task's waiting: at 1 it counts twice.
	Age    float64
	After  []int // the tasks that must end before it begins
	InHand bool  // it has been begun, and stays with the vehicle in whose Route it is
	Bound  bool  // it stays with the vehicle in whose Route it is, although it has not been begun
}

// Stop is one stay at a place.
type Stop struct {
	Place    int
	Load     float64 // taken on board, or put down if below 0
	Earliest float64 // of its start
	Latest   float64 // of its start; +Inf for no limit
	Due      float64 // of its end; +Inf for no limit
	// Spare is how far those limits may be passed at little cost, as they are set early to be safe.
	Spare float64
}

// Visit names one stop of one task.
type Visit struct{ Task, Stop int }

// TimedVisit is a visit as it is planned.
type TimedVisit struct {
	Visit
	Arrival, Start, Finish float64
}

// Plan is the result of a search.
type Plan struct {
	Routes [][]TimedVisit // by vehicle
	Ends   []float64      // when each vehicle is at its End
	// Left is the tasks in no route: no vehicle can do them, or they follow such a task or each other.
	Left     []int
	Travel   float64 // s of driving
	Lateness float64 // s, summed over stops and vehicles
}

// Options bound a search.
type Options struct {
	Seed uint64
	// Iterations is the most rounds of ruin and recreate. With 0, tasks that are in no route are only inserted.
	Iterations int
	// Steps, unless 0, also ends the search once it has priced or timed so many places in routes.
	Steps int
	// Horizon, unless 0, has each round start from one of the first so many stops of a route.
	Horizon int
	// Queues, if set, puts the visits of routes off by the waits that vehicles cause
	// each other. Plans are then judged with those waits; the result has its times without them.
	Queues func(routes [][]TimedVisit)
	// Progress, if set, replaces Iterations and Steps. It returns the share of the caller's time that is used.
	Progress func() float64
	// Stop, once closed, ends the search with the best plan so far.
	Stop <-chan struct{}
}
