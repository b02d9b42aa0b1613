package solver

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/delay"
	"github.com/takt-fleet/takt/nodes/planner/internal/energy"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
	"github.com/takt-fleet/takt/nodes/planner/internal/floor"
	"github.com/takt-fleet/takt/nodes/planner/internal/resource"
)

// NoHolder is the Holder of a task without a permit.
const NoHolder = -1

// Snapshot is a copy of all that a solve needs, so that steps can go on beside it.
type Snapshot struct {
	Time     float64 // on the job clock
	Vehicles []Vehicle
	Tasks    []Task // those released, in listed order
	Blocks   *floor.Blocks
	Changes  int            // of routes, since a task last ended
	Lessons  []delay.Lesson // the delays that have been measured
	// Demand is where the recent orders began, while more are expected; else empty.
	Demand []geom.Vec
}

// Vehicle is where one vehicle is, and what it is about.
type Vehicle struct {
	Availability fleet.Availability
	LoadInDoubt  bool
	Position     geom.Vec
	Speed        float64   // m/s
	Station      *geom.Vec // where its last task ended, if it is still there
	Route        []int     // indices into the snapshot's tasks
	TimeToArrive float64   // s until it is at its first task's station, or with an empty route in its bay
	TimeToFinish float64   // s until that task ends, once it has begun

	// Only the scheduler reads these. TimeToArrive is then about the first of Stops.
	Stops       []Stop    // its route, stop by stop, without those that are made
	TimeToLeave float64   // s until the work at the first of those ends, once it has begun
	Interleaves bool      // it may have several tasks in hand
	Standby     *geom.Vec // where it waits for orders; nil for its bay
	Energy      energy.Outlook
}

// Stop names one stop of one of the snapshot's tasks.
type Stop struct{ Task, Index int }

// Task is one open task.
type Task struct {
	*task.Task
	ScenarioIndex int // or book.Added
	Holder        int // the vehicle that has its permit, or has it in hand
	Started       bool
	Unloading     bool
	Overdue       bool // so many later tasks have overtaken it that it must go first
	Pinned        bool // it was moved to the front for that

	Made      int        // how many of its stops are made
	Permitted bool       // the next has its permit
	Begun     bool       // the work there is running
	Shuns     []int      // the vehicles whose nodes would not understand it
	Waited    float64    // s since it became known
	Follows   []int      // the open tasks that must end first
	Unready   bool       // it follows a task that is not released yet, or was not done
	Bar       energy.Bar // the vehicles whose batteries it would drain
}

// Solution is the result of one solve. Tasks are indices into the snapshot's.
type Solution struct {
	Routes    [][]Visit       // by vehicle
	Home      []float64       // job time at which each is back in its bay
	Blockages []book.Blockage // by task
	CutOff    []int           // tasks whose permit is with a vehicle that cannot get there
	Ways      *resource.Ways  // the site's narrow ways, which the first solve finds
	First     *Plan           // if this is the first plan
	Rough     bool            // the routes come from a quick start, and the next solve is to go on improving them
	Err       error           // if set, the routes are a fallback, or those that there were

	// Only the scheduler fills these in, by vehicle. Its Routes have the tasks in the order of their first stops.
	Stops    [][]StopVisit
	Standbys []*geom.Vec // where each waits once its route ends; nil for its bay
}

// StopVisit is one stop of a route, on the job clock.
type StopVisit struct {
	Stop
	Start, Finish float64
	Idle          float64 // s before Start for which it waits for a time or another task
	Foretold      bool    // the greedy rule is expected to choose it, but has not yet
}

// Visit is one task of a route, on the job clock.
type Visit struct {
	Task          int
	Start, Finish float64
	CarryTime     float64 // s of driving with its load
	Pinned        bool
	Foretold      bool // as in StopVisit
}
