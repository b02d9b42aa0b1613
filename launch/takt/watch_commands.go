package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/takt-fleet/takt/launch/internal/serve/dashboard"
	"github.com/takt-fleet/takt/launch/internal/serve/web"
	"github.com/takt-fleet/takt/launch/internal/show/watch"
)

type watchCommands struct {
	Monitor monitorCommand `cmd:"" help:"Serve the dashboard and metrics of a running fleet."`
	Watch   watchCommand   `cmd:"" help:"Print a running fleet's messages, decoded."`
	Health  healthCommand  `cmd:"" help:"Ask a process that has --http whether it is healthy."`
}

const defaultPageAddress = ":8080"

type monitorCommand struct {
	Node   nodeFlags   `embed:""`
	Page   pageFlags   `embed:""`
	Access accessFlags `embed:""`
	Client clientFlags `embed:"" group:"The broker"`
}

func (*monitorCommand) Help() string {
	return `It serves on ` + defaultPageAddress + ` unless --http says otherwise; to other machines only with --users or --insecure. Actions on the page need --user to have the role operator.

Examples:

	takt monitor
	takt monitor --broker tcp://edge:1883 --user wall --password-file wall.password --http :8080 --users users.json`
}

func (cmd *monitorCommand) Run(c *console) error {
	bus, err := cmd.Client.nodeBus(c)
	if err != nil {
		return err
	}
	node := cmd.Node
	node.HTTP, node.page = cmp.Or(node.HTTP, defaultPageAddress), cmd.Page.page(cmd.Client.Fleet, cmd.Access, dashboard.NewFeed(false))
	if node.page.api, err = temporaryService(cmd.Client.Fleet, node.Speed); err != nil {
		return err
	}
	defer node.page.api.recorder.History().Close()
	return node.serve(c, bus, usualTick, node.page.node(), node.page.api.node())
}

type watchCommand struct {
	Filter string      `arg:"" optional:"" help:"A topic's name, such as state; or an MQTT filter, whole or below takt/<fleet>/ (default: all)."`
	JSON   bool        `help:"Print one {\"topic\", \"message\"} a line."`
	Count  uint        `env:"-" placeholder:"N" help:"Stop after N messages."`
	Client clientFlags `embed:""`
}

func (*watchCommand) Help() string {
	return `It runs until Ctrl-C. The text rounds numbers and cuts long lists; --json has all.

Examples:

	takt watch task
	takt watch 'vehicles/cart-1/#'
	takt watch job --json --count 1 | jq .message.expected_end`
}

func (cmd *watchCommand) Run(c *console) error {
	bus, err := cmd.Client.commandBus()
	if err != nil {
		return err
	}
	filter, err := watch.Filter(cmd.Client.Fleet, cmd.Filter)
	if err != nil {
		return badInput(err)
	}
	conn, err := bus.Connect("watch")
	if err != nil {
		return err
	}
	defer conn.Close()
	return watch.Print(c.ctx, conn, filter, watch.Options{Out: c.out, Warnings: c.err, JSON: cmd.JSON, Count: cmd.Count})
}

type healthCommand struct {
	HTTP    string        `name:"http" required:"" placeholder:"ADDR" help:"The process's --http, or a URL."`
	Timeout time.Duration `default:"3s" placeholder:"S" help:"How long to wait for the answer (default: ${default})."`
	TLSCA   string        `name:"tls-ca" placeholder:"FILE" help:"For an https URL: trust only this certificate authority (PEM)."`
}

func (*healthCommand) Help() string {
	return `The exit status is 0 if every node of the process runs and hears its fleet, and else 1. It suits a container that holds nothing but takt.

Examples:

	takt health --http :8080
	takt health --http https://edge.local:8080 --tls-ca ca.pem`
}

func (cmd *healthCommand) Run(c *console) error {
	url, err := web.HealthURL(cmd.HTTP)
	if err != nil {
		return badInput(fmt.Errorf("--http: %w", err))
	}
	if cmd.Timeout <= 0 {
		return badInput(errors.New("--timeout must be above 0"))
	}
	trust, err := trusting("--tls-ca", cmd.TLSCA)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(c.ctx, cmd.Timeout)
	defer cancel()
	if err := web.Probe(ctx, url, trust); err != nil {
		return err
	}
	_, err = fmt.Fprintln(c.out, "healthy")
	return err
}
