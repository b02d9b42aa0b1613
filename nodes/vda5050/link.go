package vda5050

import (
	"cmp"
	"fmt"
	"math"
	"slices"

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
	dialect
	config  *Config
	tag     int64 // in this bridge's ids
	headers map[string]uint32
	inquiry inquiry

	orderDue float64 // before which the vehicle takes no order or update
	clearing int64   // the number of the last clearInstantActions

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
	return link{
		dialect: newDialect(c), config: c, tag: tagOf(c.Boot), headers: map[string]uint32{}, inquiry: newInquiry(),
		orderDue: never, heard: never, askedAt: never, awaited: -never, patience: again, stranger: true, doubt: never,
	}
}

// hear takes in a message, and reports whether it is now the latest state.
func (l *link) hear(now float64, topic string, m *messages.Foreign, out *messages.Output) bool {
	switch topic {
	case l.config.topic("connection"):
		l.hearConnection(m.Data, out)
		return false
	case l.config.topic("factsheet"):
		l.hearFactsheet(m.Data, out)
		return false
	}
	if topic != l.config.topic("state") || m.Retain {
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
	echo := min(s.echo(l.tag), l.asked)
	if l.state != nil && s.before(l.state) && echo <= l.answered {
		out.Drop("stale")
		return false
	}
	before := l.state
	l.state, l.heard, l.fault, l.awaited, l.answered = s, now, "", math.Inf(1), max(l.answered, echo)
	if l.answered > l.offlineAt {
		l.offline = "" // a will can come after the vehicle is back
	}
	if l.stranger && l.answered > l.introduced {
		l.stranger = false
		l.distrust(now)
	}
	if l.profile.NoPausedKey {
		s.Paused = nil
	}
	if l.sheet == nil {
		l.inquiry.see(s, before)
	}
	l.speak(s.Version)
	return true
}

const hibernating = "HIBERNATING"

// absences are the connection states, of any version, of a vehicle that takes no messages.
var absences = []string{"OFFLINE", "CONNECTIONBROKEN", "CONNECTION_BROKEN", hibernating}

func (l *link) hearConnection(data []byte, out *messages.Output) {
	var m struct{ Version, ConnectionState string }
	err := decode(data, &m, &m.Version)
	switch {
	case len(data) == 0: // the retained message was cleared
	case err == nil && m.ConnectionState == "ONLINE":
		l.offline, l.patience = "", again
	case err == nil && slices.Contains(absences, m.ConnectionState):
		l.offline, l.offlineAt = m.ConnectionState, l.asked
	default:
		out.Drop("bad vda5050 connection")
		return
	}
	l.speak(m.Version)
}

// silence says why the latest state cannot be relied on, or "".
func (l *link) silence(now float64) string {
	slack := mute + l.limits().StateInterval
	quiet := now > l.awaited+slack || l.state != nil && now > l.heard+rarest+slack
	switch {
	case l.offline == hibernating:
		return "hibernates, and must be woken on the vehicle: its region stays held"
	case l.offline != "":
		return fmt.Sprintf("is not connected to its broker (%s): it drives to the end of its base, which stays held", l.offline)
	case quiet && l.fault != "":
		return "sends states that cannot be read: " + l.fault
	case quiet:
		return "sends no state on " + l.config.topic("state")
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
	l.spaceOrders(now)
	l.distrust(now)
}

// settled reports whether the latest state shows the effect of every order that
// was distrusted. Out of automatic mode a vehicle takes no actions; but it has
// cleared its orders, and does so again when it comes back.
func (l *link) settled(now float64) bool {
	return l.state != nil && (l.fence != 0 && l.answered >= l.fence || l.state.cleared() && now >= l.doubt)
}

// ask sends an instant action, and returns its id. Each copy has an id of its
// own, since a vehicle may ignore one that it has seen, and may have dropped it
// from its state.
func (l *link) ask(now float64, kind string, out *messages.Output, parameters ...parameter) string {
	l.asked, l.askedAt = l.asked+1, now
	id := name{boot: l.tag, number: l.asked}
	if slices.Contains(shortRests, kind) {
		id.rest = kind
	}
	limit := l.limits().IDLength
	if l.awaitsFactsheet(now) {
		limit = tighter(limit, shortestIDs)
	}
	a := action{kind: kind, id: id.within(limit), blocking: "NONE", parameters: parameters}
	if kind == cancelOrder {
		a.blocking = "HARD"
	}
	if !l.stranger && now >= l.doubt && (l.fence == 0 || kind == cancelOrder) {
		l.fence = l.asked
	}
	l.send(now, "instantActions", l.instantBody(a), out)
	return a.id
}

// tidy has a vehicle of 3.0 forget the instant actions that have ended, which
// it would otherwise list for ever.
func (l *link) tidy(now float64, out *messages.Output) {
	const usualLimit = 32
	limit := usualLimit
	if l.sheet != nil {
		limit = tighter(limit, l.sheet.instants)
	}
	crowded := len(l.state.Instants3) >= max(2, limit/2)
	// A vehicle that ignores one is not sent another with every state.
	lastIsOld := l.clearing == 0 || l.asked >= l.clearing+int64(max(1, limit/4))
	if crowded && lastIsOld && l.answered == l.asked {
		l.ask(now, clearInstantActions, out)
		l.clearing = l.asked
	}
}

// spaceOrders keeps the vehicle's least interval after an order that may have reached it by now.
func (l *link) spaceOrders(now float64) { l.orderDue = now + l.limits().OrderInterval }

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
	if pause > 0 {
		pause = max(pause, l.limits().StateInterval)
	}
	if now < since+pause {
		return
	}
	if l.heard >= l.askedAt {
		l.patience = min(1.5*l.patience, rarest+again)
	}
	l.ask(now, cmp.Or(l.profile.StateRequest, stateRequest), out)
}

// header returns that of a topic's next message.
func (l *link) header(now float64, topic string) header {
	return header{id: l.headers[topic], date: l.config.Date(now), manufacturer: l.config.Manufacturer, serial: l.config.Serial}
}

func (l *link) send(now float64, topic string, body object, out *messages.Output) {
	data := l.encode(topic, l.header(now, topic), body)
	l.headers[topic]++
	l.awaited = min(l.awaited, now)
	out.Send(messages.ForeignTopic, l.config.topic(topic), &messages.Foreign{Data: data})
}
