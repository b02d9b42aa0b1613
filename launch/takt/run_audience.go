package main

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/serve/dashboard"
	"github.com/takt-fleet/takt/launch/internal/serve/metrics"
	"github.com/takt-fleet/takt/launch/internal/serve/web"
	"github.com/takt-fleet/takt/launch/internal/sim"
	"github.com/takt-fleet/takt/messages"
)

// audienceFlags are the ways to watch a run.
type audienceFlags struct {
	HTTP   string    `name:"http" placeholder:"ADDR" help:"Serve the dashboard at /, the API at /api/v1/, and /metrics and /healthz, on this host:port, until Ctrl-C."`
	Page   pageFlags `embed:""`
	Report string    `placeholder:"FILE" help:"Write the summary, timeline, replay and waiting places as one HTML file."`
}

// audience is a monitor that follows a run, with the page and the report that
// it feeds. It is stepped after each tick, so it misses nothing at any speed.
// The zero value watches nothing.
type audience struct {
	feed     *dashboard.Feed
	conns    []broker.Conn
	hosts    []*runner.Host
	api      *service
	tick     float64
	observed *metrics.Metrics
	port     *web.Server
	report   *os.File
}

// admit lets an audience into the run that config describes. It must be closed.
func (f audienceFlags) admit(c *console, config *sim.Config, access accessFlags) (_ *audience, err error) {
	a := &audience{tick: config.Scenario.Tick}
	if f.HTTP == "" && f.Report == "" {
		return a, nil
	}
	defer func() {
		if err != nil {
			a.close()
		}
	}()
	a.feed = dashboard.NewFeed(f.Report != "")
	if s := config.Scenario; !config.Live {
		a.feed.Begin(messages.SiteOf(s.Name, s.Tick, s.Site, s.Vehicles))
	}
	p := f.Page.page(config.Fleet, access, a.feed)
	var announcement strings.Builder // held back until nothing can fail any more
	nodes := []runner.Config{p.node()}
	if f.HTTP != "" {
		// A run has no steady speed, so a task's times of day are those at which it is heard of.
		if a.api, err = temporaryService(config.Fleet, math.Inf(1)); err != nil {
			return nil, err
		}
		p.api = a.api
		nodes = append(nodes, a.api.node())
		a.observed = metrics.New(a.tick, config.Speed)
		if config.Live { // in lock-step nothing is heard during a solve, and that is no fault
			a.observed.Expect(monitorName)
		}
		if a.port, err = serveHTTP(c, f.HTTP, a.observed, config.Bus, p, &announcement); err != nil {
			return nil, err
		}
		config.Observer = a.observed
	}
	if f.Report != "" {
		if err := checkExtension("--report", f.Report, ".html", ".htm"); err != nil {
			return nil, err
		}
		if a.report, err = os.Create(f.Report); err != nil {
			return nil, badInput(fmt.Errorf("--report: %w", err))
		}
	}
	nodes[0].Observer = config.Observer
	for _, node := range nodes {
		conn, err := config.Bus.Connect(node.Name)
		if err != nil {
			return nil, err
		}
		a.conns = append(a.conns, conn)
		node.Conn = conn
		host, err := runner.Attach(node)
		if err != nil {
			return nil, err
		}
		a.hosts = append(a.hosts, host)
	}
	show := config.OnProgress
	config.OnProgress = func(at sim.Progress) {
		a.step(at.Time)
		show(at)
	}
	fmt.Fprint(c.err, announcement.String())
	return a, nil
}

// step follows the tick that ends at a time.
func (a *audience) step(end float64) {
	for _, host := range a.hosts {
		_, _ = host.Step(end - a.tick) // only a node with a store can fail
	}
}

// end shows the run's last state and what cut it short, and writes the report.
func (a *audience) end(outcome *sim.Outcome, failure error) error {
	if a.feed == nil {
		return nil
	}
	a.step(outcome.Time)
	a.feed.End(outcome.Job, failure)
	if a.observed != nil {
		a.observed.Release(monitorName)
	}
	if a.report == nil {
		return nil
	}
	buffer := bufio.NewWriter(a.report)
	if err := errors.Join(a.feed.WriteReport(buffer), buffer.Flush(), a.report.Close()); err != nil {
		return fmt.Errorf("--report: %w", err)
	}
	return nil
}

// linger keeps the page up until Ctrl-C. A failure should not have to wait for that.
func (a *audience) linger(c *console, failure error) {
	if a.port == nil || c.ctx.Err() != nil {
		return
	}
	a.disconnect() // nobody reads what arrives any more
	if failure != nil {
		fmt.Fprintln(c.err, "the run has failed:", failure)
	}
	fmt.Fprintf(c.err, "the run has ended; the dashboard stays at %s/ until Ctrl-C\n", a.port.URL())
	<-c.ctx.Done()
}

func (a *audience) disconnect() {
	for _, conn := range a.conns {
		_ = conn.Close()
	}
}

func (a *audience) close() {
	if a.port != nil {
		_ = a.port.Close()
	}
	a.disconnect()
	if a.api != nil {
		_ = a.api.recorder.History().Close()
	}
	if a.report != nil {
		_ = a.report.Close()
	}
}
