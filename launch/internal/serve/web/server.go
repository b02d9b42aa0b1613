// Package web is the HTTP port of a takt process: who may use it, and its health check.
//
// Beyond loopback it serves only users who log in, unless told to be insecure.
// A page of another site can neither read the dashboard nor act through it.
package web

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/takt-fleet/takt/launch/internal/users"
)

// Config sets up a [Server].
type Config struct {
	// Address is host:port. Without a host it means every address if there are
	// Logins or Insecure is set, and else loopback.
	Address  string
	Fleet    string
	Logins   *users.Logins // nil lets everyone do everything
	Insecure bool          // allows nil Logins beyond loopback
	TLS      *tls.Config   // nil for plain HTTP
	Hosts    []string      // names by which browsers reach the page, beside the machine's own
	Log      *slog.Logger

	Page    http.Handler // at /; nil for none
	API     http.Handler // at APIRoot; nil for none
	Metrics http.Handler // at /metrics
	Health  func() error // for /healthz
	Leading func() bool  // for /healthz/leader; nil if there is no such route
}

// ErrExposed says that an address reaches beyond this machine, with nothing to guard it.
var ErrExposed = errors.New("it can be reached from other machines, and there are no users")

// Server is an open HTTP port.
type Server struct {
	http     *http.Server
	address  *net.TCPAddr
	secure   bool
	finished chan struct{}
}

// Listen opens the port, and serves until Close.
func Listen(config Config) (*Server, error) {
	host, port, err := net.SplitHostPort(config.Address)
	if err != nil {
		return nil, fmt.Errorf("%q is not host:port, such as 127.0.0.1:8080 or :8080", config.Address)
	}
	guarded := config.Logins != nil || config.Insecure
	if host == "" && !guarded {
		host = "127.0.0.1"
	}
	address, err := net.ResolveTCPAddr("tcp", net.JoinHostPort(host, port))
	if err != nil {
		return nil, err
	}
	if !address.IP.IsLoopback() && !guarded {
		return nil, fmt.Errorf("%s: %w", config.Address, ErrExposed)
	}
	listener, err := net.Listen("tcp", address.String())
	if err != nil {
		return nil, err
	}
	s := &Server{address: listener.Addr().(*net.TCPAddr), secure: config.TLS != nil, finished: make(chan struct{})}
	if s.secure {
		listener = tls.NewListener(listener, config.TLS)
	}
	s.http = &http.Server{
		Handler:           newGuard(config, host).routes(),
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		WriteTimeout:      time.Minute, // a browser that stops reading loses only its own connection
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          slog.NewLogLogger(config.Log.Handler(), slog.LevelDebug),
	}
	go func() {
		defer close(s.finished)
		if err := s.http.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			config.Log.Error("the HTTP port has failed", "error", err)
		}
	}()
	return s, nil
}

// Local reports whether only this machine can reach the port.
func (s *Server) Local() bool { return s.address.IP.IsLoopback() }

// URL returns where a browser on this machine finds the port, with no final slash.
func (s *Server) URL() string {
	address, scheme := *s.address, "http"
	if address.IP.IsUnspecified() {
		address.IP = net.IPv4(127, 0, 0, 1)
	}
	if s.secure {
		scheme = "https"
	}
	return scheme + "://" + address.String()
}

// PublicURL is URL for other machines: a port that is open on every address has this machine's name.
func (s *Server) PublicURL() string {
	name, err := os.Hostname()
	if err != nil || !s.address.IP.IsUnspecified() {
		return s.URL()
	}
	return strings.Replace(s.URL(), "127.0.0.1", name, 1)
}

// Close gives running requests a moment, and closes the port.
func (s *Server) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	err := s.http.Shutdown(ctx)
	if err != nil {
		err = s.http.Close()
	}
	<-s.finished
	return err
}
