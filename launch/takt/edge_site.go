package main

import (
	"fmt"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
)

type siteApplyCommand struct {
	File    string       `arg:"" help:"The scenario to change to."`
	DryRun  bool         `env:"-" help:"Say what would change, or why it would be refused, and change nothing."`
	Request requestFlags `embed:""`
}

func (*siteApplyCommand) Help() string {
	return `All of it is applied, or none. Vehicles halt for a moment. The change outlasts a restart, until the scenario that the edge is started with is edited.

Examples:

	takt site apply site.yaml --dry-run
	takt site apply site.yaml --broker tcp://edge:1883 --user anna`
}

func (cmd *siteApplyCommand) Run(c *console) error {
	if _, err := loadScenario(c, cmd.File); err != nil {
		return err
	}
	change, err := scenario.Pack(cmd.File)
	if err != nil {
		return badInput(fmt.Errorf("%s cannot be sent: %w", cmd.File, err))
	}
	change.DryRun = cmd.DryRun
	return cmd.Request.ask(c, messages.Request{Action: messages.ApplySite, Site: change}, "Applied.")
}
