package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/show/prose"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/drivetest"
)

type driveCommands struct {
	DriveTest driveTestCommand `cmd:"" help:"Check a vehicle's drive with small moves, before its first job."`
}

type driveTestCommand struct {
	Scenario string       `arg:"" optional:"" help:"Take the vehicle from this scenario, so that no edge is needed."`
	Vehicle  vehicleFlags `embed:""`
	Board    boardFlags   `embed:""`
	Room     float64      `default:"1" placeholder:"METRES" help:"The free floor all round the vehicle; more allows a higher speed (default: ${default})."`
	// No variable: consent to a vehicle moving is given each time.
	Yes  bool `env:"-" help:"Do not ask before moving."`
	JSON bool `help:"Print only JSON."`
}

func (*driveTestCommand) Help() string {
	return `It takes the controller's place, so stop that first. It reports whether signs, units, delay, limits and braking on silence are as the scenario says, and exits with 1 if not. A robot that follows paths is checked for how it keeps to them, arrives and stops. It avoids nothing: keep the floor clear and the emergency stop at hand.

Examples:

	takt drive-test site.yaml --vehicle cart-1 --drive-listen 127.0.0.1:1884
	takt drive-test --vehicle cart-1 --broker tcp://edge:1883 --room 4`
}

// driveReport is what drive-test --json prints.
type driveReport struct {
	Vehicle string              `json:"vehicle"`
	Passed  bool                `json:"passed"`
	Checks  []drivetest.Finding `json:"checks"`
}

func (cmd *driveTestCommand) Run(c *console) (err error) {
	const leastRoom = 0.5 // m; shorter moves are lost in the noise of a position
	config := drivetest.Config{ID: cmd.Vehicle.Vehicle, Boot: runner.NewBoot(), Room: cmd.Room}
	if !(cmd.Room >= leastRoom) || math.IsInf(cmd.Room, 0) {
		return badInput(fmt.Errorf("--room must be at least %g", leastRoom))
	}
	if config.Spec, err = cmd.spec(c); err != nil {
		return err
	}
	if err := cmd.confirm(c); err != nil {
		return err
	}

	testing, ended := *c, false
	ctx, stop := context.WithCancel(c.ctx)
	defer stop()
	testing.ctx, config.Ended = ctx, func() { ended = true; stop() }
	report, failed := driveReport{Vehicle: config.ID, Checks: []drivetest.Finding{}}, 0
	config.Found = func(f drivetest.Finding) {
		verdict := "ok"
		if report.Checks = append(report.Checks, f); !f.Passed {
			verdict, failed = "FAILED", failed+1
		}
		if !cmd.JSON {
			fmt.Fprintf(c.out, "%-6s  %-8s  %s\n", verdict, f.Check, prose.Plain(f.Detail))
		}
	}
	if err := cmd.serve(&testing, config); err != nil {
		return err
	}
	switch report.Passed = ended && failed == 0; {
	case !ended:
		err = errors.New("interrupted; the drive gets no more commands, and must brake by itself")
	case failed > 0:
		err = fmt.Errorf("the drive test has failed %d of its %d checks", failed, len(report.Checks))
	case !cmd.JSON:
		fmt.Fprintln(c.out, "The drive is as the scenario says, by its own odometry. Check that the ways and lengths above are those that you saw.")
	}
	if cmd.JSON {
		err = errors.Join(err, json.NewEncoder(c.out).Encode(report))
	}
	return err
}

// spec returns the vehicle in the given scenario, or nil if there is none.
func (cmd *driveTestCommand) spec(c *console) (*messages.Spec, error) {
	if cmd.Scenario == "" {
		return nil, nil
	}
	s, err := loadScenario(c, cmd.Scenario)
	if err != nil {
		return nil, err
	}
	var ids []string
	for _, v := range s.Vehicles {
		ids = append(ids, v.ID)
	}
	i := slices.Index(ids, cmd.Vehicle.Vehicle)
	if i < 0 {
		return nil, badInput(fmt.Errorf("%s has no vehicle %q; %s", cmd.Scenario, cmd.Vehicle.Vehicle, problem.Suggest(cmd.Vehicle.Vehicle, ids)))
	}
	return edge.SpecInBay(s, i), nil
}

func (cmd *driveTestCommand) confirm(c *console) error {
	if cmd.Yes {
		return nil
	}
	fmt.Fprintf(c.err, "%s will turn and drive up to %g m from where it stands, and will avoid nothing.\n"+
		"Is the floor clear, and the emergency stop at hand? Type yes: ", prose.Plain(cmd.Vehicle.Vehicle), cmd.Room)
	answer := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(c.in).ReadString('\n')
		answer <- line
	}()
	select {
	case line := <-answer:
		if strings.EqualFold(strings.TrimSpace(line), "yes") {
			return nil
		}
	case <-c.ctx.Done():
	}
	return errors.New("not confirmed, so nothing has moved; a script can give --yes")
}

// serve runs the test where the controller would run.
func (cmd *driveTestCommand) serve(c *console, config drivetest.Config) error {
	node := runner.Config{Name: "drive-test:", Fleet: cmd.Vehicle.Client.Fleet, Node: drivetest.New(config)}
	if cmd.Board.DriveListen == "" {
		return cmd.Vehicle.serve(c, node)
	}
	board, err := cmd.Board.start(c, c.err)
	if err != nil {
		return err
	}
	defer board.Close()
	if config.Spec != nil {
		node.Name += config.ID
		return cmd.Vehicle.Node.serve(c, board, usualTick, node)
	}
	if node.Board, err = board.Connect("drive-test"); err != nil {
		return err
	}
	return cmd.Vehicle.serve(c, node)
}
