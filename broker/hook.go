package broker

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	mochi "github.com/mochi-mqtt/server/v2"
	"github.com/mochi-mqtt/server/v2/packets"
)

// refusalTopic carries a line of text to a client whose publication was denied,
// whether or not it has subscribed. MQTT 3.1.1 has no other way to say no.
const refusalTopic = "$takt/refused"

// hook is where mochi asks the server what to allow, and hands it each message.
//
// The server's exchange holds the retained messages, not mochi, whose store
// races with wildcard subscriptions and replays through a queue that overflows.
// The exchange keeps no MQTT 5 properties, so a replayed message has none.
type hook struct {
	mochi.HookBase
	server *Server
}

func (h *hook) ID() string { return "takt" }

func (h *hook) Provides(event byte) bool {
	switch event {
	case mochi.OnPacketRead, mochi.OnConnect, mochi.OnConnectAuthenticate,
		mochi.OnACLCheck, mochi.OnPublish, mochi.OnWill, mochi.OnSubscribe, mochi.OnSubscribed,
		mochi.OnPublishDropped, mochi.OnQosPublish:
		return true
	}
	return false
}

func socketOf(cl *mochi.Client) *socket { return cl.Net.Conn.(*socket) }

// OnPacketRead tells the client's window of acknowledgements. It also pads a will
// with a byte, which OnWill takes off: mochi refuses an empty will, though that
// is how a client has a retained message cleared.
func (h *hook) OnPacketRead(cl *mochi.Client, pk packets.Packet) (packets.Packet, error) {
	if endsDelivery(pk) {
		socketOf(cl).acknowledged()
	}
	if pk.Connect.WillFlag {
		pk.Connect.WillPayload = append([]byte{0}, pk.Connect.WillPayload...)
	}
	return pk, nil
}

// OnConnect logs a client in. It is done here since OnConnectAuthenticate can
// give only one reason for a refusal.
func (h *hook) OnConnect(cl *mochi.Client, pk packets.Packet) error {
	s, sock := h.server, socketOf(cl)
	user, rights, ok := s.identify(sock, string(pk.Connect.Username), string(pk.Connect.Password))
	if !ok {
		// The name is left out: people type passwords into that field.
		s.log.warn("refused a login: wrong user name or password", "from", cl.Net.Remote)
		return h.refuse(cl, packets.ErrBadUsernameOrPassword, 4)
	}
	// mochi publishes wills without an access check.
	if will := pk.Connect.WillTopic; pk.Connect.WillFlag && !rights.MayWrite(will) {
		s.log.warn("refused a login: the user may not write the topic of its will", "from", cl.Net.Remote, "user", user, "topic", brief(will))
		return h.refuse(cl, packets.ErrNotAuthorized, 5)
	}
	// Each user has client ids of its own, so no one can evict another's client.
	cl.ID = strconv.Quote(user) + cl.ID
	// Nothing is kept for a client that has gone: it would be stale, and unbounded.
	cl.Properties.Clean = true
	cl.Properties.Props.SessionExpiryInterval = 0
	cl.Properties.Will.WillDelayInterval = 0
	// The socket's window keeps to the Receive Maximum, and mochi is told of none.
	sock.limitUnacknowledged(cl.Properties.Props.ReceiveMaximum)
	cl.Properties.Props.ReceiveMaximum = 0
	cl.State.Inflight.ResetSendQuota(0)
	sock.loginTimer.Stop()
	sock.login.Store(&login{Rights: rights, user: user})
	s.loggedIn.Add(1)
	if s.config.Access != nil {
		s.log.info("a user has logged in", "over", "mqtt", "user", user, "from", cl.Net.Remote)
	}
	return nil
}

// identify returns the user that a client is. A client that gives no password may
// be the user whom its certificate names, and no other.
func (s *Server) identify(sock *socket, user, password string) (string, Rights, bool) {
	var access Access = everyone{}
	if s.config.Access != nil {
		access = s.config.Access
	}
	certified, takesCertificates := access.(CertificateAccess)
	named := sock.certifiedName()
	if takesCertificates && named != "" && password == "" && (user == "" || user == named) {
		rights, ok := certified.LoginVerified(named)
		return named, rights, ok
	}
	rights, ok := access.Login(user, password)
	return user, rights, ok
}

// refuse answers a login with a reason, which MQTT 3 numbers differently.
func (h *hook) refuse(cl *mochi.Client, reason packets.Code, mqtt3 byte) error {
	if cl.Properties.ProtocolVersion < 5 {
		reason.Code = mqtt3
	}
	cl.WritePacket(packets.Packet{FixedHeader: packets.FixedHeader{Type: packets.Connack}, ReasonCode: reason.Code})
	return reason
}

func (h *hook) OnConnectAuthenticate(cl *mochi.Client, _ packets.Packet) bool {
	return socketOf(cl).login.Load() != nil
}

// OnACLCheck is asked about each publication, subscription and delivery.
func (h *hook) OnACLCheck(cl *mochi.Client, topic string, write bool) bool {
	sock := socketOf(cl)
	login := sock.login.Load()
	if !write {
		return login.MayRead(topic) || hasWildcard(topic) && slices.Contains(login.Subscribe, topic)
	}
	if login.MayWrite(topic) {
		return true
	}
	h.server.log.warn("denied a publication", "from", cl.Net.Remote, "user", login.user, "topic", brief(topic))
	if time.Since(sock.lastNotice) > time.Second {
		sock.lastNotice = time.Now()
		notice := fmt.Sprintf("user %q may not publish on %q", login.user, brief(topic))
		send(cl, Message{Topic: refusalTopic, Payload: []byte(notice)})
	}
	return false
}

// OnPublish hands a message to the subscribers in this process, and leaves
// those on the network to mochi.
func (h *hook) OnPublish(cl *mochi.Client, pk packets.Packet) (packets.Packet, error) {
	m := Message{pk.TopicName, pk.Payload, min(pk.FixedHeader.Qos, 1), pk.FixedHeader.Retain}
	if cl.Net.Inline {
		h.deliver(m)
	} else {
		h.server.tellSender(socketOf(cl).login.Load().user, m.Topic)
		h.fromNetwork(m)
	}
	pk.FixedHeader.Retain = false
	// mochi's search for subscribers is most of what a message costs.
	pk.Ignore = h.server.loggedIn.Load() == 0
	return pk, nil
}

func (h *hook) fromNetwork(m Message) {
	defer h.server.survive()
	h.deliver(m)
}

func (h *hook) deliver(m Message) {
	if err := h.server.exchange.publish(m); err != nil {
		h.server.log.warn("too much is retained", "error", err)
	}
}

// OnWill treats a will as OnPublish does a message.
func (h *hook) OnWill(cl *mochi.Client, will mochi.Will) (mochi.Will, error) {
	if h.server.closing.Err() != nil || socketOf(cl).login.Load().revoked() {
		return mochi.Will{}, nil // a will with no topic reaches no one
	}
	will.Payload = will.Payload[1:]
	h.fromNetwork(Message{will.TopicName, will.Payload, min(will.Qos, 1), will.Retain})
	will.Retain = false
	return will, nil
}

// OnSubscribe mends mochi's mixing of its own packet ids with the client's,
// by which it denies a subscription whose id an unacknowledged delivery has.
func (h *hook) OnSubscribe(cl *mochi.Client, pk packets.Packet) packets.Packet {
	cl.State.Inflight.Delete(pk.PacketID)
	return pk
}

// OnSubscribed replays retained messages. MQTT lets them precede the SUBACK.
func (h *hook) OnSubscribed(cl *mochi.Client, pk packets.Packet, results []byte) {
	const neverRetained = 2 // MQTT 5's retain handling
	login := socketOf(cl).login.Load()
	for i, sub := range pk.Filters {
		if results[i] > packets.CodeGrantedQos2.Code {
			h.server.log.warn("denied a subscription", "from", cl.Net.Remote, "user", login.user, "filter", brief(sub.Filter))
		} else if sub.RetainHandling != neverRetained {
			h.server.exchange.replay(sub.Filter, func(m Message) {
				if login.MayRead(m.Topic) {
					send(cl, m)
				}
			})
		}
	}
}

// OnPublishDropped is called when mochi's queue for a client is full. Hanging
// up tells the client that it has missed something, and its reconnect fetches
// the retained messages anew. QoS 0 makes no such promise.
func (h *hook) OnPublishDropped(cl *mochi.Client, pk packets.Packet) {
	if pk.FixedHeader.Qos > 0 {
		socketOf(cl).drop(tooSlow)
	} else {
		h.server.log.warn("dropped a message: a client's queue is full", "client", cl.Net.Remote, "topic", brief(pk.TopicName))
	}
}

// OnQosPublish hangs up on a client that leaves so much unacknowledged that
// mochi would drop what follows without a word.
func (h *hook) OnQosPublish(cl *mochi.Client, _ packets.Packet, _ int64, _ int) {
	if cl.State.Inflight.Len() >= maxQueued {
		socketOf(cl).drop(tooSlow)
	}
}

// send writes to one client, at QoS 0. A failure has closed the socket, which
// the client's own goroutine then notices.
func send(cl *mochi.Client, m Message) {
	cl.WritePacket(packets.Packet{
		FixedHeader: packets.FixedHeader{Type: packets.Publish, Retain: m.Retain},
		TopicName:   m.Topic,
		Payload:     m.Payload,
	})
}

// brief cuts a client's text to a length fit for a log.
func brief(text string) string { return text[:min(len(text), 200)] }
