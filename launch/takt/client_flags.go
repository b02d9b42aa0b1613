package main

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/textfile"
)

// nodeSilence is how long a node may hear nothing before it reconnects. It is
// longer than the slowest heartbeat.
const nodeSilence = 15 * time.Second

// clientFlags are the flags of a command that connects to a broker.
type clientFlags struct {
	Broker       []string `placeholder:"URL" help:"The broker, as tcp://host:1883 or tls://host:8883; several are tried in turn. Nodes and clients default to tcp://127.0.0.1:1883."`
	Fleet        string   `default:"main" placeholder:"NAME" help:"The fleet's name, so that fleets can share a broker (default: ${default})."`
	User         string   `placeholder:"NAME" help:"Log in to the broker as this user."`
	PasswordFile string   `placeholder:"FILE" help:"Read the password from this file, and not from TAKT_PASSWORD."`
	TLSCA        string   `name:"tls-ca" placeholder:"FILE" help:"Trust only this certificate authority (PEM), and not the system's."`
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
	switch {
	case f.User != "":
		if config.Password, err = givenPassword(f.PasswordFile); err != nil {
			return nil, err
		}
		if config.Password == "" {
			return nil, badInput(fmt.Errorf("--user %s needs a password: give --password-file, or set TAKT_PASSWORD", f.User))
		}
	case f.PasswordFile != "":
		return nil, badInput(errors.New("--password-file needs --user"))
	}
	if f.TLSCA != "" {
		authority, err := readPEM("--tls-ca", f.TLSCA)
		if err != nil {
			return nil, err
		}
		config.TLS = &tls.Config{RootCAs: x509.NewCertPool()}
		if !config.TLS.RootCAs.AppendCertsFromPEM(authority) {
			return nil, badInput(fmt.Errorf("--tls-ca: %s holds no certificate in PEM form", f.TLSCA))
		}
	}
	remote, err := broker.NewRemote(config)
	if err != nil {
		return nil, badInput(err)
	}
	return remote, nil
}

// givenPassword returns the one line of a file or, with no file, TAKT_PASSWORD.
// No flag takes a password, since flags show in process lists and histories.
func givenPassword(file string) (string, error) {
	if file == "" {
		return os.Getenv("TAKT_PASSWORD"), nil
	}
	text, err := textfile.Read(file)
	if err != nil {
		return "", badInput(fmt.Errorf("--password-file: %w", err))
	}
	password := textfile.Trim(text)
	if password == "" || strings.Contains(password, "\n") {
		return "", badInput(fmt.Errorf("--password-file: %s must hold the password, on one line", file))
	}
	return password, nil
}

// readPEM reads a certificate or a key, which an editor may have saved in its own way.
func readPEM(flag, file string) ([]byte, error) {
	text, err := textfile.Read(file)
	if err != nil {
		return nil, badInput(fmt.Errorf("%s: %w", flag, err))
	}
	return []byte(text), nil
}
