// Package runner gives a node what it lacks: connections, a store, a clock and
// goroutines. A Host is stepped by its caller in lock-step, or runs by itself
// in real time.
//
// Its invariant: a step's records are stored before any of its messages leave.
package runner

import (
	"cmp"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/messages"
)

// Config places one node. The connections and the store stay the caller's to close.
type Config struct {
	Name  string // such as planner, or controller:cart-1
	Fleet string
	Node  messages.Node
	Conn  broker.Conn

	// Board, if not nil, carries the topics that stay on board in place of Conn.
	// The vehicle's spec is passed on to it, for the drive.
	Board broker.Conn
	// Foreign carries a messages.Gateway's other topics; if nil, Conn does.
	Foreign broker.Conn
	Store   *store.Store // nil for none
	// Stored, if not nil, is called when a step's records are stored, and before its messages leave.
	Stored func() error
	// Turn, if not nil, is held by Run whenever it lets the node act. Whoever
	// holds it meanwhile finds the node at rest, and its store up to date.
	Turn sync.Locker
	// Wire may be shared by hosts that one goroutine steps; nil for a new one.
	Wire     *Wire
	Log      *slog.Logger // nil for none
	Observer Observer     // nil for none
}

// Observer is told what hosts do. It may be called from several goroutines,
// must be quick, and must not keep a Report or its slices.
type Observer interface {
	Stepped(*Report)
	// Worked reports a background job that has ended.
	Worked(node, kind string, took time.Duration)
}

// Report is one step of one node.
type Report struct {
	Node   string
	Now    float64       // on the node's clock
	Took   time.Duration // from taking the inbox to having published
	Waited time.Duration // for which the inbox's oldest message lay there
	Inbox  []messages.Envelope
	Output *messages.Output // its Dropped includes what the host itself dropped
}

// Host runs one node.
type Host struct {
	config   Config
	mailbox  mailbox
	inbox    []messages.Envelope
	out      messages.Output
	prepared preparedStep
	journal  journal
	spec     relay
	inJSON   jsonRequests
	devices  jsonDevices
}

// preparedStep is a step that the node has taken, and of which nothing is stored or sent yet.
type preparedStep struct {
	pending      bool
	encoded      []broker.Message // like the output's Messages
	took, waited time.Duration    // only with an Observer
}

// Attach subscribes to what the node reads.
func Attach(c Config) (*Host, error) {
	if c.Foreign == nil {
		c.Foreign = c.Conn
	}
	c.Wire = cmp.Or(c.Wire, NewWire(c.Fleet))
	h := &Host{config: c, journal: journal{log: c.Log, node: c.Name}, inJSON: jsonRequests{}, devices: jsonDevices{}}
	h.mailbox.arrived, h.mailbox.timed = make(chan struct{}, 1), c.Observer != nil
	for _, s := range c.Node.Subscriptions() {
		if err := h.conn(s.Topic).Subscribe(s.Topic.Filter(c.Fleet, s.ID), s.Topic.QoS, h.mailbox.putOurs); err != nil {
			return nil, fmt.Errorf("%s: %w", c.Name, err)
		}
	}
	if gateway, ok := c.Node.(messages.Gateway); ok {
		for _, f := range gateway.ForeignFilters() {
			if err := c.Foreign.Subscribe(f.Filter, f.QoS, h.mailbox.putForeign); err != nil {
				return nil, fmt.Errorf("%s: %w", c.Name, err)
			}
		}
	}
	return h, nil
}

func (h *Host) conn(topic *messages.Topic) broker.Conn {
	if topic.OnBoard && h.config.Board != nil {
		return h.config.Board
	}
	return h.config.Conn
}

// Step hands the node what has arrived, and stores and sends what it answers.
// The output's Jobs are the caller's to run; it is good until the next Step.
// After an error the node is ahead of its store, and must not be stepped again.
func (h *Host) Step(now float64) (*messages.Output, error) {
	c, step := &h.config, &h.prepared
	h.Prepare(now)
	step.pending = false
	var began time.Time
	if c.Observer != nil {
		began = time.Now()
	}
	if err := h.save(); err != nil {
		return nil, fmt.Errorf("%s stops, since it cannot store its state: %w", c.Name, err)
	}
	h.send(now)
	h.journal.write(now, &h.out)
	if c.Observer != nil {
		c.Observer.Stepped(&Report{Node: c.Name, Now: now, Took: step.took + time.Since(began), Waited: step.waited, Inbox: h.inbox, Output: &h.out})
	}
	return &h.out, nil
}

// Prepare does the part of the next Step that shows nowhere else, unless that has
// been done. Hosts that share no Wire may do it at the same time.
func (h *Host) Prepare(now float64) {
	c, step := &h.config, &h.prepared
	if step.pending {
		return
	}
	var began time.Time
	if c.Observer != nil {
		began = time.Now()
	}
	h.out.Reset()
	oldest := h.read(now)
	c.Node.Step(now, h.inbox, &h.out)
	*step = preparedStep{pending: true, encoded: step.encoded[:0]}
	for _, e := range h.out.Messages {
		step.encoded = append(step.encoded, h.encode(e))
	}
	if c.Observer != nil {
		step.took = time.Since(began)
	}
	if !oldest.IsZero() {
		step.waited = max(0, began.Sub(oldest))
	}
}

// Work runs a background job, and returns what must be called between two steps.
func (h *Host) Work(job messages.Background) (finish func()) {
	began := time.Now()
	finish = job.Run()
	if o := h.config.Observer; o != nil {
		o.Worked(h.config.Name, job.Kind, time.Since(began))
	}
	return finish
}

// read decodes the mailbox into the inbox, and returns when its first message came.
func (h *Host) read(now float64) (oldest time.Time) {
	letters, oldest, lost := h.mailbox.take()
	for range lost {
		h.out.Drop("inbox full")
	}
	clear(h.inbox)
	h.inbox = h.inbox[:0]
	for _, l := range letters {
		if l.foreign {
			body := &messages.Foreign{Data: l.Payload, QoS: l.QoS, Retain: l.Retain}
			h.inbox = append(h.inbox, messages.Envelope{Topic: messages.ForeignTopic, ID: l.Topic, Body: body})
			continue
		}
		e, err := h.config.Wire.decode(l.Message)
		h.inJSON.hear(e, l.Payload)
		h.devices.hear(e, l.Payload)
		if err != nil {
			h.refuse(e, l.Message, err)
			continue
		}
		if h.inbox = append(h.inbox, e); h.config.Board != nil {
			h.spec.hear(now, e)
		}
	}
	return oldest
}

// refuse drops a message that cannot be read. A request gets an answer even so.
func (h *Host) refuse(e messages.Envelope, m broker.Message, err error) {
	reason := "malformed"
	if e.Topic != nil && len(m.Payload) > e.Topic.MaxBytes {
		reason = "oversized"
	}
	h.out.Drop(reason)
	h.journal.example = fmt.Sprintf("%.200s: %.300v", m.Topic, err)
	if e.Topic == messages.RequestTopic {
		h.out.Send(messages.AnswerTopic, e.ID, &messages.Answer{Reason: strings.ToValidUTF8(fmt.Sprintf("%.300v", err), "?")})
	}
}

func (h *Host) save() error {
	if h.config.Store == nil {
		return nil
	}
	if err := h.config.Store.Apply(h.out.Records); err != nil || h.config.Stored == nil {
		return err
	}
	return h.config.Stored()
}

func (h *Host) encode(e messages.Envelope) broker.Message {
	if m, foreign := e.Body.(*messages.Foreign); foreign {
		return broker.Message{Topic: e.ID, Payload: m.Data, QoS: m.QoS, Retain: m.Retain}
	}
	return h.devices.inFormOfStatus(e, h.inJSON.inFormOfRequest(e, h.config.Wire.encode(e)))
}

func (h *Host) send(now float64) {
	publish := func(conn broker.Conn, m broker.Message) {
		if err := conn.Publish(m); err != nil {
			h.out.Drop("not sent")
			h.journal.example = err.Error()
		}
	}
	for i, e := range h.out.Messages {
		if _, foreign := e.Body.(*messages.Foreign); foreign {
			publish(h.config.Foreign, h.prepared.encoded[i])
		} else {
			publish(h.conn(e.Topic), h.prepared.encoded[i])
		}
	}
	clear(h.prepared.encoded)
	h.inJSON.forget(h.out.Messages)
	if e, due := h.spec.due(now); due {
		publish(h.config.Board, h.config.Wire.encode(e))
	}
}
