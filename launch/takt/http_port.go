package main

import (
	"crypto/tls"
	"io"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/serve/api"
	"github.com/takt-fleet/takt/launch/internal/serve/dashboard"
	"github.com/takt-fleet/takt/launch/internal/serve/metrics"
	"github.com/takt-fleet/takt/launch/internal/serve/web"
	"github.com/takt-fleet/takt/launch/internal/users"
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
	access accessFlags
	feed   *dashboard.Feed
	api    *service // this or the role must be set before the page is served
	role   *role    // of an edge that is one of several
}

func (f pageFlags) page(fleet string, access accessFlags, feed *dashboard.Feed) *page {
	return &page{fleet: fleet, hosts: f.HTTPHost, access: access, feed: feed}
}

// node returns the monitor that feeds the page.
func (p *page) node() runner.Config {
	return runner.Config{Name: monitorName, Fleet: p.fleet, Node: p.feed}
}

// serveHTTP serves a process's metrics and health and, unless p is nil, the
// dashboard and the API. It says where on announce.
func serveHTTP(c *console, address string, observed *metrics.Metrics, bus broker.Bus, p *page, announce io.Writer) (server *web.Server, err error) {
	if embedded, ours := bus.(*broker.Server); ours {
		observed.AddBroker(embedded.Clients)
	}
	config := web.Config{Address: address, Log: connectionLog(c), Metrics: observed.Handler(), Health: observed.Health}
	// Without a page there are only timings and counts: nothing to guard.
	access := accessFlags{Insecure: true}
	if p != nil {
		observed.AddFleet(p.feed.Glance)
		if p.role != nil {
			config.Page = dashboard.Handler(p.feed, bus, p.fleet, p.role.sentBy, config.Log)
			p.role.adapt(&config)
		} else {
			config.Page = dashboard.Handler(p.feed, bus, p.fleet, p.api.recorder.SentBy, config.Log)
			config.API = api.Handler(p.api.apiConfig(bus, config.Log))
		}
		config.Fleet = p.fleet
		config.Hosts = p.hosts
		access = p.access
	}
	err = listener{httpPort, access, announce}.open(c, func(logins *users.Logins, secure *tls.Config) (port openedPort, err error) {
		config.Logins = logins
		config.TLS = secure
		config.Insecure = access.Insecure
		if server, err = web.Listen(config); err != nil {
			return port, err
		}
		switch {
		case p == nil:
			port.announcement = "metrics at " + server.URL() + "/metrics"
		case server.Local():
			port.announcement = "dashboard at " + server.URL() + "/ (for this machine only)"
		default:
			port.announcement = "dashboard at " + server.URL() + "/"
			port.exposedAt = address
		}
		return port, nil
	})
	return server, err
}
