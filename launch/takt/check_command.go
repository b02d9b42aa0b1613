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
	"github.com/takt-fleet/takt/launch/scenarios"
)

type checkCommand struct {
	Scenario string `arg:"" help:"A scenario file, or the name of a built-in one."`
	JSON     bool   `help:"Print the scenario as understood, with groups expanded and bays filled in; or else its errors."`
	Picture  string `placeholder:"FILE" help:"Draw the site with its bays and stations, as SVG."`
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
	s, err := scenario.Load(cmd.Scenario)
	if problems, ok := errors.AsType[*problem.List](err); ok && cmd.JSON {
		err = errors.Join(err, json.NewEncoder(c.out).Encode(map[string]any{"errors": problems.Errors}))
	}
	if err != nil {
		return badInput(err)
	}
	c.warn(s.Warnings)
	if cmd.Picture != "" {
		if err := checkExtension("--picture", cmd.Picture, ".svg"); err != nil {
			return err
		}
		svg := picture.SVG(s.Name, s.Site, s.Vehicles, s.Tasks)
		if err := os.WriteFile(cmd.Picture, svg, 0o666); err != nil {
			return badInput(fmt.Errorf("--picture: %w", err))
		}
	}
	if cmd.JSON {
		return s.WriteJSON(c.out)
	}
	_, err = fmt.Fprintf(c.out, "%s: nothing is wrong\n%s", cmd.Scenario, s.Summary())
	return err
}
