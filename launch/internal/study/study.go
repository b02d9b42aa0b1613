// Package study compares the strategies by full simulated runs: on the paper's
// square, or on a user's scenario.
//
// Its invariant: strategies are compared only on trials that all of them have
// finished, each with the same tasks, overruns and seed.
package study

import (
	"context"
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/sim"
	"github.com/takt-fleet/takt/nodes/planner"
)

// Design says which runs a study has.
type Design struct {
	// Scenario is the user's, or nil for the paper's square.
	Scenario *scenario.Scenario
	Vehicles []int // the values of R; with a Scenario, just the size of its fleet
	Tasks    []int // the values of H; a Scenario must have at least as many
	// Overrun, if not nil, is the share by which work lasts longer at most.
	Overrun *float64

	Seed     uint64 // the first
	Seeds    int
	Variants []Variant
	Settings planner.Settings // a Variant chooses among the rules of its Stop
}

// Case is one problem.
type Case struct {
	Vehicles, Tasks int
	Seed            uint64
}

func (c Case) String() string {
	return fmt.Sprintf("R = %d, H = %d, seed %d", c.Vehicles, c.Tasks, c.Seed)
}

// Trial is one Case, run with each of the design's variants in turn.
type Trial struct {
	Case
	Results []Result
}

func (t Trial) done() bool {
	return !slices.ContainsFunc(t.Results, func(r Result) bool { return !r.Done() })
}

// Progress is how far a study has come.
type Progress struct {
	Done, Of int // runs
	Case     Case
	Variant  Variant
	Run      sim.Progress // zero until the first plan is made
}

// Run makes the trials, and hands each to keep with its scenario. It takes all
// sizes with one seed before the next seed, so a study that is cut short is a
// smaller one of the same shape. A run that fails is a Result and no error.
//
// Runs go one at a time, since they are timed by the process's use of the CPU.
func (d *Design) Run(ctx context.Context, show func(Progress), keep func(Trial, *scenario.Scenario) error) error {
	at := Progress{Of: d.Seeds * len(d.Vehicles) * len(d.Tasks) * len(d.Variants)}
	if d.Scenario != nil {
		// What a roadmap prepares on first use must not count against the first
		// variant. If this plan fails, the runs will too, and tell why.
		warmUp := edge.Config{Scenario: d.Scenario, Strategy: "dispatch"}
		_, _ = planner.FirstPlan(warmUp.PlannerConfig(ctx), routing.Options{})
	}
	for i := range d.Seeds {
		for _, vehicles := range d.Vehicles {
			for _, tasks := range d.Tasks {
				at.Case = Case{vehicles, tasks, d.Seed + uint64(i)}
				s, err := d.scenario(at.Case)
				if err != nil {
					return fmt.Errorf("%v: %w", at.Case, err)
				}
				trial := Trial{Case: at.Case}
				for _, at.Variant = range d.Variants {
					config := at.Variant.config(s, d.Settings, at.Case.Seed)
					config.OnProgress = func(p sim.Progress) { at.Run = p; show(at) }
					config.OnProgress(sim.Progress{})
					trial.Results = append(trial.Results, measure(ctx, config))
					if err := ctx.Err(); err != nil {
						return err
					}
					at.Done++
				}
				if err := keep(trial, s); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
