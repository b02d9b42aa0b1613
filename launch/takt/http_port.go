package main

import (
	"errors"
	"fmt"
	"net"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/serve/dashboard"
	"github.com/takt-fleet/takt/launch/internal/serve/metrics"
	"github.com/takt-fleet/takt/launch/internal/serve/web"
)

const monitorName = "monitor"

// pageFlags are the flags of a command that can serve the dashboard.
type pageFlags struct {
	HTTPHost []string `name:"http-host" placeholder:"NAME" help:"A name by which browsers reach the dashboard, beside addresses, localhost and this machine's own name."`
}

// page is a fleet's dashboard, and who may see it.
type page struct {
	fleet  string
	hosts  []string
	access listenFlags
	feed   *dashboard.Feed
}

func (f pageFlags) page(fleet string, access listenFlags, feed *dashboard.Feed) *page {
	return &page{fleet, f.HTTPHost, access, feed}
}

// node returns the monitor that feeds the page.
func (p *page) node() runner.Config {
	return runner.Config{Name: monitorName, Fleet: p.fleet, Node: p.feed}
}

// openPort serves a process's metrics and health and, unless p is nil, the dashboard.
func openPort(c *console, address string, observed *metrics.Metrics, bus broker.Bus, p *page) (port *web.Server, err error) {
	if server, ours := bus.(*broker.Server); ours {
		observed.AddBroker(server.Clients)
	}
	// Without a page there are only timings and counts: nothing to guard.
	config := web.Config{Address: address, Insecure: true, Log: connectionLog(c), Metrics: observed.Handler(), Health: observed.Health}
	if p != nil {
		observed.AddFleet(p.feed.Glance)
		config.Page = dashboard.Handler(p.feed, bus, p.fleet, config.Log)
		config.Fleet, config.Hosts, config.Insecure = p.fleet, p.hosts, p.access.Insecure
		if config.Logins, err = p.access.logins(c); err != nil {
			return nil, err
		}
		if config.TLS, err = p.access.tlsConfig(); err != nil {
			return nil, err
		}
	}
	port, err = web.Listen(config)
	switch _, binding := errors.AsType[*net.OpError](err); {
	case errors.Is(err, web.ErrExposed):
		return nil, badInput(fmt.Errorf("--http %w.\nPass a users file with --users (see takt user add), or --insecure on a network that you trust", err))
	case binding:
		return nil, fmt.Errorf("%w; choose another address with --http", err)
	case err != nil:
		return nil, badInput(fmt.Errorf("--http: %w", err))
	case p == nil || port.Local():
	case config.Logins == nil:
		config.Log.Warn("anyone who can reach the dashboard can operate the fleet", "address", address)
	case config.TLS == nil:
		config.Log.Warn("without --tls-cert, the dashboard's passwords cross the network in the clear", "address", address)
	}
	return port, nil
}

// announcement tells the user where an open port is.
func announcement(port *web.Server, p *page) string {
	switch {
	case p == nil:
		return "metrics at " + port.URL() + "/metrics"
	case port.Local():
		return "dashboard at " + port.URL() + "/ (for this machine only)"
	}
	return "dashboard at " + port.URL() + "/"
}
