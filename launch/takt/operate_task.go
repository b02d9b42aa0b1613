package main

import (
	"errors"

	"github.com/takt-fleet/takt/messages"
)

type taskCancelCommand struct {
	ID       string       `arg:"" help:"The task's id."`
	WithLoad bool         `env:"-" help:"Cancel it even if its load is on board. The vehicle then waits until you have taken that off."`
	Request  requestFlags `embed:""`
}

func (*taskCancelCommand) Help() string {
	return `Work that is running is not interrupted, but the task makes no further stop. To cancel a failed task takes it off the list of unfinished ones.

Example:

	takt task cancel weld`
}

func (t *taskCancelCommand) Run(c *console) error {
	return t.Request.ask(c, messages.Request{Action: messages.CancelTask, Task: t.ID, WithLoad: t.WithLoad}, "Cancelled task "+t.ID+".")
}

type taskChangeCommand struct {
	ID       string       `arg:"" help:"The task's id."`
	Priority *int64       `env:"-" placeholder:"N" help:"Its new priority; higher goes first."`
	Due      moment       `env:"-" xor:"due" placeholder:"TIME" help:"Its new due time: on the job clock, or a time of day in RFC 3339."`
	NoDue    bool         `env:"-" xor:"due" help:"Take its due time away."`
	Request  requestFlags `embed:""`
}

func (*taskChangeCommand) Help() string {
	return `Examples:

	takt task change weld --priority 5
	takt task change weld --due 2030-01-31T14:30:00+01:00`
}

func (t *taskChangeCommand) Run(c *console) error {
	if t.Priority == nil && t.Due.value == nil && !t.NoDue {
		return badInput(errors.New("give --priority, --due or --no-due"))
	}
	request := messages.Request{Action: messages.ChangeTask, Task: t.ID, Priority: t.Priority, Due: t.Due.value, NoDue: t.NoDue}
	return t.Request.ask(c, request, "Changed task "+t.ID+".")
}

type taskRetryCommand struct {
	ID      string       `arg:"" help:"The task's id."`
	Request requestFlags `embed:""`
}

func (*taskRetryCommand) Help() string {
	return `The task starts again at its first stop. Of an open task whose stop was cut short, only that stop is made again.

Example:

	takt task retry weld`
}

func (t *taskRetryCommand) Run(c *console) error {
	return t.Request.ask(c, messages.Request{Action: messages.RetryTask, Task: t.ID}, "Task "+t.ID+" will be done again.")
}

type taskConfirmCommand struct {
	ID      string       `arg:"" help:"The task's id."`
	Request requestFlags `embed:""`
}

func (*taskConfirmCommand) Help() string {
	return `Of a stop that was cut short, this says that it has been made.

Example:

	takt task confirm round`
}

func (t *taskConfirmCommand) Run(c *console) error {
	return t.Request.ask(c, messages.Request{Action: messages.ConfirmStop, Task: t.ID}, "Confirmed the stop of task "+t.ID+".")
}
