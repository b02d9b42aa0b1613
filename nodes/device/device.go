// Package device is the node of a door or a lift. It speaks the protocol of
// package interlock, and leaves the moving parts to a [Mechanism]: the simulated
// [Twin], or a [PLC].
//
// Its invariant: it never says that it follows a call before the Mechanism has
// said so, and never changes the device without a call for its own boot.
package device

import (
	"math"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/interlock"
)

// Mechanism is the moving parts of a device.
type Mechanism interface {
	// Step works towards a call, and says how things stand. While the call is nil, it
	// leaves the device to go on as it was last told. It must not block: slow work
	// goes into the output's Jobs.
	Step(now float64, call *messages.DeviceCall, out *messages.Output) Reading
}

// Reading is the state of a Mechanism. Its fields are those of messages.DeviceStatus.
type Reading struct {
	// Call is the call that was in force when the State was found.
	Call  messages.Order
	State string
	Level string
	Fault string
}

// statusPeriod is the most seconds between two statuses: a little under a quarter,
// so that rounding does not put one off by a tick.
const statusPeriod = 0.249

// Node is a messages.Node.
type Node struct {
	id        string
	mechanism Mechanism
	follower  interlock.Follower

	seq    int64
	sent   Reading
	sentAt float64
}

// New returns the node of the device with an id. boot must be above 0, and new each time.
func New(id string, boot int64, mechanism Mechanism) *Node {
	return &Node{id: id, mechanism: mechanism, follower: interlock.Follower{Boot: boot}, sentAt: math.Inf(-1)}
}

// Subscriptions says what the node reads.
func (n *Node) Subscriptions() []messages.Subscription {
	return []messages.Subscription{{Topic: messages.CallTopic, ID: n.id}}
}

// Step follows the latest call, and reports when something has changed or that is due.
func (n *Node) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	for _, e := range inbox {
		if m, isCall := e.Body.(*messages.DeviceCall); isCall && !n.follower.Hear(m) {
			out.Drop("stale")
		}
	}
	call := n.follower.Call()
	reading := n.mechanism.Step(now, call, out)
	if call == nil {
		reading.Call = messages.Order{}
	}
	if reading == n.sent && now < n.sentAt+statusPeriod {
		return
	}
	n.seq, n.sent, n.sentAt = n.seq+1, reading, now
	out.Send(messages.DeviceTopic, n.id, &messages.DeviceStatus{
		Boot: n.follower.Boot, Seq: n.seq, Call: reading.Call, State: reading.State, Level: reading.Level, Fault: reading.Fault,
	})
}
