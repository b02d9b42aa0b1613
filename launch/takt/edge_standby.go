package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/serve/api"
	"github.com/takt-fleet/takt/launch/internal/serve/dashboard"
	"github.com/takt-fleet/takt/launch/internal/serve/metrics"
	"github.com/takt-fleet/takt/launch/internal/store/etcd"
)

const (
	followPause = 500 * time.Millisecond // between a standby's looks at what the leader has written
	rejoinPause = 500 * time.Millisecond // before an edge that is out of the election tries again
)

// electedEdge is one of several edges on etcd. It stands by until it is elected,
// runs the planner and the coordinator for as long as its lease lasts, and then
// stands by again. Each time it makes them anew from the store, as a restart would.
type electedEdge struct {
	console *console
	flags   edgeFlags
	bus     broker.Bus
	cluster *etcd.Cluster
	standby *edge.Standby
	role    *role

	observed *metrics.Metrics // nil without --http
	joined   bool             // it has been in the election, so its settings were right then
}

// runElected runs the edge with --store.
func (cmd *edgeCommand) runElected(c *console, config edge.Config) error {
	f := cmd.Edge
	if !f.Client.brokerGiven() {
		return badInput(errors.New("--store needs --broker, since the embedded broker would stop with this edge"))
	}
	settings, settingsErr := cmd.Standby.config(c, f.Client.Fleet)
	past, pastErr := cmd.History.config(c)
	self, selfErr := cmd.Standby.self(f.Node.HTTP)
	bus, busErr := f.Client.nodeBus(c)
	if err := cmp.Or(settingsErr, pastErr, selfErr, busErr, checkSpeed(f.Node.Speed)); err != nil {
		return err
	}
	past.SharedBytes = cmd.Standby.Etcd.historyBytes()
	standby, err := config.OpenStandby(edge.Data{Folder: f.Data, SiteChanged: f.SiteChanged, Source: f.Scenario, History: past, Speed: f.Node.Speed})
	if err != nil {
		return err
	}
	defer standby.Close()
	e := &electedEdge{console: c, flags: f, bus: bus, cluster: etcd.New(settings), standby: standby, role: &role{self: self, log: connectionLog(c), heard: time.Now()}}
	defer e.cluster.Close()
	fmt.Fprintf(c.out, "keeping state in %s, below %s\n", e.cluster, e.cluster.Prefix())

	lasting := []runner.Config{{Name: announcerName, Fleet: f.Client.Fleet, Node: &announcer{role: e.role}}}
	if f.Node.HTTP != "" {
		page := cmd.Page.page(f.Client.Fleet, cmd.Listening.Access, dashboard.NewFeed(false))
		page.role = e.role
		page.hosts = append(page.hosts, hostOf(self.URL))
		e.observed = metrics.New(config.Scenario.Tick, f.Node.Speed)
		e.observed.AddRole(e.role.name)
		e.observed.Expect(monitorName)
		port, err := serveHTTP(c, f.Node.HTTP, e.observed, bus, page, c.out)
		if err != nil {
			return err
		}
		defer port.Close()
		e.role.listensAt(cmp.Or(self.URL, port.PublicURL()))
		lasting = append(lasting, page.node())
	}
	return e.runBeside(lasting, config.Scenario.Tick)
}

// runBeside takes part in the election, and runs nodes that do not depend on it, until Ctrl-C or a failure.
func (e *electedEdge) runBeside(nodes []runner.Config, tick float64) error {
	ctx, stop := context.WithCancel(e.console.ctx)
	ended := make(chan error)
	go func() {
		defer stop()
		ended <- e.run(ctx, e.bus, tick, nodes)
	}()
	err := e.takePart(ctx)
	stop()
	return errors.Join(err, <-ended)
}

func (e *electedEdge) run(ctx context.Context, bus broker.Bus, tick float64, nodes []runner.Config) error {
	var observer runner.Observer
	if e.observed != nil {
		observer = e.observed
	}
	return e.flags.Node.run(ctx, e.console, bus, tick, observer, nodes)
}

// takePart enters the election again and again. Only a failure that is neither etcd's nor the broker's ends it.
func (e *electedEdge) takePart(ctx context.Context) error {
	for {
		err := e.stand(ctx)
		switch {
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, etcd.ErrRefused) && !e.joined:
			return badInput(err)
		case !errors.Is(err, etcd.ErrRefused) && !errors.Is(err, etcd.ErrAway) && !errors.Is(err, errDeaf):
			return err
		}
		e.role.fail(err)
		select {
		case <-ctx.Done():
		case <-time.After(rejoinPause):
		}
	}
}

// stand is a candidate for as long as one lease lasts, and returns why that has ended.
func (e *electedEdge) stand(ctx context.Context) error {
	// An edge that is far behind, or unfit, must not be elected ahead of one that is ready.
	logs := edge.LogsOf(e.cluster.Logs(ctx))
	if err := e.standby.Follow(logs); err != nil {
		return err
	}
	if err := e.standby.Check(logs); err != nil {
		return err
	}
	if e.role.deaf() {
		return errDeaf
	}
	candidate, err := e.cluster.Join(ctx, e.role.self)
	if err != nil {
		return err
	}
	defer candidate.Close()
	e.joined = true
	go e.withdrawIfDeaf(candidate)
	logs = edge.LogsOf(candidate.Log)
	for !candidate.Leads() {
		e.role.standBy(candidate)
		select {
		case <-candidate.Elected():
		case <-candidate.Context().Done():
			return context.Cause(candidate.Context())
		case <-time.After(followPause):
			if err := e.standby.Follow(logs); err != nil {
				return err
			}
		}
	}
	return e.lead(candidate, logs)
}

// withdrawIfDeaf leaves the fleet to the other candidates, if this one is cut off from the broker.
func (e *electedEdge) withdrawIfDeaf(candidate *etcd.Candidate) {
	for {
		select {
		case <-candidate.Context().Done():
			return
		case <-time.After(followPause):
			if e.role.deaf() && len(candidate.Edges()) > 1 {
				candidate.Withdraw(errDeaf)
			}
		}
	}
}

// lead runs the planner and the coordinator until the candidate is out, or one of them fails.
func (e *electedEdge) lead(candidate *etcd.Candidate, logs edge.Logs) (err error) {
	ctx, fleet := candidate.Context(), e.flags.Client.Fleet
	defer func() { err = cmp.Or(context.Cause(ctx), err) }() // the nodes' errors then only follow from that
	bus, err := e.flags.Client.bus(broker.RemoteConfig{
		Silence: nodeSilence, Log: connectionLog(e.console), MaySend: func() bool { return candidate.Held() == nil },
	})
	if err != nil {
		return err
	}
	opened, err := e.standby.Lead(ctx, fleet, e.role.self.Name, logs)
	if err != nil {
		return err
	}
	defer opened.Close()
	service := newService(fleet, opened.Recorder, opened.Backup)
	nodes := append(opened.Nodes, service.node())
	for i, node := range nodes {
		if node.Name == edge.Planner {
			nodes[i].Node = announcingPlanner{node.Node, e.role}
		}
		if e.observed != nil {
			e.observed.Expect(node.Name)
			defer e.observed.Release(node.Name)
		}
	}
	e.role.lead(candidate, service, api.Handler(service.apiConfig(e.bus, connectionLog(e.console))))
	return e.run(ctx, bus, opened.Tick, nodes)
}
