package main

import (
	"bufio"
	"context"
	"crypto/ed25519"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io"
	"math/big"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/messages"
)

const accessPassword = "correct horse"

// accessCommand runs a command with a context that has ended, so that even a broker returns.
func accessCommand(t *testing.T, status int, want string, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var out strings.Builder
	got := execute(&console{ctx: ctx, in: strings.NewReader(""), out: &out, err: &out}, args)
	if got != status || !strings.Contains(out.String(), want) || strings.Contains(out.String(), accessPassword) {
		t.Fatalf("takt %s: exit %d, want %d and %q:\n%s", strings.Join(args, " "), got, status, want, &out)
	}
	return out.String()
}

// accessBroker runs takt broker on a free port until the test ends, and returns its URL.
func accessBroker(t *testing.T, args ...string) string {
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

func accessFile(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// accessConnect connects as the flags say. They always name the broker.
func accessConnect(t *testing.T, url string, flags clientFlags, will *broker.Message) (broker.Conn, error) {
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

func accessRefused(t *testing.T, err error, want string) {
	t.Helper()
	if !errors.Is(err, broker.ErrRefused) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want a refusal with %q", err, want)
	}
}

func TestRolesAreEnforcedAndRefusalsArePlain(t *testing.T) {
	t.Setenv("TAKT_USERS", filepath.Join(t.TempDir(), "users.json"))
	t.Setenv("TAKT_PASSWORD", accessPassword)
	accessCommand(t, 0, "cart-1 has the role vehicle", "user", "add", "cart-1", "--role", "vehicle")
	url := accessBroker(t)
	accessCommand(t, 0, "", "user", "add", "wall", "--role", "monitor") // while it runs
	publish := func(user, topic string) error {
		conn, err := accessConnect(t, url, clientFlags{User: user}, nil)
		if err != nil {
			return err
		}
		return errors.Join(conn.Publish(broker.Message{Topic: topic, Payload: []byte("x")}), conn.Close())
	}
	own, others := messages.StateTopic.Path("main", "cart-1"), messages.StateTopic.Path("main", "cart-2")

	// As Windows' Notepad saves it.
	wall, err := accessConnect(t, url, clientFlags{User: "wall", PasswordFile: accessFile(t, "\ufeff"+accessPassword+"\r\n")}, nil)
	if err != nil {
		t.Fatal(err)
	}
	seen := make(chan string, 16)
	if err := wall.Subscribe("takt/#", 0, func(m broker.Message) { seen <- m.Topic }); err != nil {
		t.Fatal(err)
	}

	_, err = accessConnect(t, url, clientFlags{User: "cart-1", PasswordFile: accessFile(t, "wrong password")}, nil)
	accessRefused(t, err, "wrong user name or password")
	_, err = accessConnect(t, url, clientFlags{User: "cart-1"}, &broker.Message{Topic: others, Payload: []byte("x")})
	accessRefused(t, err, "may not leave a will")
	accessRefused(t, publish("cart-1", others), `user "cart-1" may not publish on "takt/main/vehicles/cart-2/state"`)
	accessRefused(t, publish("wall", messages.RequestTopic.Path("main", "1")), `user "wall" may not publish`)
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
	secret := accessFile(t, accessPassword+"\n")
	accessCommand(t, 2, "users.json", "user", "list")
	accessCommand(t, 2, "no terminal", "user", "add", "anna", "--role", "operator")
	accessCommand(t, 2, "operator", "user", "add", "anna", "--role", "operater")
	accessCommand(t, 2, "on one line", "user", "add", "anna", "--role", "edge", "--password-file", accessFile(t, "a\nb\n"))
	accessCommand(t, 0, "", "user", "add", "anna", "--role", "operator", "--password-file", secret)
	accessCommand(t, 2, "--replace", "user", "add", "anna", "--role", "edge", "--password-file", secret)
	accessCommand(t, 0, "", "user", "add", "anna", "--role", "vehicle", "--vehicle", "cart-1", "--fleet", "yard", "--password-file", secret, "--replace")
	accessCommand(t, 0, "anna  vehicle  cart-1   yard", "user", "list")
	accessCommand(t, 0, `[{"name":"anna","role":"vehicle","vehicle":"cart-1","fleet":"yard"}]`, "user", "list", "--json")
	accessCommand(t, 0, "removed anna", "user", "remove", "anna")
	accessCommand(t, 2, `no user "anna"`, "user", "remove", "anna")
}

func TestBrokerRefusesBadFlags(t *testing.T) {
	accessCommand(t, 2, "takt user add", "broker", "--listen", ":0")
	accessCommand(t, 2, "should read like 127.0.0.1:1883", "broker", "--listen", "1883")
	accessCommand(t, 2, "nothing.json", "broker", "--listen", "127.0.0.1:0", "--users", "nothing.json")
	accessCommand(t, 2, "go together", "broker", "--listen", "127.0.0.1:0", "--tls-cert", "edge.pem")
	accessCommand(t, 1, "choose another address", "broker", "--listen", strings.TrimPrefix(accessBroker(t), "tcp://"))
}

// accessCertificate makes a certificate for one address that is its own authority.
func accessCertificate(t *testing.T, address net.IP) (certFile, keyFile string) {
	public, private, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{address}}
	cert, certErr := x509.CreateCertificate(nil, template, template, public, private)
	key, keyErr := x509.MarshalPKCS8PrivateKey(private)
	if err := errors.Join(certErr, keyErr); err != nil {
		t.Fatal(err)
	}
	save := func(kind string, der []byte) string {
		return accessFile(t, string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})))
	}
	return save("CERTIFICATE", cert), save("PRIVATE KEY", key)
}

func TestTLSWithAPrivateAuthority(t *testing.T) {
	cert, key := accessCertificate(t, net.IPv4(127, 0, 0, 1))
	otherCert, otherKey := accessCertificate(t, net.IPv6loopback)
	url := accessBroker(t, "--tls-cert", cert, "--tls-key", key)
	conn, err := accessConnect(t, url, clientFlags{TLSCA: cert}, nil)
	if err == nil {
		err = errors.Join(conn.Publish(broker.Message{Topic: "a", Payload: make([]byte, 2<<20), QoS: 1}), conn.Subscribe("b", 0, func(broker.Message) {}))
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, authority := range []string{"", otherCert} {
		_, err = accessConnect(t, url, clientFlags{TLSCA: authority}, nil)
		accessRefused(t, err, "which is not trusted")
	}
	_, err = accessConnect(t, accessBroker(t, "--tls-cert", otherCert, "--tls-key", otherKey), clientFlags{TLSCA: otherCert}, nil)
	accessRefused(t, err, "valid for ::1, not 127.0.0.1")

	plain := strings.Replace(url, "tls:", "tcp:", 1)
	for _, c := range []struct{ url, authority, want string }{
		{plain, "", "does it need tls://"},
		{plain, cert, "this URL has no TLS"},
		{url, key, "holds no certificate"},
		{strings.Replace(accessBroker(t), "tcp:", "tls:", 1), cert, "does that broker have TLS"},
	} {
		if _, err = accessConnect(t, c.url, clientFlags{TLSCA: c.authority}, nil); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	accessCommand(t, 2, "are not a certificate and its key", "broker", "--listen", "127.0.0.1:0", "--tls-cert", cert, "--tls-key", otherKey)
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
