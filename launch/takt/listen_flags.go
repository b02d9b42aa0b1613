package main

import (
	"cmp"
	"crypto/tls"
	"errors"
	"io"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/users"
)

// defaultBrokerAddress is where a broker listens and clients look, unless told otherwise.
const defaultBrokerAddress = "127.0.0.1:1883"

// listenFlags are the flags of a command that hosts the fleet's broker.
type listenFlags struct {
	Listen string      `placeholder:"ADDR" help:"Accept MQTT clients on this host:port. Beyond loopback this needs --users or --insecure."`
	Access accessFlags `embed:""`

	TLSClientCA string `name:"tls-client-ca" placeholder:"FILE" help:"Let MQTT clients log in with a certificate that this authority (PEM) has signed, as the user of its common name."`
}

// boardFlags are the flags of a command that can host a broker on board.
type boardFlags struct {
	DriveListen string `placeholder:"ADDR" help:"Host a broker on board at this host:port, for command and odometry."`
	Insecure    bool   `help:"Allow --drive-listen beyond loopback, where anyone who can reach it can drive the vehicle."`
}

// accessFlags say who may use a command's ports.
type accessFlags struct {
	Users    string `placeholder:"FILE" help:"Let in only the users of this file; see takt user add."`
	Insecure bool   `help:"Without --users, let anyone who can reach the address do anything."`
	TLSCert  string `name:"tls-cert" placeholder:"FILE" help:"Serve TLS with this certificate (PEM)."`
	TLSKey   string `name:"tls-key" placeholder:"FILE" help:"The certificate's private key (PEM)."`
}

// checkAgainst refuses flags for both the embedded broker and another.
func (f listenFlags) checkAgainst(client clientFlags) error {
	if client.brokerGiven() && f.TLSClientCA != "" {
		return badInput(errors.New("--tls-client-ca is for the embedded broker, and --broker uses another"))
	}
	if client.brokerGiven() && f.Listen != "" {
		return badInput(errors.New("--broker uses another broker and --listen opens the embedded one: give only one of them"))
	}
	return nil
}

// start starts the embedded broker, and says where on announce. Without --listen
// it listens on fallback, or opens no port if that is empty.
func (f listenFlags) start(c *console, fallback string, announce io.Writer) (*broker.Server, error) {
	return listener{fleetBrokerPort, f.Access, announce}.startBroker(c, cmp.Or(f.Listen, fallback), f.TLSClientCA)
}

// start starts the broker on board, and says where on announce.
func (f boardFlags) start(c *console, announce io.Writer) (*broker.Server, error) {
	return listener{boardBrokerPort, accessFlags{Insecure: f.Insecure}, announce}.startBroker(c, f.DriveListen, "")
}

// logins reads --users. It returns nil if that is not given.
func (f accessFlags) logins(c *console) (*users.Logins, error) {
	if f.Users == "" {
		return nil, nil
	}
	logins, err := users.Open(f.Users, connectionLog(c))
	return logins, badInput(err)
}

// tlsConfig reads --tls-cert and --tls-key. It returns nil if neither is given.
func (f accessFlags) tlsConfig() (*tls.Config, error) {
	pair, err := readKeyPair("--tls", f.TLSCert, f.TLSKey)
	if pair == nil {
		return nil, err
	}
	return &tls.Config{Certificates: pair}, nil
}
