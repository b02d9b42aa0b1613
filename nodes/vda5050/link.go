package vda5050

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/takt-fleet/takt/messages"
)

// Times, in seconds.
const (
	// flight is the most by which a message to the vehicle is overtaken by a
	// later one. Both take one TCP connection, so in practice none is.
	flight = 2.0
	// again is the pause between two copies of a message that has not shown.
	again = 1.0
	// rarest is the standard's longest pause between two states, and mute for
	// how long after that, or after a question, a vehicle may say nothing.
	rarest, mute = 30.0, 8.0
)

// link is the bridge's side of the talk with the vehicle.
//
// An order that has not shown in a state may still take effect, and so may
// those of an earlier bridge. The fence ends that doubt: an instant action that
// is sent after them. A state that tells of it shows all that they have done.
type link struct {
	config  *Config
	version string
	headers map[string]uint32

	state     *state // the latest; nil before the first
	heard     float64
	offline   string // the connection state, unless that is ONLINE
	offlineAt int64  // the last instant action that was sent before it came
	fault     string // why the latest state was dropped, if it was

	asked, answered int64 // numbers of instant actions
	askedAt         float64
	awaited         float64 // since when something that was sent has brought no state
	patience        float64 // s between two requests for a state

	// stranger says that the vehicle has not listed an action after introduced.
	// Once it has, any other bridge sees that, and stops sending.
	stranger   bool
	introduced int64

	doubt      float64 // until when an order may be in flight
	distrusted int64   // the last instant action before that doubt arose
	fence      int64   // 0 until it is sent
}

func newLink(c *Config) link {
	never := math.Inf(-1)
	return link{config: c, version: "2.1.0", headers: map[string]uint32{}, heard: never, askedAt: never, awaited: -never, patience: again, stranger: true, doubt: never}
}

func (l *link) topic(name string) string {
	return strings.Join([]string{l.config.Prefix, l.config.Manufacturer, l.config.Serial, name}, "/")
}

// hear takes in a message, and reports whether it is now the latest state.
func (l *link) hear(now float64, topic string, m *messages.Foreign, out *messages.Output) bool {
	if topic == l.topic("connection") {
		l.hearConnection(m.Data, out)
		return false
	}
	if topic != l.topic("state") || m.Retain {
		out.Drop("stale") // nothing tells how old a retained state is
		return false
	}
	s, err := parseState(m.Data)
	if err != nil {
		if out.Drop("bad vda5050 state"); l.fault == "" {
			out.Note("%s: dropped a state: %s", l.config.Vehicle, plain(err.Error()))
		}
		l.fault = plain(err.Error())
		return false
	}
	// An answer to a new question is new, also from a vehicle that has reset its clock.
	echo := min(s.echo(l.config.Boot), l.asked)
	if l.state != nil && s.before(l.state) && echo <= l.answered {
		out.Drop("stale")
		return false
	}
	l.state, l.heard, l.fault, l.awaited, l.answered = s, now, "", math.Inf(1), max(l.answered, echo)
	if l.answered > l.offlineAt {
		l.offline = "" // a will can come after the vehicle is back
	}
	if l.stranger && l.answered > l.introduced {
		l.stranger = false
		l.distrust(now)
	}
	l.speak(s.Version)
	return true
}

func (l *link) hearConnection(data []byte, out *messages.Output) {
	var m struct{ Version, ConnectionState string }
	err := decode(data, &m, &m.Version)
	switch {
	case len(data) == 0: // the retained message was cleared
	case err == nil && m.ConnectionState == "ONLINE":
		l.offline, l.patience = "", again
	case err == nil && (m.ConnectionState == "OFFLINE" || m.ConnectionState == "CONNECTIONBROKEN"):
		l.offline, l.offlineAt = m.ConnectionState, l.asked
	default:
		out.Drop("bad vda5050 connection")
		return
	}
	l.speak(m.Version)
}

var spoken = regexp.MustCompile(`^2\.[01]\.\d{1,4}$`)

// speak takes on the vehicle's version, since some take no other.
func (l *link) speak(version string) {
	if spoken.MatchString(version) {
		l.version = version
	}
}

func (l *link) old() bool { return strings.HasPrefix(l.version, "2.0") }

// silence says why the latest state cannot be relied on, or "".
func (l *link) silence(now float64) string {
	quiet := now > l.awaited+mute || l.state != nil && now > l.heard+rarest+mute
	switch {
	case l.offline != "":
		return fmt.Sprintf("is not connected to its broker (%s): it drives to the end of its base, which stays held", l.offline)
	case quiet && l.fault != "":
		return "sends states that cannot be read: " + l.fault
	case quiet:
		return "sends no state on " + l.topic("state")
	}
	return ""
}

// distrust says that an order which was sent at some time may not have shown.
func (l *link) distrust(sent float64) {
	l.doubt, l.distrusted, l.fence, l.patience = max(l.doubt, sent+flight), l.asked, 0, again
}

// introduce begins the talk, in which another bridge may have had the last word.
func (l *link) introduce(now float64) {
	l.stranger, l.introduced = true, l.asked
	l.distrust(now)
}

// settled reports whether the latest state shows the effect of every order that
// was distrusted. Out of automatic mode a vehicle takes no actions; but it has
// cleared its orders, and does so again when it comes back.
func (l *link) settled(now float64) bool {
	return l.state != nil && (l.fence != 0 && l.answered >= l.fence || !l.state.obeys() && now >= l.doubt)
}

// ask sends an instant action. Each copy has an id of its own, since a vehicle
// may ignore one that it has seen, and may have dropped it from its state.
func (l *link) ask(now float64, kind string, out *messages.Output) {
	l.asked, l.askedAt = l.asked+1, now
	a := action{Type: kind, ID: name{l.config.Boot, l.asked, kind}.String(), Blocking: "NONE"}
	if kind == cancelOrder {
		a.Blocking = "HARD"
	}
	if l.old() {
		a.Type20 = kind
	}
	if !l.stranger && now >= l.doubt && (l.fence == 0 || kind == cancelOrder) {
		l.fence = l.asked
	}
	l.send(now, "instantActions", &instantMessage{l.header(now, "instantActions"), []action{a}}, out)
}

// poll asks for a state when the fence is due, or when a state is expected and
// may have been lost. A vehicle lists every instant action until its next
// order, so it is asked ever more rarely while nothing changes.
func (l *link) poll(now float64, expecting bool, out *messages.Output) {
	since, pause := max(l.heard, l.askedAt), l.patience
	switch {
	case l.stranger && l.asked == l.introduced, !l.stranger && l.fence == 0 && now >= l.doubt:
		pause = 0
	case l.silence(now) != "":
		since, pause = l.askedAt, 2*again
	case l.stranger || l.answered < l.fence:
		since = l.askedAt
		if l.heard < l.askedAt {
			pause = again
		}
	case l.heard < l.askedAt:
		pause = again
	case !expecting:
		pause = rarest + again
	}
	if now < since+pause {
		return
	}
	if l.heard >= l.askedAt {
		l.patience = min(1.5*l.patience, rarest+again)
	}
	l.ask(now, stateRequest, out)
}

func (l *link) header(now float64, topic string) header {
	l.headers[topic]++
	stamp := l.config.Date(now).UTC().Format("2006-01-02T15:04:05.00Z")
	return header{l.headers[topic] - 1, stamp, l.version, l.config.Manufacturer, l.config.Serial}
}

func (l *link) send(now float64, topic string, message any, out *messages.Output) {
	data, err := json.Marshal(message)
	if err != nil {
		panic(err) // every number comes from a checked message
	}
	l.awaited = min(l.awaited, now)
	out.Send(messages.ForeignTopic, l.topic(topic), &messages.Foreign{Data: data})
}
