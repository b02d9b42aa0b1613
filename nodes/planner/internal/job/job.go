// Package job holds what all parts of the planner have in common: the clocks,
// the record of the job as a whole, and the output of the present step.
//
// It calls no other part. A part that needs something of one above it says so
// in Due, and never calls it.
package job

import (
	"math"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
)

// StartWait is for how many seconds the job waits for vehicles not yet heard.
// It covers the start of their controllers, and one dead vehicle costs no more.
const StartWait = 5.0

// Job is the job that the planner runs.
type Job struct {
	Objective task.Objective

	Record
	Due Due

	Tick float64 // s
	// SharedClock says that the time of a step is the job clock.
	SharedClock bool
	// ConfirmsItself says that a stop which asks for confirmation ends with its work.
	ConfirmsItself bool
	// Resumed says that the job was taken up from a store.
	Resumed bool
	// Copied says that the store is a restored copy, which may be out of date.
	Copied bool

	// Now and Booted are the times of the present step and of the first.
	Now, Booted float64
	// Out is the output of the present step; nil between steps.
	Out *messages.Output
	// Order is that of the last message.
	Order messages.Order
}

// Due is work that has been asked for. Whoever does it clears the request.
type Due struct {
	Sweep     bool // something has happened that cannot wait for the next tick
	Solve     bool // tasks, vehicles or blocks have changed
	SaveJob   bool
	SaveFloor bool
	FloorAt   float64 // when to send the next messages.Floor
	// SaveWithReport asks for the record to be stored when the next messages.Job is sent, so that no total in that ever falls.
	SaveWithReport bool
}

// New returns a job that has had no step yet.
func New(tick float64, sharedClock bool) *Job {
	return &Job{
		Record:      Record{Version: StoreVersion, Auditing: true, Started: sharedClock},
		Due:         Due{Solve: true},
		Tick:        tick,
		SharedClock: sharedClock,
		Booted:      math.Inf(-1),
	}
}

// Time returns the seconds on the job clock.
func (j *Job) Time() float64 {
	switch {
	case j.SharedClock:
		return j.Now
	case j.Started:
		return max(j.Now-j.Origin, 0)
	}
	return 0
}

// Uptime returns the seconds since the first step.
func (j *Job) Uptime() float64 { return j.Now - j.Booted }

// StartAt sets the job clock going, so that it shows the given time now.
func (j *Job) StartAt(time float64) {
	j.Started = true
	j.Origin = j.Now - time
	j.Due.SaveJob = true
}

// End ends the job.
func (j *Job) End(makespan float64) { j.setEnd(true, makespan) }

// Reopen lets a job that had ended go on.
func (j *Job) Reopen() { j.setEnd(false, 0) }

func (j *Job) setEnd(ended bool, makespan float64) {
	j.Ended = ended
	j.Makespan = makespan
	j.Due.SaveJob = true
	j.Due.Sweep = true
}

// AuditingPredecessor reports whether another planner may have given permits
// that have not come to light yet.
func (j *Job) AuditingPredecessor() bool { return j.Auditing && j.Preceded }

// NextOrder numbers a message.
func (j *Job) NextOrder() messages.Order {
	j.Order.Seq++
	return j.Order
}

// FloorChanged must follow every change of closed areas, removals, service or
// pauses. They are stored together, and the coordinator is told at once.
func (j *Job) FloorChanged() {
	j.Due.FloorAt = j.Now
	j.Due.SaveFloor = true
	j.Due.Sweep = true
}
