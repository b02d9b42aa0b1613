package broker

import (
	"bytes"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

const patience = 30 * time.Second

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for end := time.Now().Add(patience); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(end) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("got the error %v, want one with %q", err, text)
	}
}

// logBook is a log that a test can read while it is written.
type logBook struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *logBook) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBook) count(text string) int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return strings.Count(b.text.String(), text)
}

func (b *logBook) logger() *slog.Logger { return slog.New(slog.NewTextHandler(b, nil)) }

func (b *logBook) await(t testing.TB, text string) {
	t.Helper()
	eventually(t, "the log says "+text, func() bool { return b.count(text) > 0 })
}

// serve starts a server, on a free port of loopback unless config names one.
func serve(t testing.TB, config ServerConfig) *Server {
	t.Helper()
	if config.Listen == "" {
		config.Listen = "127.0.0.1:0"
	}
	s, err := NewServer(config)
	must(t, err)
	t.Cleanup(func() { s.Close() })
	return s
}

func remote(t testing.TB, config RemoteConfig, urls ...string) Bus {
	t.Helper()
	config.URLs = urls
	if config.Timeout == 0 {
		config.Timeout = patience
	}
	r, err := NewRemote(config)
	must(t, err)
	return r
}

func connect(t testing.TB, bus Bus) Conn {
	t.Helper()
	c, err := bus.Connect("cart 1/ä.b")
	must(t, err)
	t.Cleanup(func() { c.Close() })
	return c
}

func sessionOf(c Conn) *session {
	rc := c.(*remoteConn)
	rc.mu.Lock()
	defer rc.mu.Unlock()
	return rc.session
}

func say(t testing.TB, c Conn, topic, text string) {
	t.Helper()
	must(t, c.Publish(Message{Topic: topic, Payload: []byte(text), QoS: 1}))
}

func keep(t testing.TB, c Conn, topic, text string) {
	t.Helper()
	must(t, c.Publish(Message{Topic: topic, Payload: []byte(text), QoS: 1, Retain: true}))
}

// inbox collects what a subscription gets, as "topic=payload".
type inbox struct {
	mu  sync.Mutex
	got []string
}

func listen(t testing.TB, c Conn, filter string) *inbox {
	t.Helper()
	in := &inbox{}
	must(t, c.Subscribe(filter, 1, func(m Message) {
		in.mu.Lock()
		defer in.mu.Unlock()
		in.got = append(in.got, fmt.Sprintf("%s=%s", m.Topic, m.Payload))
	}))
	return in
}

func (in *inbox) all() []string {
	in.mu.Lock()
	defer in.mu.Unlock()
	return slices.Clone(in.got)
}

func (in *inbox) await(t testing.TB, line string) {
	t.Helper()
	eventually(t, fmt.Sprintf("%.80s arrives", line), func() bool { return slices.Contains(in.all(), line) })
}

// want waits for as many messages as lines has, and compares them.
func (in *inbox) want(t testing.TB, lines ...string) {
	t.Helper()
	eventually(t, fmt.Sprintf("%.200s arrive", fmt.Sprint(lines)), func() bool { return len(in.all()) >= len(lines) })
	if got := in.all(); !slices.Equal(got, lines) {
		t.Fatalf("got %.60q, want %.60q", got, lines)
	}
}

// bareClient speaks MQTT packet by packet, to do what a library would not.
type bareClient struct {
	net.Conn
	t testing.TB
}

func dialBare(t testing.TB, s *Server) bareClient {
	t.Helper()
	conn, err := net.Dial("tcp", s.Addr())
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	conn.SetDeadline(time.Now().Add(patience))
	return bareClient{conn, t}
}

// loginBare connects as a user of testAccess, and asks for a lasting session.
func loginBare(t testing.TB, s *Server, user, id string) bareClient {
	t.Helper()
	c := dialBare(t, s)
	p := packets.NewControlPacket(packets.Connect).(*packets.ConnectPacket)
	p.ProtocolName, p.ProtocolVersion, p.ClientIdentifier = "MQTT", 4, id
	p.UsernameFlag, p.Username, p.PasswordFlag, p.Password = true, user, true, []byte(testPassword)
	must(t, p.Write(c))
	if code := c.next().(*packets.ConnackPacket).ReturnCode; code != 0 {
		t.Fatalf("the login was refused with %d", code)
	}
	return c
}

func (c bareClient) next() packets.ControlPacket {
	c.t.Helper()
	p, err := packets.ReadPacket(c)
	must(c.t, err)
	return p
}

// subscribe returns the broker's verdict.
func (c bareClient) subscribe(id uint16, filter string) byte {
	c.t.Helper()
	p := packets.NewControlPacket(packets.Subscribe).(*packets.SubscribePacket)
	p.MessageID, p.Topics, p.Qoss = id, []string{filter}, []byte{1}
	must(c.t, p.Write(c))
	return c.next().(*packets.SubackPacket).ReturnCodes[0]
}

// awaitHangUp reads until the server closes the connection.
func (c bareClient) awaitHangUp() {
	c.t.Helper()
	for buffer := make([]byte, 64<<10); ; {
		if _, err := c.Read(buffer); err != nil {
			if timeout, ok := err.(net.Error); ok && timeout.Timeout() {
				c.t.Fatal("the server did not hang up")
			}
			return
		}
	}
}

// link is a network between clients and a server, which a test can break. It
// holds its port for the whole test, also while it leads nowhere.
type link struct {
	url string

	mu     sync.Mutex
	to     *Server // nil: connections are closed at once
	conns  []net.Conn
	frozen chan struct{} // while it is open, nothing passes
	dials  int
}

func newLink(t testing.TB, to *Server) *link {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	l := &link{url: "tcp://" + listener.Addr().String(), to: to}
	t.Cleanup(func() { listener.Close(); l.lead(nil) })
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			l.join(near)
		}
	}()
	return l
}

func (l *link) join(near net.Conn) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.dials++
	if l.to != nil {
		if far, err := net.Dial("tcp", l.to.Addr()); err == nil {
			l.conns = append(l.conns, near, far)
			go l.carry(near, far)
			go l.carry(far, near)
			return
		}
	}
	near.Close()
}

func (l *link) carry(from, to net.Conn) {
	defer to.Close()
	for buffer := make([]byte, 32<<10); ; {
		n, err := from.Read(buffer)
		l.mu.Lock()
		frozen := l.frozen
		l.mu.Unlock()
		if frozen != nil {
			<-frozen
		}
		if to.Write(buffer[:n]); err != nil {
			return
		}
	}
}

// lead breaks all connections, and leads new ones to another server.
func (l *link) lead(to *Server) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, conn := range l.conns {
		conn.Close()
	}
	if l.frozen != nil {
		close(l.frozen)
	}
	l.to, l.conns, l.frozen = to, nil, nil
}

func (l *link) freeze() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.frozen = make(chan struct{})
}

func (l *link) dialled() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.dials
}
