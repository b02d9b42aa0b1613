package main

import (
	"errors"
	"slices"

	"github.com/alecthomas/kong"
)

const description = `Fleet software for mobile robots: who does what, in which order, without touching.

Examples:

	takt run                            simulate the built-in workshop
	takt init site.yaml --map map.yaml  start a site on your own map
	takt size site.yaml                 find how many vehicles it needs
	takt edge site.yaml --http :8080    run a real fleet, with a dashboard`

// helpGroups lists the commands in the order in which a new user meets them.
var helpGroups = []struct {
	title    string
	commands []string
}{
	{"Describe a site:", []string{"init", "import", "check"}},
	{"Simulate and plan:", []string{"run", "size", "plan", "study"}},
	{"Run a real fleet:", []string{"edge", "controller", "vda5050", "drive-test", "simulator", "device", "user"}},
	{"Operate a running fleet:", []string{"status", "task", "pause", "resume", "vehicle", "area", "site", "history", "backup", "store"}},
	{"Run the edge's parts as separate processes:", []string{"broker", "planner", "coordinator", "monitor"}},
	{"Find a fault:", []string{"watch", "health", "version"}},
}

// groupCommands sorts the top level of the help. Subcommands and flags keep their own headings.
func groupCommands(k *kong.Kong) error {
	var order []string
	for _, g := range helpGroups {
		order = append(order, g.commands...)
		for _, command := range k.Model.Children {
			if !slices.Contains(g.commands, command.Name) {
				continue
			}
			command.Group = &kong.Group{Key: g.title, Title: g.title}
			for _, sub := range command.Children {
				sub.Group = &kong.Group{Key: "own", Title: "Commands:"}
			}
		}
	}
	slices.SortStableFunc(k.Model.Children, func(a, b *kong.Node) int { return slices.Index(order, a.Name) - slices.Index(order, b.Name) })
	return nil
}

// withUsualSpellings takes the ways in which other programs are asked for their help and version.
func withUsualSpellings(args []string) []string {
	switch {
	case len(args) == 0:
		return []string{"--help"}
	case args[0] == "help":
		return append(slices.Clone(args[1:]), "--help")
	case args[0] == "--version":
		return append([]string{"version"}, args[1:]...)
	}
	return args
}

// helpFor returns the command line that explains what a parser has refused.
func helpFor(err error) string {
	if refused, ok := errors.AsType[*kong.ParseError](err); ok && refused.Context != nil && refused.Context.Selected() != nil {
		return "takt " + refused.Context.Selected().Path() + " --help"
	}
	return "takt --help"
}
