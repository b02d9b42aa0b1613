package main

import (
	"bufio"
	"crypto/ed25519"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io"
	"math/big"
	"net"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/messages"
)

const testPassword = "correct horse"

// says interrupts a command at once, so that even a broker returns. It must print a text, and never the password.
func says(t *testing.T, want int, text string, args ...string) {
	t.Helper()
	status, out, errs := takt(interrupted(), args...)
	if out += errs; status != want || !strings.Contains(out, text) || strings.Contains(out, testPassword) {
		t.Fatalf("takt %v: status %d, want %d and %q:\n%s", args, status, want, text, out)
	}
}

// startBroker runs takt broker on a free port until the test ends, and returns its URL.
func startBroker(t *testing.T, args ...string) string {
	t.Helper()
	reader, writer := io.Pipe()
	status := make(chan int, 1)
	go func() {
		defer writer.Close()
		status <- execute(&console{ctx: t.Context(), out: writer, err: t.Output()}, append([]string{"broker", "--listen", "127.0.0.1:0"}, args...))
	}()
	t.Cleanup(func() {
		if got := <-status; got != 0 {
			t.Errorf("the broker ended with %d", got)
		}
	})
	line, _ := bufio.NewReader(reader).ReadString('\n')
	url, ok := strings.CutPrefix(strings.TrimSpace(line), "listening on ")
	if !ok {
		t.Fatalf("the broker printed %q", line)
	}
	return url
}

// connectAs connects as the flags say. They always name the broker.
func connectAs(t *testing.T, url string, flags clientFlags, will *broker.Message) (broker.Conn, error) {
	flags.Broker, flags.Fleet = []string{url}, "main"
	bus, err := flags.bus(broker.RemoteConfig{FailFast: true, Will: will, Timeout: time.Minute})
	if err != nil {
		return nil, err
	}
	conn, err := bus.Connect("test")
	if err == nil {
		t.Cleanup(func() { conn.Close() })
	}
	return conn, err
}

func wantRefusal(t *testing.T, err error, want string) {
	t.Helper()
	if !errors.Is(err, broker.ErrRefused) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want a refusal with %q", err, want)
	}
}

func TestRolesAreEnforcedAndRefusalsArePlain(t *testing.T) {
	t.Setenv("TAKT_USERS", filepath.Join(t.TempDir(), "users.json"))
	t.Setenv("TAKT_PASSWORD", testPassword)
	says(t, 0, "cart-1 has the role vehicle", "user", "add", "cart-1", "--role", "vehicle")
	url := startBroker(t)
	says(t, 0, "", "user", "add", "wall", "--role", "monitor") // while it runs
	publish := func(user, topic string) error {
		conn, err := connectAs(t, url, clientFlags{User: user}, nil)
		if err != nil {
			return err
		}
		return errors.Join(conn.Publish(broker.Message{Topic: topic, Payload: []byte("x")}), conn.Close())
	}
	own, others := messages.StateTopic.Path("main", "cart-1"), messages.StateTopic.Path("main", "cart-2")

	// As Windows' Notepad saves it.
	wall, err := connectAs(t, url, clientFlags{User: "wall", PasswordFile: fileWith(t, "file", "\ufeff"+testPassword+"\r\n")}, nil)
	if err != nil {
		t.Fatal(err)
	}
	seen := make(chan string, 16)
	if err := wall.Subscribe("takt/#", 0, func(m broker.Message) { seen <- m.Topic }); err != nil {
		t.Fatal(err)
	}

	_, err = connectAs(t, url, clientFlags{User: "cart-1", PasswordFile: fileWith(t, "file", "wrong password")}, nil)
	wantRefusal(t, err, "wrong user name or password")
	_, err = connectAs(t, url, clientFlags{User: "cart-1"}, &broker.Message{Topic: others, Payload: []byte("x")})
	wantRefusal(t, err, "may not leave a will")
	wantRefusal(t, publish("cart-1", others), `user "cart-1" may not publish on "takt/main/vehicles/cart-2/state"`)
	wantRefusal(t, publish("wall", messages.RequestTopic.Path("main", "1")), `user "wall" may not publish`)
	if err := publish("cart-1", own); err != nil {
		t.Fatal(err)
	}
	select {
	case first := <-seen:
		if first != own {
			t.Errorf("%s got through", first)
		}
	case <-time.After(time.Minute):
		t.Error("the vehicle's own state did not arrive")
	}
}

func TestUserCommands(t *testing.T) {
	t.Setenv("TAKT_USERS", filepath.Join(t.TempDir(), "users.json"))
	t.Setenv("TAKT_PASSWORD", "")
	secret := fileWith(t, "file", testPassword+"\n")
	says(t, 2, "users.json", "user", "list")
	says(t, 2, "no terminal", "user", "add", "anna", "--role", "operator")
	says(t, 2, "operator", "user", "add", "anna", "--role", "operater")
	says(t, 2, "on one line", "user", "add", "anna", "--role", "edge", "--password-file", fileWith(t, "file", "a\nb\n"))
	says(t, 0, "", "user", "add", "anna", "--role", "operator", "--password-file", secret)
	says(t, 2, "--replace", "user", "add", "anna", "--role", "edge", "--password-file", secret)
	says(t, 0, "", "user", "add", "anna", "--role", "vehicle", "--vehicle", "cart-1", "--fleet", "yard", "--password-file", secret, "--replace")
	says(t, 0, "anna  vehicle  cart-1   yard", "user", "list")
	says(t, 0, `[{"name":"anna","role":"vehicle","vehicle":"cart-1","fleet":"yard"}]`, "user", "list", "--json")
	says(t, 0, "removed anna", "user", "remove", "anna")
	says(t, 2, `no user "anna"`, "user", "remove", "anna")
}

func TestBrokerRefusesBadFlags(t *testing.T) {
	says(t, 2, "takt user add", "broker", "--listen", ":0")
	says(t, 2, "should read like 127.0.0.1:1883", "broker", "--listen", "1883")
	says(t, 2, "nothing.json", "broker", "--listen", "127.0.0.1:0", "--users", "nothing.json")
	says(t, 2, "go together", "broker", "--listen", "127.0.0.1:0", "--tls-cert", "edge.pem")
	says(t, 1, "choose another address", "broker", "--listen", strings.TrimPrefix(startBroker(t), "tcp://"))
}

// newCertificate makes a certificate for one address that is its own authority.
func newCertificate(t *testing.T, address net.IP) (certFile, keyFile string) {
	public, private, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{address}}
	cert, certErr := x509.CreateCertificate(nil, template, template, public, private)
	key, keyErr := x509.MarshalPKCS8PrivateKey(private)
	if err := errors.Join(certErr, keyErr); err != nil {
		t.Fatal(err)
	}
	save := func(kind string, der []byte) string {
		return fileWith(t, "file", string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})))
	}
	return save("CERTIFICATE", cert), save("PRIVATE KEY", key)
}

func TestTLSWithAPrivateAuthority(t *testing.T) {
	cert, key := newCertificate(t, net.IPv4(127, 0, 0, 1))
	otherCert, otherKey := newCertificate(t, net.IPv6loopback)
	url := startBroker(t, "--tls-cert", cert, "--tls-key", key)
	conn, err := connectAs(t, url, clientFlags{TLSCA: cert}, nil)
	if err == nil {
		err = errors.Join(conn.Publish(broker.Message{Topic: "a", Payload: make([]byte, 2<<20), QoS: 1}), conn.Subscribe("b", 0, func(broker.Message) {}))
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, authority := range []string{"", otherCert} {
		_, err = connectAs(t, url, clientFlags{TLSCA: authority}, nil)
		wantRefusal(t, err, "which is not trusted")
	}
	_, err = connectAs(t, startBroker(t, "--tls-cert", otherCert, "--tls-key", otherKey), clientFlags{TLSCA: otherCert}, nil)
	wantRefusal(t, err, "valid for ::1, not 127.0.0.1")

	plain := strings.Replace(url, "tls:", "tcp:", 1)
	for _, c := range []struct{ url, authority, want string }{
		{plain, "", "does it need tls://"},
		{plain, cert, "this URL has no TLS"},
		{url, key, "holds no certificate"},
		{strings.Replace(startBroker(t), "tcp:", "tls:", 1), cert, "does that broker have TLS"},
	} {
		if _, err = connectAs(t, c.url, clientFlags{TLSCA: c.authority}, nil); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	says(t, 2, "are not a certificate and its key", "broker", "--listen", "127.0.0.1:0", "--tls-cert", cert, "--tls-key", otherKey)
}

func TestNodesWaitForTheBrokerAndCommandsDoNot(t *testing.T) {
	full, err := broker.NewServer(broker.ServerConfig{Listen: "127.0.0.1:0", MaxConnections: -1})
	if err != nil {
		t.Fatal(err)
	}
	defer full.Close()
	flags := clientFlags{Broker: []string{full.URL()}, Fleet: "main"}
	forCommand, commandErr := flags.commandBus()
	forNode, nodeErr := flags.nodeBus(&console{err: io.Discard})
	if err := errors.Join(commandErr, nodeErr); err != nil || !flags.brokerGiven() {
		t.Fatal(err)
	}
	if _, err := forCommand.Connect("status"); err == nil {
		t.Error("the command's bus did not fail")
	}
	conn, err := forNode.Connect("planner")
	if err != nil {
		t.Fatal(err)
	}
	conn.Close()
}
