package main

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/messages"
)

type taskAddCommand struct {
	Task    taskFlags    `embed:""`
	File    string       `env:"-" placeholder:"FILE" help:"Add the tasks of this CSV or .xlsx file: all of them, or none."`
	Request requestFlags `embed:""`
}

// taskFlags describe one task, so none has an environment variable.
type taskFlags struct {
	ID       string      `arg:"" optional:"" help:"The new task's id."`
	At       points      `env:"-" placeholder:"PLACE|X,Y[,Z]" help:"The station: a place, or metres."`
	Work     *seconds    `env:"-" placeholder:"S" help:"The time of work, or of loading: seconds, or as in 1m30s."`
	To       points      `env:"-" placeholder:"PLACE|X,Y[,Z]" help:"Carry a load to this station."`
	Unload   seconds     `env:"-" placeholder:"S" help:"The time of unloading."`
	Size     *float64    `env:"-" placeholder:"N" help:"The size of the load; 1 if not given."`
	Heading  coordinates `env:"-" placeholder:"RAD" help:"How a differential vehicle must face to work."`
	Stops    string      `env:"-" placeholder:"LIST" help:"In place of --at and --to: all the stops, written as in a scenario."`
	Vehicles []string    `env:"-" placeholder:"ID" help:"Only these vehicles or groups may do it."`
	Priority int64       `env:"-" placeholder:"N" help:"Higher goes first; 0 if not given."`
	Due      moment      `env:"-" placeholder:"TIME" help:"It is late if it ends after this."`
	Earliest moment      `env:"-" placeholder:"TIME" help:"No work on it begins before this."`
	Release  moment      `env:"-" placeholder:"TIME" help:"Hold it back from planning until this."`
	After    []string    `env:"-" placeholder:"ID" help:"No work on it begins before these tasks have ended."`
	Action   string      `env:"-" placeholder:"TEXT" help:"Given to the drive at each stop."`
	Params   string      `env:"-" placeholder:"MAP" help:"Given to the drive at each stop, written as in a scenario."`
}

func (*taskAddCommand) Help() string {
	return `A TIME is seconds on the job clock, or a time of day in RFC 3339. The file has the columns id,x,y,work or id,at,work or id,stops,
and optionally z,to_x,to_y,to_z and one for each other flag.

Examples:

	takt task add weld --at 30,20 --work 25
	takt task add crate-7 --at store --work 4 --to "press 1" --unload 4 --vehicles cart --priority 2 --due 2030-01-31T14:30:00+01:00
	takt task add round --after crate-7 --stops "[{at: store, load: 2}, {at: a, load: -1}, {at: b, load: -1, confirm: true}]"
	takt task add --file orders.csv`
}

func (a *taskAddCommand) Run(c *console) error {
	fleet := a.Request.Operator.runningFleet(c)
	defer fleet.close()
	tasks, err := a.tasks(c, fleet)
	if err != nil {
		return badInput(err)
	}
	if i, err := fleet.checkUnderstood(tasks); err != nil {
		return badInput(fmt.Errorf("task %s: %w", problem.Quote(tasks[i].ID), err))
	}
	done := fmt.Sprintf("Added %d tasks.", len(tasks))
	if len(tasks) == 1 {
		done = fmt.Sprintf("Added task %s.", tasks[0].ID)
	}
	return a.Request.ask(c, messages.Request{Action: messages.AddTasks, Tasks: tasks}, done)
}

func (a *taskAddCommand) tasks(c *console, fleet *runningFleet) (tasks []messages.Task, err error) {
	if a.File == "" {
		t, err := a.Task.task(fleet)
		return []messages.Task{t}, err
	}
	if release := a.Task.Release.value; release != nil && *release == (messages.Moment{}) {
		a.Task.Release = moment{} // --release 0 says nothing
	}
	if !reflect.ValueOf(a.Task).IsZero() {
		return nil, errors.New("give either --file, or one task's id and flags")
	}
	var problems problem.List
	data, err := textfile.ReadBytes(a.File, textfile.MaxSize)
	if err != nil {
		return nil, err
	}
	text, err := tasklist.Decode(a.File, data, &problems)
	if err != nil {
		return nil, err
	}
	for _, row := range tasklist.Parse(a.File, text, fleet, &problems) {
		tasks = append(tasks, row.Request)
	}
	if c.warn(problems.Warnings); problems.Count() == 0 && len(tasks) == 0 {
		return nil, fmt.Errorf("%s holds no tasks", a.File)
	}
	return tasks, problems.Err()
}

func (f *taskFlags) check() error {
	hasShortForm := f.At != "" || f.Work != nil || f.To != "" || f.Heading != nil
	switch {
	case f.ID == "" || f.Stops == "" && (f.At == "" || f.Work == nil):
		return errors.New("give an id, --at and --work; or an id and --stops; or --file")
	case f.Stops != "" && hasShortForm:
		return errors.New("--stops cannot be given with --at, --work, --to or --heading, as each stop has its own")
	case f.To == "" && f.Unload != 0:
		return errors.New("--unload needs --to")
	case f.Size != nil && (f.To == "" || !(*f.Size > 0)):
		return errors.New("--size needs --to, and must be above 0")
	case len(f.Heading) > 1:
		return errors.New("--heading is one number, in radians")
	}
	if err := tasklist.CheckID(f.ID); err != nil {
		return fmt.Errorf("the task's id: %w", err)
	}
	return nil
}

func (f *taskFlags) task(fleet *runningFleet) (t messages.Task, err error) {
	if err := f.check(); err != nil {
		return t, err
	}
	t = messages.Task{ID: f.ID, Priority: f.Priority, Due: f.Due.value, Earliest: f.Earliest.value, After: f.After, Action: f.Action}
	if release := f.Release.value; release != nil && release.TimeOfDay != "" {
		t.ReleaseAt = release
	} else if release != nil {
		t.Release = release.Seconds
	}
	if f.Params != "" {
		if t.Params, err = tasklist.ParseParams(f.Params); err != nil {
			return t, fmt.Errorf("--params: %w", err)
		}
	}
	if f.Stops == "" {
		err = f.setShortForm(&t, fleet)
		return t, err
	}
	t.Vehicles = f.Vehicles
	if t.Stops, err = tasklist.ParseStops(f.Stops); err != nil {
		return t, fmt.Errorf("--stops: %w", err)
	}
	return t, nil
}

func (f *taskFlags) setShortForm(t *messages.Task, fleet *runningFleet) error {
	t.Work, t.Unload = float64(*f.Work), float64(f.Unload)
	if f.Heading != nil {
		t.Heading = &f.Heading[0]
	}
	if f.Size != nil {
		t.Size = *f.Size
	}
	for _, id := range f.Vehicles {
		t.By = append(t.By, messages.WorkFor{Vehicle: id, Work: t.Work})
	}
	var atErr, toErr error
	t.Place, t.At, atErr = f.At.station("--at", fleet)
	if f.To != "" {
		t.To = new(messages.Vec)
		t.ToPlace, *t.To, toErr = f.To.station("--to", fleet)
	}
	return cmp.Or(atErr, toErr)
}
