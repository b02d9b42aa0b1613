package main

import (
	"fmt"

	"github.com/takt-fleet/takt/launch/internal/files/layouts"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
)

type importCommand struct {
	File     string  `arg:"" help:"A LIF file, an openTCS plant model or a nav2 route graph."`
	JSON     bool    `help:"Print JSON in place of YAML."`
	Corridor float64 `env:"-" placeholder:"METRES" help:"Let vehicles leave each lane by this much, to round its corners without stopping."`
}

func (*importCommand) Help() string {
	return `Each node becomes a place, and each directed edge a lane. What takt has no counterpart for is listed in a warning.

Examples:

	takt import plant.xml > site.yaml
	takt import layout.json --corridor 0.3 > site.yaml`
}

func (cmd *importCommand) Run(c *console) error {
	if !(cmd.Corridor >= 0 && cmd.Corridor <= 100) {
		return badInput(fmt.Errorf("--corridor must be from 0 to 100 metres, not %v", cmd.Corridor))
	}
	data, err := textfile.ReadBytes(cmd.File, textfile.MaxSize)
	if err != nil {
		return badInput(err)
	}
	text, warnings, err := layouts.Import(cmd.File, data, layouts.Options{JSON: cmd.JSON, Corridor: cmd.Corridor})
	if err != nil {
		return badInput(err)
	}
	c.warn(warnings)
	_, err = c.out.Write(text)
	return err
}
