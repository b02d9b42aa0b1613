package main

import (
	"fmt"

	"github.com/takt-fleet/takt/launch/internal/files/layouts"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
)

type importCommand struct {
	File        string   `arg:"" help:"A LIF file, an openTCS plant model, an Open-RMF building or a nav2 route graph."`
	JSON        bool     `help:"Print JSON in place of YAML."`
	Corridor    float64  `env:"-" placeholder:"METRES" help:"Let vehicles leave each lane by this much, to round its corners without stopping."`
	FleetConfig []string `env:"-" sep:"none" placeholder:"FILE" help:"For an Open-RMF building: a fleet adapter's configuration, with its vehicles' sizes, limits and batteries; may be repeated (default: those in the building's folder)."`
}

func (*importCommand) Help() string {
	return `Each node becomes a place, and each directed edge a lane. What takt has no counterpart for is listed in a warning.

Examples:

	takt import plant.xml > site.yaml
	takt import layout.json --corridor 0.3 > site.yaml
	takt import hotel.building.yaml --fleet-config porter_config.yaml > site.yaml`
}

func (cmd *importCommand) Run(c *console) error {
	if !(cmd.Corridor >= 0 && cmd.Corridor <= 100) {
		return badInput(fmt.Errorf("--corridor must be from 0 to 100 metres, not %v", cmd.Corridor))
	}
	data, err := textfile.ReadBytes(cmd.File, textfile.MaxSize)
	if err != nil {
		return badInput(err)
	}
	options := layouts.Options{JSON: cmd.JSON, Corridor: cmd.Corridor, FleetConfigs: cmd.FleetConfig}
	if len(options.FleetConfigs) == 0 {
		options.FleetConfigs = layouts.FleetConfigsBeside(cmd.File)
	}
	text, warnings, err := layouts.Import(cmd.File, data, options)
	if err != nil {
		return badInput(err)
	}
	c.warn(warnings)
	_, err = c.out.Write(text)
	return err
}
