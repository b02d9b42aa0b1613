package study

import (
	"slices"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/sim"
	"github.com/takt-fleet/takt/nodes/planner"
)

// Variant is a strategy, and for the iterative one a stop rule.
type Variant struct {
	Name     string
	Strategy string
	StopRule string // as --stop-rule has it: gain for (9), times for (10)
}

// Variants are the paper's four, and robust.
var Variants = []Variant{
	{"dispatch", "dispatch", ""},
	{"adaptive", "adaptive", ""},
	{"iterative-gain", "iterative", "gain"},
	{"iterative-times", "iterative", "times"},
	{"robust", "robust", ""},
}

// VariantNames returns the names of Variants.
func VariantNames() (names []string) {
	for _, v := range Variants {
		names = append(names, v.Name)
	}
	return names
}

// Named returns the variants of the given names, in the order of Variants.
func Named(names []string) []Variant {
	return slices.DeleteFunc(slices.Clone(Variants), func(v Variant) bool { return !slices.Contains(names, v.Name) })
}

// Flags returns the flags with which takt run uses the variant.
func (v Variant) Flags() string {
	if v.StopRule == "" {
		return "--strategy " + v.Strategy
	}
	return "--strategy " + v.Strategy + " --stop-rule " + v.StopRule
}

func (v Variant) config(s *scenario.Scenario, settings planner.Settings, seed uint64) sim.Config {
	settings.Stop.SmallGain, settings.Stop.SameTimes = v.StopRule != "times", v.StopRule == "times"
	return sim.Config{Scenario: s, Strategy: v.Strategy, Settings: settings, Seed: seed}
}
