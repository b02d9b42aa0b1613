package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/takt-fleet/takt/launch/internal/files/starter"
)

type initCommand struct {
	File string  `arg:"" optional:"" default:"scenario.yaml" help:"The file to write, which must not exist; - for standard output (default: ${default})."`
	Map  string  `placeholder:"FILE" help:"Set the scenario on this map: a ROS map's .yaml file, or a Moving AI .map."`
	Cell float64 `default:"1" placeholder:"METRES" help:"The side of a cell of a .map file (default: ${default})."`
}

func (*initCommand) Help() string {
	return `The scenario runs as it stands. On a map, its base and places are picked on free floor.

Examples:

	takt init site.yaml
	takt init site.yaml --map maps/depot.yaml
	takt init site.yaml --map racks.map --cell 1.2`
}

func (cmd *initCommand) Run(c *console) error {
	if !(cmd.Cell >= 0.001 && cmd.Cell <= 100) {
		return badInput(fmt.Errorf("--cell must be from 0.001 to 100 metres, not %v", cmd.Cell))
	}
	name := cmd.File
	if name == "-" {
		name = "scenario.yaml"
	}
	text, warnings, err := starter.Write(name, cmd.Map, cmd.Cell)
	if err != nil {
		return badInput(err)
	}
	c.warn(warnings)
	if cmd.File == "-" {
		_, err = c.out.Write(text)
		return err
	}
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		err = fmt.Errorf("%s exists and is left as it is; name a new file (a map is given with --map)", name)
	}
	if err != nil {
		return badInput(err)
	}
	_, err = file.Write(text)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(name))
	}
	_, err = fmt.Fprintf(c.out, "Wrote %s. Next:\n  takt check %[1]s --picture site.svg\n  takt run %[1]s\n", name)
	return err
}
