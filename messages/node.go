package messages

import "fmt"

// Node is a state machine: the time and messages in, messages out. It has no
// clock, socket, file or goroutine, so it runs unchanged on a vehicle, in
// lock-step and under injected faults.
type Node interface {
	// Subscriptions says what the node reads. It never changes.
	Subscriptions() []Subscription
	// Step is called at least once a tick, and in real time also whenever
	// messages arrive. now is in seconds from any origin, and never falls. The
	// node may keep the payloads, but must not change them or keep the inbox.
	Step(now float64, inbox []Envelope, out *Output)
}

// Subscription names a topic, for one id or, if ID is empty, for all.
type Subscription struct {
	Topic *Topic
	ID    string
}

// Envelope is a payload with its address. A nil Body clears a retained message.
type Envelope struct {
	Topic *Topic
	ID    string
	Body  Payload
}

// Output is all that one Step asks of its runner. The records are stored,
// together, before any message is sent.
type Output struct {
	Records  []Record
	Messages []Envelope
	Jobs     []Background
	Dropped  []string // a short fixed reason for each message that was ignored
	Notes    []string // for the log
	Wake     float64  // if not 0, the time at which the node wants its next Step
}

// Record is one key of a node's store. A nil Value deletes the key.
type Record struct {
	Key   string
	Value []byte
}

// Background is long work, such as a solve or a path search. Run may be called
// on another goroutine while the node steps on, so it must touch nothing that
// Step touches. What it returns is called between two steps.
type Background struct {
	Kind string // a short fixed name, for metrics
	Run  func() (finish func())
}

// Send publishes a payload.
func (o *Output) Send(topic *Topic, id string, body Payload) {
	o.Messages = append(o.Messages, Envelope{topic, id, body})
}

// Drop counts a message that was ignored.
func (o *Output) Drop(reason string) { o.Dropped = append(o.Dropped, reason) }

// Note adds a line to the log.
func (o *Output) Note(format string, args ...any) {
	o.Notes = append(o.Notes, fmt.Sprintf(format, args...))
}

// Reset empties the output for the next Step.
func (o *Output) Reset() {
	*o = Output{o.Records[:0], o.Messages[:0], o.Jobs[:0], o.Dropped[:0], o.Notes[:0], 0}
}

// Order places a message among all that a planner or a coordinator ever sent:
// a later epoch comes later, and within one epoch a higher Seq.
type Order struct {
	Epoch int64 `json:"epoch"`
	Seq   int64 `json:"seq"`
}

// After reports whether o comes later than other.
func (o Order) After(other Order) bool {
	return o.Epoch > other.Epoch || o.Epoch == other.Epoch && o.Seq > other.Seq
}

// NextEpoch returns an epoch above the given one. Its last six digits come
// from the boot id, so that two nodes started together differ.
func NextEpoch(above, boot int64) int64 {
	const digits = 1_000_000
	return (above/digits+1)*digits + boot%digits
}
