package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/show/picture"
	"github.com/takt-fleet/takt/launch/internal/show/prose"
	"github.com/takt-fleet/takt/launch/scenarios"
)

type checkCommand struct {
	Scenario string  `arg:"" help:"A scenario file, or the name of a built-in one."`
	JSON     bool    `help:"Print the scenario as understood, with groups expanded and bays filled in; or else its errors."`
	Draw     *uint64 `placeholder:"SEED" help:"Replace the flows by the orders that a run with this seed draws from them."`
	Picture  string  `placeholder:"FILE" help:"Draw the site with its lanes, zones, bays, stations and faults, as SVG."`
}

func (*checkCommand) Help() string {
	return `All that is wrong is listed at once, each with its file and line, and the exit status is then 2. The built-in scenarios are ` +
		strings.Join(scenarios.Names(), ", ") + `.

Examples:

	takt check site.yaml
	takt check site.yaml --picture site.svg
	takt check warehouse --json > copy.json`
}

func (cmd *checkCommand) Run(c *console) error {
	s, err := scenario.Inspect(cmd.Scenario)
	if problems, ok := errors.AsType[*problem.List](err); ok && cmd.JSON {
		err = errors.Join(err, json.NewEncoder(c.out).Encode(map[string]any{"errors": problems.Errors}))
	}
	if s != nil {
		c.warn(s.Warnings)
		err = errors.Join(err, cmd.draw(s))
	} else if cmd.Picture != "" {
		err = errors.Join(err, errors.New("no picture is drawn, as the site's size or map cannot be read"))
	}
	if err != nil {
		return badInput(err)
	}
	if cmd.Draw != nil {
		s = s.Draw(*cmd.Draw)
	}
	if cmd.JSON {
		return s.WriteJSON(c.out)
	}
	verdict := "nothing is wrong"
	if len(s.Marks) > 0 {
		verdict = "it can be run, but its layout has " + prose.Count(len(s.Marks), "fault")
	} else if len(s.Warnings) > 0 {
		verdict = "it can be run, with " + prose.Count(len(s.Warnings), "warning")
	}
	_, err = fmt.Fprintf(c.out, "%s: %s\n%s", cmd.Scenario, verdict, s.Summary())
	return err
}

// draw writes the picture, if one is asked for. That helps most when the scenario has errors.
func (cmd *checkCommand) draw(s *scenario.Scenario) error {
	if cmd.Picture == "" {
		return nil
	}
	if err := checkExtension("--picture", cmd.Picture, ".svg"); err != nil {
		return err
	}
	if err := os.WriteFile(cmd.Picture, picture.SVG(s.Name, s.Site, s.Vehicles, s.Work(), s.Marks), 0o666); err != nil {
		return fmt.Errorf("--picture: %w", err)
	}
	return nil
}
