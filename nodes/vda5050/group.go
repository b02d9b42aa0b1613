package vda5050

import (
	"fmt"
	"math"
	"slices"

	"github.com/takt-fleet/takt/messages"
)

// Group is one node that holds the bridges of many vehicles, so that they share
// a process and its connections. It is a messages.Gateway.
type Group struct {
	members   []*member
	byVehicle map[string]*member
	byTopic   map[string]*member // the vehicles' own topics
}

type member struct {
	bridge *Bridge
	inbox  []messages.Envelope
	wake   float64
}

// Times of a group, in seconds.
const (
	// idleStep is how often a bridge is stepped that has not asked for a time.
	idleStep = 0.1
	// shortestSleep gathers bridges that are due at nearly the same time into one step.
	shortestSleep = 0.01
)

// NewGroup returns a group, or says what is wrong with a config.
func NewGroup(configs []Config) (*Group, error) {
	g := &Group{byVehicle: map[string]*member{}, byTopic: map[string]*member{}}
	for _, c := range configs {
		bridge, err := New(c)
		if err != nil {
			return nil, fmt.Errorf("vehicle %q: %w", c.Vehicle, err)
		}
		if g.byVehicle[c.Vehicle] != nil {
			return nil, fmt.Errorf("vehicle %q is given twice", c.Vehicle)
		}
		m := &member{bridge: bridge, wake: math.Inf(-1)}
		for _, f := range bridge.ForeignFilters() {
			if other := g.byTopic[f.Filter]; other != nil {
				return nil, fmt.Errorf("vehicles %q and %q have the same topic %s", other.bridge.config.Vehicle, c.Vehicle, f.Filter)
			}
			g.byTopic[f.Filter] = m
		}
		g.byVehicle[c.Vehicle] = m
		g.members = append(g.members, m)
	}
	return g, nil
}

// Subscriptions says what the bridges read of the fleet.
func (g *Group) Subscriptions() (all []messages.Subscription) {
	for _, m := range g.members {
		all = append(all, m.bridge.Subscriptions()...)
	}
	return all
}

// ForeignFilters says what they read of their vehicles.
func (g *Group) ForeignFilters() (all []messages.ForeignFilter) {
	for _, m := range g.members {
		all = append(all, m.bridge.ForeignFilters()...)
	}
	return all
}

// Step steps each bridge that has messages, or whose time has come.
func (g *Group) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	for _, e := range inbox {
		recipients := g.byVehicle
		if e.Topic == messages.ForeignTopic {
			recipients = g.byTopic
		}
		if m := recipients[e.ID]; m != nil {
			m.inbox = append(m.inbox, e)
		}
	}
	const rounding = 1e-6 // s
	next := now + idleStep
	for _, m := range g.members {
		if len(m.inbox) > 0 || now >= m.wake-rounding {
			m.step(now, out)
		}
		next = min(next, m.wake)
	}
	out.Wake = max(next, now+shortestSleep)
}

func (m *member) step(now float64, out *messages.Output) {
	out.Wake = 0
	m.bridge.Step(now, m.inbox, out)
	m.inbox = slices.Delete(m.inbox, 0, len(m.inbox))
	m.wake = now + idleStep
	if out.Wake > now {
		m.wake = min(m.wake, out.Wake)
	}
}
