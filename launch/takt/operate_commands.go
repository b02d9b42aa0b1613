package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/takt-fleet/takt/launch/internal/operator"
	"github.com/takt-fleet/takt/launch/internal/show/prose"
	"github.com/takt-fleet/takt/messages"
)

type operateCommands struct {
	Status statusCommand `cmd:"" help:"Show a running fleet's vehicles, tasks and alarms."`
	Task   struct {
		Add     taskAddCommand     `cmd:"" help:"Add one task, or those of a spreadsheet."`
		Cancel  taskCancelCommand  `cmd:"" help:"Cancel a task, or what is left of it."`
		Change  taskChangeCommand  `cmd:"" help:"Change a task's priority or due time."`
		Retry   taskRetryCommand   `cmd:"" help:"Have a failed or cancelled task done again."`
		Confirm taskConfirmCommand `cmd:"" help:"Let a vehicle leave a stop that waits to be confirmed."`
	} `cmd:"" help:"Add, change and cancel tasks of a running fleet."`
	Pause   pauseCommand  `cmd:"" help:"Stop one vehicle, or all, where they are."`
	Resume  resumeCommand `cmd:"" help:"Let paused vehicles go on."`
	Vehicle struct {
		Park    parkCommand    `cmd:"" help:"Send a vehicle to its bay or a parking place, and out of service."`
		Remove  removeCommand  `cmd:"" help:"Declare that a dead vehicle has been taken off the floor."`
		Restore restoreCommand `cmd:"" help:"Put a parked or removed vehicle back in service."`
		Charge  chargeCommand  `cmd:"" help:"Send a vehicle to a charger, until its battery is full."`
		Load    loadCommand    `cmd:"" help:"Say whether a vehicle whose load is uncertain is empty or loaded."`
	} `cmd:"" help:"Park, charge, remove or restore a vehicle, or say whether it is loaded."`
	Area struct {
		Close  areaCloseCommand  `cmd:"" help:"Keep vehicles out of a part of the floor."`
		Reopen areaReopenCommand `cmd:"" help:"Open a closed area again."`
	} `cmd:"" help:"Close and reopen parts of the floor."`
}

// operatorFlags are those of every command that talks to a planner.
type operatorFlags struct {
	Client  clientFlags   `embed:""`
	Timeout time.Duration `default:"10s" placeholder:"S" help:"How long to wait for the planner (default: ${default})."`
}

func (f operatorFlags) connect() (*operator.Client, error) {
	if f.Timeout <= 0 {
		return nil, badInput(errors.New("--timeout must be above 0"))
	}
	bus, err := f.Client.commandBus()
	if err != nil {
		return nil, err
	}
	conn, err := bus.Connect("operator")
	return &operator.Client{Conn: conn, Fleet: f.Client.Fleet, Timeout: f.Timeout}, err
}

// requestFlags are those of every command that asks for a change.
type requestFlags struct {
	Operator operatorFlags `embed:""`
	// With an environment variable, all requests would count as one.
	RequestID string `env:"-" placeholder:"ID" help:"Name the request, so that it counts once however often it is sent."`
}

// ask has the planner carry out a request, and then says that it is done.
func (f requestFlags) ask(c *console, request messages.Request, done string) error {
	if err := request.Check(); err != nil {
		return badInput(err)
	}
	client, err := f.Operator.connect()
	if err != nil {
		return err
	}
	defer client.Conn.Close()
	if f.RequestID == "" {
		f.RequestID = operator.NewRequestID()
	}
	answer, err := client.Ask(c.ctx, f.RequestID, &request)
	switch {
	case err != nil:
		return fmt.Errorf("%w\nIt may have been carried out all the same. To be sure, repeat it with --request-id %s", err, f.RequestID)
	case !answer.Accepted:
		return badInput(errors.New("refused: " + prose.Plain(answer.Reason)))
	case answer.Reason != "":
		done = "Accepted; " + answer.Reason + "."
	}
	_, err = fmt.Fprintln(c.out, prose.Plain(done))
	return err
}

type statusCommand struct {
	Operator operatorFlags `embed:""`
	JSON     bool          `help:"Print only JSON."`
}

func (*statusCommand) Help() string {
	return `It listens for up to 2.5 s, and calls a node that it has not heard by then silent.

Examples:

	takt status
	takt status --json --broker tcp://edge:1883`
}

func (s *statusCommand) Run(c *console) error {
	client, err := s.Operator.connect()
	if err != nil {
		return err
	}
	defer client.Conn.Close()
	status, err := client.Status(c.ctx)
	if err != nil {
		return err
	}
	if s.JSON {
		return json.NewEncoder(c.out).Encode(status)
	}
	return status.Print(c.out)
}
