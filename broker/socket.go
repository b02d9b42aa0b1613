package broker

import (
	"bufio"
	"crypto/tls"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/mochi-mqtt/server/v2/packets"
)

// lingering is how long a closing connection may take over what waits to go out.
const lingering = time.Second

// errNothingSent marks a socket that closed without a byte, as health checks do.
var errNothingSent = errors.New("nothing was sent")

// socket is a client's connection as mochi sees it. Its Write never blocks:
// mochi writes while it holds a lock that publishers need, so one client that
// stops reading would otherwise hold up them all.
type socket struct {
	net.Conn              // with TLS, if the server has it
	raw          net.Conn // closing this never waits
	reader       *bufio.Reader
	log          *calmLog
	writeTimeout time.Duration
	loginTimer   *time.Timer
	login        atomic.Pointer[login] // nil until the client has logged in
	writes       atomic.Int64
	lastNotice   time.Time // of a refusal; only the reading goroutine uses it

	mu      sync.Mutex
	wake    sync.Cond
	backlog []byte
	window  window
	closed  bool
}

// login is who is on a socket.
type login struct {
	Rights
	user string
}

func (l *login) revoked() bool { return l.Revoked != nil && l.Revoked() }

func newSocket(raw net.Conn, config ServerConfig, log *calmLog) *socket {
	s := &socket{Conn: raw, raw: raw, log: log, writeTimeout: config.writeTimeout}
	if config.TLS != nil {
		s.Conn = tls.Server(raw, config.TLS)
	}
	s.reader = bufio.NewReaderSize(s.Conn, 16)
	s.wake.L = &s.mu
	s.loginTimer = time.AfterFunc(config.loginTimeout, func() { s.drop("dropped a connection: it did not log in in time") })
	return s
}

// certifiedName returns the common name of the client's certificate, if one was verified.
func (s *socket) certifiedName() string {
	secure, isTLS := s.Conn.(*tls.Conn)
	if !isTLS {
		return ""
	}
	chains := secure.ConnectionState().VerifiedChains
	if len(chains) == 0 {
		return ""
	}
	return chains[0][0].Subject.CommonName
}

// awaitLogin looks at the header of the first packet. mochi allocates whatever
// length a header claims, and has one limit for strangers and users alike.
func (s *socket) awaitLogin() error {
	first, err := s.reader.Peek(1)
	if err != nil {
		if errors.Is(err, io.EOF) || errors.Is(err, net.ErrClosed) || errors.Is(err, syscall.ECONNRESET) {
			return errNothingSent
		}
		return err
	}
	if first[0] != packets.Connect<<4 {
		return errors.New("it does not speak plain MQTT; does it expect TLS or HTTP?")
	}
	for n := 2; n <= 5; n++ {
		header, err := s.reader.Peek(n)
		if err != nil {
			return err
		}
		if length, used := binary.Uvarint(header[1:]); used > 0 && length <= maxLoginPacket {
			return nil
		} else if used > 0 {
			break
		}
	}
	return fmt.Errorf("its first packet is larger than %d bytes", maxLoginPacket)
}

func (s *socket) Read(p []byte) (int, error) { return s.reader.Read(p) }

// SetDeadline takes mochi's keepalive, which concerns reading only.
func (s *socket) SetDeadline(t time.Time) error { return s.SetReadDeadline(t) }

// Write takes one or more whole packets, which is how mochi writes.
func (s *socket) Write(p []byte) (int, error) {
	s.writes.Add(1)
	s.mu.Lock()
	closed, full := s.closed, len(s.backlog)+s.window.heldBytes+len(p) > maxBacklog
	if !closed && !full {
		s.backlog = s.window.admit(s.backlog, p)
		s.wake.Signal()
	}
	s.mu.Unlock()
	if full {
		s.drop(tooSlow)
	}
	if closed || full {
		return 0, net.ErrClosed
	}
	return len(p), nil
}

// limitUnacknowledged sets the client's Receive Maximum; 0 is none.
func (s *socket) limitUnacknowledged(limit uint16) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.window.size = int(limit)
}

// acknowledged sends what has waited for the client to acknowledge a message.
func (s *socket) acknowledged() {
	s.mu.Lock()
	defer s.mu.Unlock()
	before := len(s.backlog)
	s.backlog = s.window.release(s.backlog)
	if len(s.backlog) > before {
		s.writes.Add(1)
		s.wake.Signal()
	}
}

const tooSlow = "dropped a client: it does not read what it is sent"

// drain writes the backlog to the network until the socket is closed.
func (s *socket) drain() {
	defer s.raw.Close()
	defer s.Close()
	const chunk = 64 << 10 // bytes that must get through in each writeTimeout
	for {
		s.mu.Lock()
		for len(s.backlog) == 0 && !s.closed {
			s.wake.Wait()
		}
		out := s.backlog
		s.backlog = nil
		s.mu.Unlock()
		if len(out) == 0 {
			return
		}
		for len(out) > 0 {
			s.SetWriteDeadline(time.Now().Add(s.writeTimeout))
			n, err := s.Conn.Write(out[:min(len(out), chunk)])
			if err != nil {
				if errors.Is(err, os.ErrDeadlineExceeded) {
					s.drop(tooSlow)
				}
				return
			}
			out = out[n:]
		}
	}
}

// Close lets the backlog go out first, so that a refusal reaches the client.
// It does not wait for that.
func (s *socket) Close() error {
	s.shut()
	return nil
}

// shut reports whether the socket was still open.
func (s *socket) shut() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return false
	}
	s.closed = true
	s.wake.Signal()
	time.AfterFunc(lingering, func() { s.raw.Close() })
	return true
}

// drop closes the socket at once, and logs why.
func (s *socket) drop(why string) {
	if s.shut() {
		user := ""
		if login := s.login.Load(); login != nil {
			user = login.user
		}
		s.log.warn(why, "from", s.RemoteAddr(), "user", user)
	}
	s.raw.Close()
}

// finish closes the socket once mochi has had a moment to empty its own queue,
// which it does not show: only a lull in its writing tells.
func (s *socket) finish() {
	defer s.Close()
	if s.login.Load() == nil {
		return
	}
	for end := time.Now().Add(lingering); time.Now().Before(end); {
		before := s.writes.Load()
		time.Sleep(20 * time.Millisecond)
		if s.writes.Load() == before {
			return
		}
	}
}
