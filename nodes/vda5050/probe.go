package vda5050

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"

	"github.com/takt-fleet/takt/messages"
)

// Probe is a messages.Gateway that listens to one vehicle, to learn whether a
// bridge can drive it. It sends no order. It asks only for the state and the
// factsheet, under ids that a running bridge takes no notice of.
type Probe struct {
	config Config
	link   link

	began, askedAt float64
	requests       int
	factsheetAsks  int
	client         string // the profile that the vehicle's state suggests
	connected      bool   // it has sent something on its connection topic
	sheetFault     string // why its factsheet was dropped
}

// listenFirst is how long, in seconds, a probe waits for a state before it asks
// for one. The clients that a wrong message would crash send theirs more often.
const listenFirst = 6

// NewProbe returns a probe, or says what is wrong with the config.
func NewProbe(c Config) (*Probe, error) {
	if err := c.complete(); err != nil {
		return nil, err
	}
	p := &Probe{config: c, began: math.Inf(1), askedAt: math.Inf(-1)}
	p.link = newLink(&p.config)
	return p, nil
}

// Subscriptions is empty: a probe needs no fleet.
func (p *Probe) Subscriptions() []messages.Subscription { return nil }

// ForeignFilters says what it reads of the vehicle.
func (p *Probe) ForeignFilters() []messages.ForeignFilter { return p.config.filters() }

// Step takes in messages, and asks for what is missing.
func (p *Probe) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	p.began = min(p.began, now)
	for _, e := range inbox {
		if m, foreign := e.Body.(*messages.Foreign); foreign {
			p.hear(now, e.ID, m)
		}
	}
	switch {
	case now < p.askedAt+again || p.Done():
	case p.link.state != nil:
		p.factsheetAsks++
		if p.factsheetAsks <= mostInquiries {
			p.ask(now, factsheetRequest, out)
		}
	case now >= p.began+listenFirst && p.requests < mostInquiries && !p.lacksProfile():
		p.ask(now, cmp.Or(p.config.Profile.StateRequest, stateRequest), out)
	}
}

func (p *Probe) hear(now float64, topic string, m *messages.Foreign) {
	p.link.hear(now, topic, m, new(messages.Output)) // what a bridge would log becomes a finding
	switch topic {
	case p.config.topic("state"):
		p.client = clientOf(m.Data)
	case p.config.topic("connection"):
		p.connected = true
	case p.config.topic("factsheet"):
		if _, err := parseFactsheet(m.Data); err != nil && len(m.Data) > 0 {
			p.sheetFault = err.Error()
		}
	}
}

func (p *Probe) ask(now float64, kind string, out *messages.Output) {
	p.requests++
	p.askedAt = now
	id := fmt.Sprintf("probe-%x-%d", p.link.tag, p.requests)
	p.link.send(now, "instantActions", p.link.instantBody(action{kind: kind, id: id, blocking: "NONE"}), out)
}

// clientOf knows the two open clients by keys of their states that the standard spells otherwise.
func clientOf(state []byte) string {
	var keys struct{ Informations, NewBaseRequested json.RawMessage }
	switch err := json.Unmarshal(state, &keys); {
	case err != nil || keys.Informations == nil:
		return ""
	case keys.NewBaseRequested != nil:
		return "isaac"
	}
	return "inorbit"
}

// lacksProfile reports whether the vehicle may be one that a message of the standard would crash.
func (p *Probe) lacksProfile() bool { return p.client != "" && len(p.config.Profile.Omit) == 0 }

// Done reports whether listening on would tell no more.
func (p *Probe) Done() bool {
	s := p.link.state
	if s == nil {
		return false
	}
	mayAsk := s.obeys() && !p.lacksProfile() && !p.config.Profile.NoFactsheet
	return p.link.sheet != nil || p.sheetFault != "" || !mayAsk || p.factsheetAsks > mostInquiries
}
