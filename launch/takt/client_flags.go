package main

import (
	"errors"
	"time"

	"github.com/takt-fleet/takt/broker"
)

// nodeSilence is how long a node may hear nothing before it reconnects. It is
// longer than the slowest heartbeat.
const nodeSilence = 15 * time.Second

// clientFlags are the flags of a command that connects to a broker.
type clientFlags struct {
	Broker        []string `placeholder:"URL" help:"The broker, as tcp://host:1883 or tls://host:8883; several are tried in turn. Nodes and clients default to tcp://127.0.0.1:1883."`
	Fleet         string   `default:"main" placeholder:"NAME" help:"The fleet's name, so that fleets can share a broker (default: ${default})."`
	User          string   `placeholder:"NAME" help:"Log in to the broker as this user."`
	PasswordFile  string   `placeholder:"FILE" help:"Read the password from this file, and not from TAKT_PASSWORD."`
	TLSCA         string   `name:"tls-ca" placeholder:"FILE" help:"Trust only this certificate authority (PEM), and not the system's."`
	TLSClientCert string   `name:"tls-client-cert" placeholder:"FILE" help:"Log in to the broker with this certificate (PEM), in place of --user."`
	TLSClientKey  string   `name:"tls-client-key" placeholder:"FILE" help:"That certificate's private key (PEM)."`
}

// brokerGiven reports whether --broker was given.
func (f clientFlags) brokerGiven() bool { return len(f.Broker) > 0 }

// nodeBus returns a bus for a node that runs on: it waits for the broker, and
// reconnects when nothing arrives.
func (f clientFlags) nodeBus(c *console) (broker.Bus, error) {
	return f.bus(broker.RemoteConfig{Silence: nodeSilence, Log: connectionLog(c)})
}

// commandBus returns a bus for a command that someone waits for: Connect fails
// if no broker answers. It logs nothing, so check the errors of Publish and Close.
func (f clientFlags) commandBus() (broker.Bus, error) {
	return f.bus(broker.RemoteConfig{FailFast: true})
}

// bus completes config from the flags.
func (f clientFlags) bus(config broker.RemoteConfig) (broker.Bus, error) {
	if f.Fleet == "" {
		return nil, badInput(errors.New("--fleet needs a name"))
	}
	config.URLs, config.Username = f.Broker, f.User
	if !f.brokerGiven() {
		config.URLs = []string{"tcp://" + defaultBrokerAddress}
	}
	var err error
	if config.Password, err = fleetPassword.of(f.User, f.PasswordFile); err != nil {
		return nil, err
	}
	if config.TLS, err = clientTLS("--tls", f.TLSCA, f.TLSClientCert, f.TLSClientKey); err != nil {
		return nil, err
	}
	remote, err := broker.NewRemote(config)
	if err != nil {
		return nil, badInput(err)
	}
	return remote, nil
}
