// Package broker is all that knows MQTT. It carries bytes on topics, and knows
// nothing of what they mean.
//
// There are three buses: [NewMemory] within one process, [NewServer] for the
// embedded broker, and [NewRemote] for a broker elsewhere. [NewLossy] lays
// seeded faults over a connection to any of them.
//
// On every bus a publisher never waits for the network or for a subscriber,
// and every queue has a bound.
package broker

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

// maxPacket is the most bytes in one MQTT packet, topic included.
const maxPacket = 8 << 20

// Message is one publication. Its payload is shared and not copied, so neither
// the publisher nor a handler may change it afterwards.
type Message struct {
	Topic   string
	Payload []byte
	QoS     byte // 0 or 1; some brokers close the connection on 2
	// Retain keeps the message for later subscribers; with an empty payload it
	// clears what is kept. On receipt it marks a message that was kept from
	// before the subscription.
	Retain bool
}

// Conn is one client's connection. It may be used from several goroutines.
type Conn interface {
	// Publish never blocks on the network, and drops the message when offline.
	Publish(Message) error
	// Subscribe calls handler for each retained and each later message that
	// matches filter, also after a reconnect. Handlers run on the publisher's or
	// the network's goroutine, so they must only enqueue.
	Subscribe(filter string, qos byte, handler func(Message)) error
	// Close waits briefly for what was published to leave.
	Close() error
}

// Bus makes connections. The name shows in logs, and need not be unique.
type Bus interface {
	Connect(name string) (Conn, error)
}

// errClosed is returned by a connection or a server after its Close.
var errClosed = errors.New("the connection is closed")

// weight is about the memory that a message takes, in bytes.
func (m Message) weight() int { return 64 + len(m.Topic) + len(m.Payload) }

// check refuses on every bus what a real broker would hang up on.
func (m Message) check() error {
	const header = 9 // bytes: type, length, topic length, packet id
	switch size := header + len(m.Topic) + len(m.Payload); {
	case !isText(m.Topic) || strings.IndexByte(m.Topic, '+') >= 0 || strings.IndexByte(m.Topic, '#') >= 0:
		return fmt.Errorf("cannot publish on %.200q: a topic is UTF-8 text without + or #", m.Topic)
	case m.QoS > 1:
		return fmt.Errorf("cannot publish on %q at QoS %d: use 0 or 1", m.Topic, m.QoS)
	case size > maxPacket:
		return fmt.Errorf("cannot publish %d bytes on %q: the limit is %d", size, m.Topic, maxPacket)
	}
	return nil
}

func checkSubscription(filter string, qos byte) error {
	if qos > 1 {
		return fmt.Errorf("cannot subscribe to %q at QoS %d: use 0 or 1", filter, qos)
	}
	valid := isText(filter)
	for level := range strings.SplitSeq(strings.TrimSuffix("/"+filter, "/#"), "/") {
		valid = valid && (level == "+" || !strings.ContainsAny(level, "+#"))
	}
	if !valid {
		return fmt.Errorf("cannot subscribe to %.200q: a filter is UTF-8 text in which + and # stand for whole levels, and # comes last", filter)
	}
	return nil
}

// isText reports whether s can be a topic or a filter on the wire.
func isText(s string) bool {
	return s != "" && len(s) <= 0xffff && strings.IndexByte(s, 0) < 0 && utf8.ValidString(s)
}

// Match reports whether an MQTT filter matches a topic. Given a second filter
// in place of the topic, it reports whether the first matches all that the
// second does.
func Match(filter, topic string) bool {
	if strings.HasPrefix(topic, "$") && !strings.HasPrefix(filter, "$") {
		return false // wildcards do not reach a broker's own topics
	}
	for {
		want, filterRest, filterGoesOn := strings.Cut(filter, "/")
		if want == "#" {
			return true
		}
		level, topicRest, topicGoesOn := strings.Cut(topic, "/")
		if level == "#" || (want != "+" && want != level) {
			return false
		}
		if !filterGoesOn || !topicGoesOn {
			return filterGoesOn == topicGoesOn || filterRest == "#"
		}
		filter, topic = filterRest, topicRest
	}
}

func hasWildcard(filter string) bool { return strings.ContainsAny(filter, "+#") }
