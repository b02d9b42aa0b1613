package main

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/serve/web"
	"github.com/takt-fleet/takt/launch/internal/users"
)

// portKind is what a user is told about one kind of port.
type portKind struct {
	// Formats for the error that kept the port from opening.
	exposed string // it reaches beyond loopback with nothing to guard it
	unbound string // the system has refused the address
	invalid string // anything else

	// Warnings about a port beyond loopback; empty for none.
	noUsers string
	noTLS   string
}

var (
	fleetBrokerPort = portKind{
		exposed: "%w.\nMake a users file, and pass it with --users users.json:\n" +
			"    takt user add NAME --role operator --users users.json\n" +
			"On a network that you trust, --insecure lets everyone in",
		unbound: "%w; choose another address with --listen",
		invalid: "%w",
		noUsers: "anyone who can reach this address can drive the vehicles",
		noTLS:   "without --tls-cert, passwords cross the network in the clear",
	}
	boardBrokerPort = portKind{
		exposed: "--drive-listen: %w; keep it on 127.0.0.1, or add --insecure for a network inside the vehicle",
		unbound: "--drive-listen: %w; is a controller running there?",
		invalid: "--drive-listen: %w",
	}
	httpPort = portKind{
		exposed: "--http %w.\nPass a users file with --users (see takt user add), or --insecure on a network that you trust",
		unbound: "%w; choose another address with --http",
		invalid: "--http: %w",
		noUsers: "anyone who can reach the dashboard can operate the fleet",
		noTLS:   "without --tls-cert, the dashboard's passwords cross the network in the clear",
	}
)

// explain adds to a server's error what the user can do about it.
func (k portKind) explain(err error) error {
	if errors.Is(err, broker.ErrExposed) || errors.Is(err, web.ErrExposed) {
		return badInput(fmt.Errorf(k.exposed, err))
	}
	if _, binding := errors.AsType[*net.OpError](err); binding {
		return fmt.Errorf(k.unbound, err)
	}
	return badInput(fmt.Errorf(k.invalid, err))
}

// listener opens a port. Every port of every command is opened by one.
type listener struct {
	kind     portKind
	access   accessFlags
	announce io.Writer
}

// openedPort is what a server says of its port once it has started.
type openedPort struct {
	exposedAt    string // its address, if other machines can reach the fleet through it
	announcement string // empty if the server has no port
}

// open reads the users and the certificate, either of which may be nil, and has
// start open the port with them. It then warns of a weak guard, and announces the port.
func (l listener) open(c *console, start func(*users.Logins, *tls.Config) (openedPort, error)) error {
	logins, err := l.access.logins(c)
	if err != nil {
		return err
	}
	secure, err := l.access.tlsConfig()
	if err != nil {
		return err
	}
	port, err := start(logins, secure)
	if err != nil {
		return l.kind.explain(err)
	}
	var warning string
	if logins == nil {
		warning = l.kind.noUsers
	} else if secure == nil {
		warning = l.kind.noTLS
	}
	if warning != "" && port.exposedAt != "" {
		connectionLog(c).Warn(warning, "address", port.exposedAt)
	}
	if port.announcement != "" {
		fmt.Fprintln(l.announce, port.announcement)
	}
	return nil
}

// startBroker starts a broker, which opens no port if the address is empty.
func (l listener) startBroker(c *console, address, clientAuthority string) (server *broker.Server, err error) {
	err = l.open(c, func(logins *users.Logins, secure *tls.Config) (port openedPort, err error) {
		if err := acceptCertificates(secure, clientAuthority, logins != nil); err != nil {
			return port, err
		}
		config := broker.ServerConfig{Listen: address, Insecure: l.access.Insecure, TLS: secure, Log: connectionLog(c)}
		if logins != nil {
			config.Access = logins
		}
		if server, err = broker.NewServer(config); err != nil {
			return port, err
		}
		if bound, err := netip.ParseAddrPort(server.Addr()); err == nil && !bound.Addr().IsLoopback() {
			port.exposedAt = bound.String()
		}
		if address != "" {
			port.announcement = "listening on " + server.URL()
		}
		return port, nil
	})
	return server, err
}
