package main

import (
	"errors"

	"github.com/takt-fleet/takt/launch/internal/serve/metrics"
)

type brokerCommands struct {
	Broker brokerCommand `cmd:"" help:"Run the MQTT broker alone."`
	User   userCommands  `cmd:"" help:"Add, remove and list those who may log in."`
}

type brokerCommand struct {
	Listening listenFlags `embed:""`
	HTTP      string      `name:"http" placeholder:"ADDR" help:"Serve /metrics and /healthz on this host:port."`
}

func (brokerCommand) Help() string {
	return `It listens on ` + defaultBrokerAddress + ` unless --listen says otherwise, and runs until Ctrl-C.

Examples:

	takt broker
	takt broker --listen 127.0.0.1:0       on a free port, which it prints
	takt broker --listen :8883 --users users.json --tls-cert edge.pem --tls-key edge.key`
}

func (b brokerCommand) Run(c *console) error {
	server, err := b.Listening.start(c, defaultBrokerAddress, c.out)
	if err != nil {
		return err
	}
	if b.HTTP != "" {
		port, err := serveHTTP(c, b.HTTP, metrics.New(usualTick, 1), server, nil, c.out)
		if err != nil {
			return errors.Join(err, server.Close())
		}
		defer port.Close()
	}
	<-c.ctx.Done()
	return server.Close()
}
