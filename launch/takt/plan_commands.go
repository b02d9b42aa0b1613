package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/launch/internal/files/lilim"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/launch/internal/files/timesfile"
	"github.com/takt-fleet/takt/launch/internal/files/tsplib"
	"github.com/takt-fleet/takt/launch/scenarios"
)

type planCommands struct {
	Plan planCommand `cmd:"" help:"Print routes without driving: for a scenario, a times file, or a TSPLIB or Li and Lim file."`
}

type planCommand struct {
	File       string        `arg:"" help:"A scenario (a file or a built-in name), a times file, or a TSPLIB or Li and Lim file."`
	JSON       bool          `help:"Print only JSON."`
	Planning   strategyFlags `embed:""`
	Budget     time.Duration `xor:"effort" placeholder:"S" help:"Search by the clock for this long, as in 10s, in place of by count."`
	Iterations int           `xor:"effort" placeholder:"N" help:"Search for this many iterations (default: by the problem's size)."`
	Threads    int           `placeholder:"N" help:"Use at most this many cores (default: all)."`
	Vehicles   *int          `placeholder:"N" help:"The fleet's size, for TSPLIB (default: 1) or Li and Lim (default: the file's)."`
	Unrounded  bool          `help:"For TSPLIB: Euclidean distances without rounding."`

	started time.Time // the budget includes reading the file
}

func (*planCommand) Help() string {
	return `Ctrl-C ends the search, and prints the best routes so far.

Examples:

	takt plan workshop
	takt plan times.yaml --strategy robust --json
	takt plan eil51.tsp --vehicles 3 --unrounded --budget 10s
	takt plan lr104.txt --vehicles 9`
}

// maxPlanVehicles bounds --vehicles.
const maxPlanVehicles = 2000

func (cmd *planCommand) Validate() error {
	switch {
	case cmd.Budget < 0 || cmd.Iterations < 0 || cmd.Threads < 0:
		return errors.New("--budget, --iterations and --threads must not be negative")
	case cmd.Vehicles != nil && (*cmd.Vehicles < 1 || *cmd.Vehicles > maxPlanVehicles):
		return fmt.Errorf("--vehicles must be from 1 to %d", maxPlanVehicles)
	}
	return nil
}

func (cmd *planCommand) Run(c *console) error {
	cmd.started = time.Now()
	var notes problem.List
	text, err := textfile.Read(cmd.File, &notes)
	if tsplib.Recognize(cmd.File, text) {
		if err != nil {
			return badInput(err)
		}
		return cmd.planTSPLIB(c, text)
	}
	if err == nil && lilim.Recognize(text) {
		c.warn(notes.Warnings)
		return cmd.planDeliveries(c, text)
	}
	if cmd.Vehicles != nil || cmd.Unrounded {
		if slices.Contains(scenarios.Names(), cmd.File) {
			err = nil // a built-in scenario is no missing file
		}
		return badInput(cmp.Or(err, fmt.Errorf("--vehicles and --unrounded are for TSPLIB files and those of Li and Lim, and %s is neither", cmd.File)))
	}
	if err != nil {
		if info, missing := os.Stat(cmd.File); missing != nil || info.IsDir() { // it may be a built-in name
			return cmd.planScenario(c)
		}
		return badInput(err)
	}
	times, err := timesfile.Parse(cmd.File, text)
	switch {
	case err != nil:
		return badInput(err)
	case times == nil:
		return cmd.planScenario(c)
	}
	c.warn(notes.Warnings)
	return cmd.solve(c, times)
}

func (cmd *planCommand) planTSPLIB(c *console, text string) error {
	instance, err := tsplib.Parse(cmd.File, text)
	if err != nil {
		return badInput(err)
	}
	if cmd.Unrounded && !instance.Euclidean() {
		fmt.Fprintf(c.err, "takt: --unrounded changes nothing, since the distances of %s are not Euclidean\n", cmd.File)
	}
	vehicles := 1
	if cmd.Vehicles != nil {
		vehicles = *cmd.Vehicles
	}
	numbers := func(first, count int) (ids []string) {
		for i := range count {
			ids = append(ids, strconv.Itoa(first+i))
		}
		return ids
	}
	p := instance.Problem(vehicles, cmd.Unrounded)
	return cmd.solve(c, &timesfile.Times{Vehicles: numbers(1, vehicles), Tasks: numbers(2, len(p.Tasks)), Low: p})
}

// options gives the solver the flags, and the clock that it lacks.
func (cmd *planCommand) options(c *console) routing.Options {
	o := routing.Options{Seed: cmd.Planning.Seed, Iterations: cmd.Iterations, Threads: cmd.Threads, Stop: c.ctx.Done()}
	if cmd.Budget > 0 {
		o.Progress = func() float64 { return float64(time.Since(cmd.started)) / float64(cmd.Budget) }
	}
	return o
}

// solve plans by the chosen strategy, and prints the routes. With no site to
// rehearse on, iterative has only its first plan, which is adaptive's too.
func (cmd *planCommand) solve(c *console, times *timesfile.Times) error {
	var plan routing.RobustPlan
	var err error
	switch cmd.Planning.Strategy {
	case "dispatch":
		plan.Plan, err = routing.Dispatch(times.Low)
	case "robust":
		if times.High == nil {
			return badInput(fmt.Errorf("%s: the robust strategy needs upper travel times: a scenario, or a times file with travel_max", cmd.File))
		}
		plan, err = routing.Robust(times.Low, times.High, cmd.options(c))
	default:
		plan.Plan, err = routing.Solve(times.Low, cmd.options(c))
	}
	if stranded, ok := errors.AsType[*routing.TaskError](err); ok {
		err = fmt.Errorf("no vehicle that can do task %s gets there", problem.Quote(times.Tasks[stranded.Task]))
	}
	if err != nil {
		return fmt.Errorf("%s: %w", cmd.File, err)
	}
	shown := shownPlan{RobustPlan: plan, vehicles: times.Vehicles, tasks: times.Tasks}
	for v, route := range plan.Routes {
		shown.times = append(shown.times, times.Low.Cost(v, route))
	}
	return cmd.print(c, shown)
}
