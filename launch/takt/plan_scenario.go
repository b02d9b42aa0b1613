package main

import "fmt"

// planScenario plans for what is neither a times file nor a TSPLIB file.
func planScenario(_ *console, cmd *planCmd) error {
	return badInput(fmt.Errorf("%s: not found, or neither a times file nor a TSPLIB file", cmd.File))
}
