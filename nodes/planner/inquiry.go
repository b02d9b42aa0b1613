package planner

import (
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
)

// The methods of this file are for whoever keeps the planner's history. Call them between steps.

// Time returns the seconds on the job clock at the last step.
func (p *Planner) Time() float64 { return p.job.Time() }

// StandsBy reports whether this planner leaves the fleet, and all requests, to another.
func (p *Planner) StandsBy() bool { return p.takeover.StandsBy() }

// HasAnswered reports whether the planner remembers its answer to a request.
func (p *Planner) HasAnswered(request string) bool { return p.requests.HasAnswered(request) }

// Knows reports whether a task is open, or has ended so lately that the planner remembers it.
func (p *Planner) Knows(task string) bool { return p.book.Tasks.Find(task) != nil }

// OpenTasks returns the tasks that have not ended, released or not, in their order.
func (p *Planner) OpenTasks() []messages.TaskState { return p.book.Tasks.OpenStates() }

// StoredTask returns the state of the task that a planner's record holds, or nil
// for any other record. A state is stored in the step in which it comes about,
// while its message may be sent later, or be lost with the process.
func StoredTask(r messages.Record) *messages.TaskState { return book.StoredState(r) }
