package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/edge"
)

// A refusal is a failure to start that starting again does not cure: bad usage,
// bad input, or a store that cannot be used. The usual exit statuses do not set
// it apart, and scripts rely on them: a refused store shares 1 with a full disk,
// and bad input shares 2 with every crash of a Go program. So whatever restarts
// takt says in this variable how it wants to learn of a refusal.
const (
	onRefusalVariable = "TAKT_ON_REFUSAL"

	refuseWithStatus = "exit-78" // for systemd, which can leave one status unrestarted
	refuseAndWait    = "wait"    // for Docker, which restarts after any status

	statusRefused = 78 // EX_CONFIG of sysexits.h
)

// services are the commands that stay up. The variable leaves the others alone,
// since a health check or an operator in a container inherits it.
var services = []string{"broker", "edge", "planner", "coordinator", "controller", "simulator", "monitor", "vda5050", "device modbus", "device simulate"}

func isRefusal(err error) bool {
	return errors.As(err, &inputError{}) || errors.As(err, &edge.StateError{})
}

// refusalPolicy is the value of onRefusalVariable; empty for the usual statuses.
type refusalPolicy string

func refusalPolicyFor(args []string) (refusalPolicy, error) {
	isCalled := func(service string) bool {
		words := strings.Fields(service)
		return slices.Equal(words, args[:min(len(words), len(args))])
	}
	if !slices.ContainsFunc(services, isCalled) {
		return "", nil
	}
	value := os.Getenv(onRefusalVariable)
	if value != "" && value != refuseWithStatus && value != refuseAndWait {
		return "", fmt.Errorf("%s is %q, and must be %s or %s", onRefusalVariable, value, refuseWithStatus, refuseAndWait)
	}
	return refusalPolicy(value), nil
}

// refuse ends a command whose refusal has been printed, and returns its exit status.
func (p refusalPolicy) refuse(c *console, usualStatus int) int {
	switch p {
	case refuseWithStatus:
		return statusRefused
	case refuseAndWait:
		fmt.Fprintln(c.err, "takt: doing nothing until it is stopped; put this right, and then restart it")
		<-c.ctx.Done()
	}
	return usualStatus
}
