package main

import (
	"errors"

	"github.com/takt-fleet/takt/fleet/routing"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/sim"
	"github.com/takt-fleet/takt/nodes/planner"
)

// strategyFlags are the flags of a command that plans routes.
type strategyFlags struct {
	Strategy string `default:"${strategy}" enum:"${strategies}" help:"How routes are chosen: one of ${enum}."`
	Seed     uint64 `default:"1" placeholder:"N" help:"The seed of all that is random (default: ${default})."`

	StopRule string        `group:"Strategy settings" default:"gain" enum:"gain,times,both" help:"iterative: stop on a small gain, on unchanged times, or when both hold: gain, times or both."`
	Settings settingsFlags `embed:""`
}

// settingsFlags tune the strategies.
type settingsFlags struct {
	Tolerance     float64 `group:"Strategy settings" default:"1" placeholder:"S" help:"adaptive: seconds within which real and planned times agree (default: ${default})."`
	Memory        float64 `group:"Strategy settings" default:"0.8" placeholder:"Z" help:"iterative: the memory factor with which earlier gains count (default: ${default})."`
	Window        int     `group:"Strategy settings" default:"2" placeholder:"N" help:"iterative: how many earlier gains count (default: ${default})."`
	LeastGain     float64 `group:"Strategy settings" default:"0.1" placeholder:"S" help:"iterative: the seconds below which a gain is small (default: ${default})."`
	Rounds        int     `group:"Strategy settings" default:"12" placeholder:"N" help:"iterative: the most rehearsals (default: ${default})."`
	ConflictDelay float64 `group:"Strategy settings" default:"1" placeholder:"S" help:"robust: seconds allowed for avoiding one vehicle on one leg (default: ${default})."`
	ChargeBelow   float64 `group:"Strategy settings" default:"0.25" placeholder:"LEVEL" help:"dispatch: a vehicle charges once its battery is below this level (default: ${default})."`
	ChargeTo      float64 `group:"Strategy settings" default:"0.99" placeholder:"LEVEL" help:"dispatch: and it charges up to this level (default: ${default})."`
}

func (f settingsFlags) settings(stopRule string) (planner.Settings, error) {
	const longest = 1e9 // s
	stop := routing.StopRule{SmallGain: stopRule != "times", SameTimes: stopRule != "gain",
		Memory: f.Memory, Window: f.Window, Epsilon: f.LeastGain, MaxRounds: f.Rounds}
	if err := stop.Check(); err != nil {
		return planner.Settings{}, badInput(err)
	}
	if !(f.Tolerance > 0 && f.ConflictDelay > 0 && f.Tolerance+f.ConflictDelay < longest) {
		return planner.Settings{}, badInput(errors.New("--tolerance and --conflict-delay must be seconds above 0"))
	}
	if !(0 < f.ChargeBelow && f.ChargeBelow < f.ChargeTo && f.ChargeTo <= 1) {
		return planner.Settings{}, badInput(errors.New("--charge-below and --charge-to must be levels above 0 and up to 1, the first below the second"))
	}
	return planner.Settings{Tolerance: f.Tolerance, Stop: stop, Delay: f.ConflictDelay, ChargeBelow: f.ChargeBelow, ChargeTo: f.ChargeTo}, nil
}

// load reads a scenario, and returns an edge for it with these flags.
func (f strategyFlags) load(c *console, nameOrPath string) (edge.Config, error) {
	settings, err := f.Settings.settings(f.StopRule)
	if err != nil {
		return edge.Config{}, err
	}
	s, err := loadScenario(c, nameOrPath)
	return edge.Config{Scenario: s, Strategy: f.Strategy, Seed: f.Seed, Settings: settings, Rehearse: sim.Rehearse}, err
}

// loadScenario reads a scenario, and shows its warnings.
func loadScenario(c *console, nameOrPath string) (*scenario.Scenario, error) {
	s, err := scenario.Load(nameOrPath)
	if err != nil {
		return nil, badInput(err)
	}
	c.warn(s.Warnings)
	return s, nil
}
