// Takt runs a fleet of mobile robots: a whole simulated one, or single nodes
// of a real one. See the README, or takt --help.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/takt-fleet/takt/launch/internal/study"
	"github.com/takt-fleet/takt/nodes/planner"
)

// commands is the one table of commands. Each group lives in its own file.
type commands struct {
	Log logFlags `embed:""`

	Whole   runCommand      `cmd:"" name:"run" help:"Run a whole simulated fleet to the end of its job."`
	Site    siteCommands    `embed:""`
	Plan    planCommands    `embed:""`
	Broker  brokerCommands  `embed:""`
	Edge    edgeCommands    `embed:""`
	Vehicle vehicleCommands `embed:""`
	Operate operateCommands `embed:""`
	Watch   watchCommands   `embed:""`
	Bridge  bridgeCommands  `embed:""`
	Devices deviceCommands  `embed:""`
	Drive   driveCommands   `embed:""`
	Study   studyCommands   `embed:""`
}

// console is what every command's Run method is given.
type console struct {
	ctx      context.Context // ends on Ctrl-C or SIGTERM
	in       io.Reader
	out, err io.Writer
}

// inputError marks an error as the user's input or usage: exit status 2.
type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

// badInput marks err, if there is one, as caused by input or usage.
func badInput(err error) error {
	if err == nil {
		return nil
	}
	return inputError{err}
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once
	os.Exit(execute(&console{ctx, os.Stdin, os.Stdout, os.Stderr}, os.Args[1:]))
}

// newParser returns a parser that calls helped, and goes on, once it has printed a help.
func newParser(c *console, helped func()) *kong.Kong {
	return kong.Must(&commands{}, append(numberMappers(),
		kong.Name("takt"),
		kong.Description(description),
		kong.Vars{"strategy": planner.Strategies()[0], "strategies": strings.Join(planner.Strategies(), ","), "variants": strings.Join(study.VariantNames(), ",")},
		kong.DefaultEnvars("TAKT"),
		kong.Writers(c.out, c.err),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true}),
		kong.PostBuild(groupCommands),
		kong.Exit(func(int) { helped() }))...)
}

// execute runs one command line and returns its exit status.
func execute(c *console, args []string) int {
	args = withUsualSpellings(args)
	policy, err := refusalPolicyFor(args)
	if err != nil {
		fmt.Fprintln(c.err, "takt:", err)
		return 2
	}
	helped := false
	chosen, err := newParser(c, func() { helped = true }).Parse(args)
	if helped {
		return 0
	}
	if err != nil {
		fmt.Fprintf(c.err, "takt: %v\nSee %s.\n", err, helpFor(err))
		return policy.refuse(c, 2)
	}
	c = chosen.Model.Target.Interface().(commands).Log.applyTo(c)
	if err = chosen.Run(c); err == nil {
		return 0
	}
	if c.logsJSON() {
		connectionLog(c).Error(err.Error())
	} else {
		fmt.Fprintln(c.err, "takt:", err)
	}
	status := 1
	if errors.As(err, &inputError{}) {
		status = 2
	}
	if isRefusal(err) {
		return policy.refuse(c, status)
	}
	return status
}
