package main

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/messages"
)

type taskAddCommand struct {
	ID string `arg:"" optional:"" help:"The new task's id."`
	// These describe one task, so none has an environment variable.
	At       coordinates `env:"-" placeholder:"X,Y[,Z]" help:"The station, in metres."`
	Work     *seconds    `env:"-" placeholder:"S" help:"The time of work, or of loading: seconds, or as in 1m30s."`
	To       coordinates `env:"-" placeholder:"X,Y[,Z]" help:"Carry a load to this station."`
	Unload   seconds     `env:"-" placeholder:"S" help:"The time of unloading."`
	Heading  coordinates `env:"-" placeholder:"RAD" help:"How a differential vehicle must face to work."`
	Vehicles []string    `env:"-" placeholder:"ID" help:"Only these vehicles or groups may do it."`
	Release  seconds     `env:"-" placeholder:"S" help:"Hold it back until this time on the job clock."`
	File     string      `env:"-" placeholder:"CSV" help:"Add the tasks of this file: all of them, or none."`

	Request requestFlags `embed:""`
}

func (*taskAddCommand) Help() string {
	return `The file has the columns id,x,y,work and optionally z,to_x,to_y,to_z,unload,release,heading,vehicles.

Examples:

	takt task add weld --at 30,20 --work 25
	takt task add crate-7 --at 8,30 --work 4 --to 50,36 --unload 4 --vehicles cart
	takt task add --file orders.csv`
}

func (a *taskAddCommand) Run(c *console) error {
	tasks, err := a.tasks(c)
	if err != nil {
		return badInput(err)
	}
	done := fmt.Sprintf("Added %d tasks.", len(tasks))
	if len(tasks) == 1 {
		done = fmt.Sprintf("Added task %s.", tasks[0].ID)
	}
	return a.Request.ask(c, messages.Request{Action: messages.AddTasks, Tasks: tasks}, done)
}

func (a *taskAddCommand) tasks(c *console) (tasks []messages.Task, err error) {
	if a.File == "" {
		t, err := a.task()
		return []messages.Task{t}, err
	}
	if a.ID != "" || a.Work != nil || len(a.At)+len(a.To)+len(a.Heading)+len(a.Vehicles) > 0 || a.Unload != 0 || a.Release != 0 {
		return nil, errors.New("give either --file, or one task's id and flags")
	}
	var problems problem.List
	text, err := textfile.Read(a.File, &problems)
	if err != nil {
		return nil, err
	}
	names := sync.OnceValue(func() []string { return a.fleetNames(c) })
	for _, row := range tasklist.Parse(a.File, text, func(id string) bool { return slices.Contains(names(), id) }, &problems) {
		tasks = append(tasks, messages.TaskOf(&row.Task))
	}
	if c.warn(problems.Warnings); problems.Count() == 0 && len(tasks) == 0 {
		return nil, fmt.Errorf("%s holds no tasks", a.File)
	}
	return tasks, problems.Err()
}

// fleetNames returns the ids of the running fleet's vehicles and groups. If that
// fails, so will the request, which then says why.
func (a *taskAddCommand) fleetNames(c *console) []string {
	client, err := a.Request.Operator.connect()
	if err != nil {
		return nil
	}
	defer client.Conn.Close()
	return client.Names(c.ctx)
}

func (a *taskAddCommand) task() (t messages.Task, err error) {
	switch {
	case a.ID == "" || a.At == nil || a.Work == nil:
		return t, errors.New("give an id, --at and --work; or --file")
	case a.To == nil && a.Unload != 0:
		return t, errors.New("--unload needs --to")
	case len(a.Heading) > 1:
		return t, errors.New("--heading is one number, in radians")
	}
	if err := tasklist.CheckID(a.ID); err != nil {
		return t, fmt.Errorf("the task's id: %w", err)
	}
	t = messages.Task{ID: a.ID, Work: float64(*a.Work), Unload: float64(a.Unload), Release: float64(a.Release)}
	if t.At, err = a.At.point("--at"); err == nil && a.To != nil {
		t.To = new(messages.Vec)
		*t.To, err = a.To.point("--to")
	}
	if a.Heading != nil {
		t.Heading = &a.Heading[0]
	}
	for _, id := range a.Vehicles {
		t.By = append(t.By, messages.WorkFor{Vehicle: id, Work: t.Work})
	}
	return t, err
}

type taskCancelCommand struct {
	ID      string       `arg:"" help:"The task's id."`
	Request requestFlags `embed:""`
}

func (*taskCancelCommand) Help() string {
	return `A task that has begun is not interrupted. To cancel a failed task takes it off the list of unfinished ones.

Example:

	takt task cancel weld`
}

func (t *taskCancelCommand) Run(c *console) error {
	return t.Request.ask(c, messages.Request{Action: messages.CancelTask, Task: t.ID}, "Cancelled task "+t.ID+".")
}
