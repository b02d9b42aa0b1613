package main

import "fmt"

type siteCommands struct {
	Check   checkCommand   `cmd:"" help:"Read a scenario, and say what is wrong or that nothing is."`
	Init    initCommand    `cmd:"" help:"Write a commented scenario to start from."`
	Import  importCommand  `cmd:"" help:"Print a scenario for a LIF, openTCS, Open-RMF or nav2 layout."`
	Version versionCommand `cmd:"" help:"Print this program's version."`
}

// warn writes a scenario's warnings where they cannot spoil piped output.
func (c *console) warn(warnings []string) {
	for _, warning := range warnings {
		if c.logsJSON() {
			connectionLog(c).Warn(warning)
		} else {
			fmt.Fprintln(c.err, "takt: warning:", warning)
		}
	}
}
