package broker

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"strings"
	"time"
)

// ErrRefused marks an error that trying again will not mend: a refused password,
// certificate, will, subscription or publication.
var ErrRefused = errors.New("refused")

// RemoteConfig says how to reach a broker in another process.
type RemoteConfig struct {
	// URLs are tried in turn: tcp://host:port or mqtt://, and for TLS tls://,
	// ssl:// or mqtts://. They must be one broker or one cluster.
	URLs               []string
	Username, Password string
	TLS                *tls.Config  // nil trusts the system's authorities; if set, each URL must ask for TLS
	Will               *Message     // published by the broker when a connection breaks
	Log                *slog.Logger // nil for none

	// FailFast makes Connect fail when no broker answers. Without it Connect
	// returns a connection that is offline, and keeps trying.
	FailFast bool
	// Silence is how long a connection with subscriptions may receive nothing
	// before it reconnects; 0 means for ever. While reconnecting brings nothing
	// new, the wait doubles, up to 32 times this.
	Silence time.Duration
	// Timeout bounds a login, a subscription, the answer to a ping, and a stall in
	// writing; 0 means 5 s.
	Timeout time.Duration
	// MaySend, if not nil, is asked just before messages leave, and they are dropped
	// unless it agrees. So a client that has been replaced while it was away does
	// not publish its retained messages again, over those of its successor.
	MaySend func() bool
}

// Remote is a bus over MQTT 3.1.1, with one TCP connection for each Connect.
//
// A connection reconnects by itself, subscribes again, and publishes its current
// retained messages again, since a restarted broker has lost them. A refusal that
// comes when no call is waiting for it is logged, and returned by the next
// Publish or by Close.
type Remote struct {
	config  RemoteConfig
	brokers []*url.URL
	log     *calmLog
}

// NewRemote checks config. It does not connect.
func NewRemote(config RemoteConfig) (*Remote, error) {
	if len(config.URLs) == 0 {
		return nil, errors.New("no broker is given")
	}
	config.Timeout = cmp.Or(config.Timeout, 5*time.Second)
	r := &Remote{config: config, log: newCalmLog(config.Log)}
	for _, text := range config.URLs {
		u, err := parseURL(strings.TrimSpace(text))
		if err != nil {
			return nil, err
		}
		if config.TLS != nil && u.Scheme != "tls" {
			return nil, fmt.Errorf("broker %s: a certificate authority is given, but this URL has no TLS; write tls://%s", u, u.Host)
		}
		r.brokers = append(r.brokers, u)
	}
	if config.Will != nil {
		if err := config.Will.check(); err != nil {
			return nil, fmt.Errorf("the will: %w", err)
		}
	}
	return r, nil
}

// parseURL returns a URL with a port, and the scheme tcp or tls.
func parseURL(text string) (*url.URL, error) {
	if strings.Contains(text, "@") { // the URL must not be echoed
		return nil, errors.New("a broker's URL may not hold a user name or a password, as it shows in logs and process lists")
	}
	if !strings.Contains(text, "://") {
		text = "tcp://" + text
	}
	u, err := url.Parse(text)
	if err == nil && u.Hostname() != "" && strings.Trim(u.Path, "/") == "" {
		switch u.Scheme {
		case "tcp", "mqtt":
			return &url.URL{Scheme: "tcp", Host: net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), "1883"))}, checkPort(u)
		case "tls", "ssl", "mqtts":
			return &url.URL{Scheme: "tls", Host: net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), "8883"))}, checkPort(u)
		}
	}
	return nil, fmt.Errorf("broker %q: write it as tcp://host:1883 or tls://host:8883", text)
}

func checkPort(u *url.URL) error {
	if port, err := net.LookupPort("tcp", cmp.Or(u.Port(), "1")); err != nil || port == 0 {
		return fmt.Errorf("broker %s: the port must be from 1 to 65535", u)
	}
	return nil
}

// Connect tries each broker once before it returns. It fails if none accepts
// and one refuses, or with FailFast if none answers.
func (r *Remote) Connect(name string) (Conn, error) {
	c := &remoteConn{
		remote: r, name: name, handlers: newExchange(), filters: map[string]byte{},
		retained: map[string]Message{}, wake: make(chan struct{}, 1), done: make(chan struct{}),
	}
	c.closing, c.close = context.WithCancel(context.Background())
	first, err := c.dialAny()
	if err != nil && (r.config.FailFast || errors.Is(err, ErrRefused)) {
		c.close()
		return nil, err
	}
	if err != nil {
		r.log.warn("waiting for the broker", "client", name, "error", err)
	}
	c.session = first
	go c.run(first)
	return c, nil
}
