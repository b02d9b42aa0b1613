package main

import (
	"context"
	"errors"
	"math"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/serve/metrics"
)

// nodeFlags are the flags of every command that runs nodes in real time.
type nodeFlags struct {
	Speed float64 `default:"1" placeholder:"X" help:"Run X times as fast as real time; all nodes of a fleet need the same (default: ${default})."`
	HTTP  string  `name:"http" placeholder:"ADDR" help:"Serve /metrics and /healthz on this host:port; edge and monitor add the dashboard at /, and the API at /api/v1/."`

	page *page // what the port shows beside the nodes' own metrics; nil for nothing
}

// usualTick is how often, in seconds, a node that has no scenario is stepped at least.
const usualTick = 0.1

func checkSpeed(speed float64) error {
	if !(speed > 0) || math.IsInf(speed, 0) {
		return badInput(errors.New("--speed must be a number above 0"))
	}
	return nil
}

// serve runs nodes until Ctrl-C, or until one fails. Each gets a connection of
// its own to the bus, in place of its Conn.
func (f nodeFlags) serve(c *console, bus broker.Bus, tick float64, nodes ...runner.Config) error {
	if err := checkSpeed(f.Speed); err != nil {
		return err
	}
	var observer runner.Observer
	if f.HTTP != "" {
		observed := metrics.New(tick, f.Speed)
		for _, node := range nodes {
			observed.Expect(node.Name)
		}
		port, err := serveHTTP(c, f.HTTP, observed, bus, f.page, c.out)
		if err != nil {
			return err
		}
		defer port.Close()
		observer = observed
	}
	return f.run(c.ctx, c, bus, tick, observer, nodes)
}

// run is serve without the HTTP port, and until ctx ends. The observer may be nil.
func (f nodeFlags) run(ctx context.Context, c *console, bus broker.Bus, tick float64, observer runner.Observer, nodes []runner.Config) error {
	var hosts []*runner.Host
	for _, node := range nodes {
		conn, err := bus.Connect(node.Name)
		if err != nil {
			return err
		}
		defer conn.Close()
		node.Conn, node.Log, node.Observer = conn, connectionLog(c), observer
		host, err := runner.Attach(node)
		if err != nil {
			return err
		}
		hosts = append(hosts, host)
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	clock, ended := runner.LastingClock(f.Speed), make(chan error)
	for _, host := range hosts {
		go func() { ended <- host.Run(ctx, clock, tick) }()
	}
	var err error
	for range hosts {
		err = errors.Join(err, <-ended)
		stop()
	}
	return err
}
