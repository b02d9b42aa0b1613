package solver

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/delay"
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
}

// Task is one open task.
type Task struct {
	*task.Task
	ScenarioIndex int // or book.Added
	Holder        int // the vehicle that has its permit
	Started       bool
	Unloading     bool
	Overdue       bool // so many later tasks have overtaken it that it must go first
	Pinned        bool // it was moved to the front for that
}

// Solution is the result of one solve. Tasks are indices into the snapshot's.
type Solution struct {
	Routes    [][]Visit       // by vehicle
	Home      []float64       // job time at which each is back in its bay
	Blockages []book.Blockage // by task
	CutOff    []int           // tasks whose permit is with a vehicle that cannot get there
	Ways      *resource.Ways  // the site's narrow ways, which the first solve finds
	First     *Plan           // if this is the first plan
	Err       error           // if set, the routes are a fallback, or those that there were
}

// Visit is one task of a route, on the job clock.
type Visit struct {
	Task          int
	Start, Finish float64
	CarryTime     float64 // s of driving with its load
	Pinned        bool
}
