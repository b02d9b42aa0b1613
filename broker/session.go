package broker

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"
)

// keepAlive is the longest pause between packets. With the timeout, it is how
// soon a dead link is noticed. Under 2 s, paho drops idle connections.
const keepAlive = 5 * time.Second

// session is one TCP connection to one broker. paho's own reconnecting is off:
// it replays stale messages, loses subscriptions and hides a wrong password.
type session struct {
	broker  *url.URL
	timeout time.Duration
	client  paho.Client
	ended   context.Context // its cause says why
	end     context.CancelCauseFunc
	heard   atomic.Bool // a message has come since this was last cleared
	live    atomic.Bool // one has come that was not a retained one
	last    paho.Token  // of the latest publication; only the sending goroutine uses it
}

// dial connects and logs in, unless ctx ends first.
func dial(ctx context.Context, config RemoteConfig, broker *url.URL, name string, receive func(Message)) (*session, error) {
	socket, err := openSocket(ctx, config, broker)
	if err != nil {
		return nil, err
	}
	s := &session{broker: broker, timeout: config.Timeout}
	s.ended, s.end = context.WithCancelCause(context.Background())
	context.AfterFunc(s.ended, func() { socket.Close() })
	defer context.AfterFunc(ctx, func() { s.end(errClosed) })()

	watched := &watchedSocket{Conn: socket, timeout: config.Timeout, stalled: s.end}
	options := paho.NewClientOptions().AddBroker(broker.String()).SetProtocolVersion(4).
		SetClientID(clientID(name)).SetUsername(config.Username).SetPassword(config.Password).
		SetLogger(slog.New(slog.DiscardHandler)).SetAutoReconnect(false).
		SetKeepAlive(keepAlive).SetPingTimeout(config.Timeout).SetConnectTimeout(config.Timeout).
		SetWriteTimeout(6 * config.Timeout). // for a packet's turn, behind one that may be megabytes
		SetMaxIncomingPacketSize(maxPacket).
		SetCustomOpenConnectionFn(func(*url.URL, paho.ClientOptions) (net.Conn, error) { return watched, nil }).
		SetConnectionLostHandler(func(_ paho.Client, err error) { s.end(err) }).
		SetDefaultPublishHandler(func(_ paho.Client, m paho.Message) {
			s.heard.Store(true)
			if !m.Retained() {
				s.live.Store(true)
			}
			receive(Message{m.Topic(), m.Payload(), m.Qos(), m.Retained()})
		})
	if will := config.Will; will != nil {
		options.SetBinaryWill(will.Topic, will.Payload, will.QoS, will.Retain)
	}
	s.client = paho.NewClient(options)
	login := s.client.Connect()
	if login.Wait(); login.Error() != nil {
		s.end(login.Error())
		return nil, explainLogin(config, broker, login.Error())
	}
	return s, nil
}

func openSocket(ctx context.Context, config RemoteConfig, broker *url.URL) (net.Conn, error) {
	dial := (&net.Dialer{}).DialContext
	if broker.Scheme == "tls" {
		dial = (&tls.Dialer{Config: config.TLS}).DialContext
	}
	ctx, cancel := context.WithTimeout(ctx, config.Timeout)
	defer cancel()
	socket, err := dial(ctx, "tcp", broker.Host)
	if bad, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return nil, fmt.Errorf("%w the certificate of the broker at %s, which is not trusted: %w", ErrRefused, broker, bad.Err)
	}
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "dial" {
		return nil, fmt.Errorf("no broker answers at %s: %w", broker, op.Err)
	}
	if err != nil {
		return nil, fmt.Errorf("no TLS connection to %s (%w); does that broker have TLS?", broker, err)
	}
	return socket, nil
}

func explainLogin(config RemoteConfig, broker *url.URL, err error) error {
	// Mosquitto and NATS answer a wrong password with "not authorised".
	denied := errors.Is(err, packets.ErrorRefusedNotAuthorised)
	certified := config.TLS != nil && len(config.TLS.Certificates) > 0
	failure, isNetwork := errors.AsType[*net.OpError](err)
	alerted := isNetwork && failure.Op == "remote error" // which is how crypto/tls tells of the other side's alert
	switch wrong := denied || errors.Is(err, packets.ErrorRefusedBadUsernameOrPassword); {
	case certified && alerted:
		return fmt.Errorf("the broker at %s %w the client certificate: %w", broker, ErrRefused, failure.Err)
	case certified && wrong && config.Password == "":
		return fmt.Errorf("the broker at %s %w the client certificate: it has no user of that name, or does not take certificates of that authority", broker, ErrRefused)
	case denied && config.Will != nil:
		return fmt.Errorf("the broker at %s %w user %q: it may not leave a will on %q, or its password is wrong",
			broker, ErrRefused, config.Username, config.Will.Topic)
	case wrong && config.Username == "":
		return fmt.Errorf("the broker at %s %w the login: it needs a user name and a password", broker, ErrRefused)
	case wrong:
		return fmt.Errorf("the broker at %s %w user %q: wrong user name or password", broker, ErrRefused, config.Username)
	case broker.Scheme == "tcp" && errors.Is(err, packets.ErrorNetworkError):
		return fmt.Errorf("the broker at %s did not answer the login (%w); is it full, or does it need tls://?", broker, err)
	}
	return fmt.Errorf("cannot log in at %s: %w", broker, err)
}

// clientID is new for each session: two clients with one id evict each other
// for ever, and a takeover can leave the new one deaf. It has only characters
// that NATS takes.
func clientID(name string) string {
	plain := strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' {
			return r
		}
		return '-'
	}, name)
	return "takt-" + plain[:min(len(plain), 40)] + "-" + rand.Text()[:12]
}

// await waits for the broker's answer, and ends the session if there is none.
func (s *session) await(token paho.Token) error {
	timeout := time.NewTimer(s.timeout)
	defer timeout.Stop()
	select {
	case <-token.Done():
		if token.Error() == nil {
			return nil
		}
		s.end(token.Error())
	case <-timeout.C:
		s.end(errors.New("the broker does not answer"))
	case <-s.ended.Done():
	}
	return context.Cause(s.ended)
}

// subscribe returns ErrRefused for a denial, which paho counts as a success.
func (s *session) subscribe(filter string, qos byte) error {
	token := s.client.Subscribe(filter, qos, nil)
	if err := s.await(token); err != nil {
		return err
	}
	for _, granted := range token.(*paho.SubscribeToken).Result() {
		if granted > 2 {
			return fmt.Errorf("the broker at %s %w the subscription to %q: this user may not read all of that, or the broker cannot serve it now", s.broker, ErrRefused, filter)
		}
	}
	return nil
}

// publish blocks while the network is busy.
func (s *session) publish(m Message) {
	if s.ended.Err() == nil {
		s.last = s.client.Publish(m.Topic, m.QoS, m.Retain, m.Payload)
	}
}

// flush waits until the broker has dealt with all that was published.
func (s *session) flush() error {
	if s.last == nil {
		return nil
	}
	if err := s.await(s.last); err != nil {
		return err
	}
	// QoS 0 has no answer, but brokers work in order, and this has one and no effect.
	return s.await(s.client.Unsubscribe("takt/flush"))
}

// leave says goodbye, so that the broker drops the will.
func (s *session) leave() {
	s.client.Disconnect(uint(lingering.Milliseconds()))
	s.end(errClosed)
}
