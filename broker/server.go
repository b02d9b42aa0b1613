package broker

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	mochi "github.com/mochi-mqtt/server/v2"
	"github.com/mochi-mqtt/server/v2/packets"
)

const (
	maxLoginPacket = 16 << 10 // bytes in a CONNECT packet, will included
	maxBacklog     = 32 << 20 // bytes that may wait to go out on one connection
	maxQueued      = 1 << 14  // messages that mochi holds for one client, unsent or unacknowledged
)

// ErrExposed is returned for an address that other machines can reach, when
// nothing says who may connect.
var ErrExposed = errors.New("anyone who can reach it could drive the vehicles")

// ServerConfig sets up a [Server]. The zero value opens no port.
type ServerConfig struct {
	Listen   string       // host:port; port 0 picks a free one
	Access   Access       // nil lets everyone do everything, on loopback only
	Insecure bool         // allows a nil Access on any address
	TLS      *tls.Config  // nil for plain TCP
	Log      *slog.Logger // nil for none

	MaxConnections int           // logged in or not; 0 means 4,096
	loginTimeout   time.Duration // from accepting a socket to its login; 0 means 10 s
	writeTimeout   time.Duration // how long a client may read nothing of what waits for it; 0 means 10 s
}

// Server is the embedded MQTT broker. Its own connections publish as mochi's
// inline client and are exempt from access control. They deliver as those of
// [NewMemory] do, so a run gives the same result on both.
type Server struct {
	config   ServerConfig
	log      *calmLog
	mochi    *mochi.Server
	inline   *mochi.Client
	exchange *exchange // subscribers in this process, and all retained messages
	listener net.Listener
	loggedIn atomic.Int64
	onSender atomic.Pointer[func(user, topic string)]

	closing context.Context
	close   context.CancelFunc
	running sync.WaitGroup

	mu      sync.Mutex
	sockets map[*socket]struct{}
}

// NewServer starts a broker, which runs until Close.
func NewServer(config ServerConfig) (*Server, error) {
	config.MaxConnections = cmp.Or(config.MaxConnections, 4096)
	config.loginTimeout = cmp.Or(config.loginTimeout, 10*time.Second)
	config.writeTimeout = cmp.Or(config.writeTimeout, 10*time.Second)
	s := &Server{config: config, log: newCalmLog(config.Log), exchange: newExchange(), sockets: map[*socket]struct{}{}}

	// mochi's listeners and its Serve and Close are not used. They hang on silent
	// sockets, and what Serve does (expiry, $SYS) has no place here.
	limits := mochi.NewDefaultServerCapabilities()
	limits.MaximumPacketSize = maxPacket
	limits.MaximumClientWritesPending, limits.MaximumInflight = maxQueued, maxQueued
	limits.MaximumMessageExpiryInterval = 0
	limits.TopicAliasMaximum = 0 // an alias would hide the topic from the access check
	s.mochi = mochi.New(&mochi.Options{Capabilities: limits, Logger: slog.New(slog.DiscardHandler)})
	s.inline = s.mochi.NewClient(nil, mochi.LocalListener, mochi.InlineClientId, true)
	if err := s.mochi.AddHook(&hook{server: s}, nil); err != nil {
		return nil, err
	}

	if config.Listen != "" {
		addr, err := config.address()
		if err != nil {
			return nil, err
		}
		if s.listener, err = net.ListenTCP("tcp", addr); err != nil {
			return nil, err
		}
	}
	s.closing, s.close = context.WithCancel(context.Background())
	if s.listener != nil {
		s.running.Go(s.accept)
		s.running.Go(s.dropRevoked)
	}
	return s, nil
}

// address resolves Listen once, so that the address checked is the one bound.
func (c ServerConfig) address() (*net.TCPAddr, error) {
	addr, err := net.ResolveTCPAddr("tcp", c.Listen)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %q, which should read like 127.0.0.1:1883: %w", c.Listen, err)
	}
	if !addr.IP.IsLoopback() && c.Access == nil && !c.Insecure {
		return nil, fmt.Errorf("refusing to listen on %s: %w", c.Listen, ErrExposed)
	}
	return addr, nil
}

// Connect attaches a client within this process.
func (s *Server) Connect(string) (Conn, error) {
	if s.closing.Err() != nil {
		return nil, errClosed
	}
	return &localConn{exchange: s.exchange, send: s.inject}, nil
}

func (s *Server) inject(m Message) error {
	return s.mochi.InjectPacket(s.inline, packets.Packet{
		FixedHeader: packets.FixedHeader{Type: packets.Publish, Qos: m.QoS, Retain: m.Retain},
		TopicName:   m.Topic,
		Payload:     m.Payload,
		PacketID:    uint16(m.QoS), // must be set exactly when QoS is; it is not used
	})
}

// Addr returns the bound host:port, or "" if no port is open.
func (s *Server) Addr() string {
	if s.listener == nil {
		return ""
	}
	return s.listener.Addr().String()
}

// URL returns the bound address as [NewRemote] takes it, or "" if no port is open.
func (s *Server) URL() string {
	switch {
	case s.listener == nil:
		return ""
	case s.config.TLS != nil:
		return "tls://" + s.Addr()
	}
	return "tcp://" + s.Addr()
}

// Clients returns how many network clients are logged in.
func (s *Server) Clients() int { return int(s.loggedIn.Load()) }

// Close gives clients a moment to read what waits for them, disconnects them,
// and waits until all have gone. It may be called again.
func (s *Server) Close() error {
	s.close()
	if s.listener != nil {
		s.listener.Close()
	}
	var saying sync.WaitGroup
	for _, sock := range s.openSockets() {
		saying.Go(sock.finish)
	}
	saying.Wait()
	s.running.Wait()
	return nil
}

func (s *Server) openSockets() []*socket {
	s.mu.Lock()
	defer s.mu.Unlock()
	open := make([]*socket, 0, len(s.sockets))
	for sock := range s.sockets {
		open = append(open, sock)
	}
	return open
}

func (s *Server) accept() {
	for {
		conn, err := s.listener.Accept()
		if err == nil {
			s.admit(conn)
			continue
		}
		if s.closing.Err() != nil {
			return
		}
		s.log.warn("cannot accept a connection", "error", err) // out of file descriptors, which passes
		time.Sleep(100 * time.Millisecond)
	}
}

func (s *Server) admit(conn net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closing.Err() != nil {
		conn.Close()
		return
	}
	if len(s.sockets) >= s.config.MaxConnections {
		s.log.warn("refused a connection: too many are open", "from", conn.RemoteAddr(), "limit", s.config.MaxConnections)
		conn.Close()
		return
	}
	sock := newSocket(conn, s.config, s.log)
	s.sockets[sock] = struct{}{}
	s.running.Go(func() { s.serve(sock) })
	s.running.Go(func() {
		sock.drain()
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.sockets, sock)
	})
}

func (s *Server) serve(sock *socket) {
	defer sock.Close()
	defer sock.loginTimer.Stop()
	defer s.survive()
	err := sock.awaitLogin()
	if err != nil {
		if !errors.Is(err, errNothingSent) {
			s.log.warn("dropped a connection before its login", "from", sock.RemoteAddr(), "error", err)
		}
		return
	}
	defer func() {
		if sock.login.Load() != nil {
			s.loggedIn.Add(-1)
		}
	}()
	err = s.mochi.EstablishConnection("tcp", sock)
	if errors.Is(err, packets.ErrPacketTooLarge) {
		s.log.warn("dropped a client: its packet is too large", "from", sock.RemoteAddr(), "limit", maxPacket)
	}
}

// survive, deferred, keeps a panic that one client's packet causes from ending the process.
func (s *Server) survive() {
	if cause := recover(); cause != nil {
		s.log.warn("a packet from the network caused a panic", "panic", cause)
	}
}

func (s *Server) dropRevoked() {
	tick := time.NewTicker(time.Second)
	defer tick.Stop()
	for {
		select {
		case <-s.closing.Done():
			return
		case <-tick.C:
		}
		for _, sock := range s.openSockets() {
			if login := sock.login.Load(); login != nil && login.revoked() {
				sock.drop("dropped a client: its user was changed or removed")
			}
		}
	}
}
