// Package newcomer is what a vehicle's node does until the edge has said what
// vehicle it is. It cannot drive then, but it must not wait in silence either:
// its id may be mistyped, or its vehicle deleted from the scenario and in others' way.
package newcomer

import (
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/lease"
)

// Unlisted is the alarm of a vehicle that the edge does not know.
const Unlisted = "the edge's scenario has no vehicle of this id: check --vehicle, or list it there"

const (
	patience = 3    // s for which a spec is awaited in silence; an edge that knows the id is quicker
	interval = 0.25 // s between two reports after that
)

// Newcomer is a node without a spec. The zero value is one that has just started.
type Newcomer struct {
	started, waited, refused bool

	due   float64
	state messages.State
}

// Locate notes where the vehicle is, and the drive's latest work.
func (n *Newcomer) Locate(position messages.Vec, heading float64, work *messages.Work) {
	n.state = messages.State{Located: true, Position: position, Heading: heading, Work: work}
}

// LocateOn adds to that the level that the drive names.
func (n *Newcomer) LocateOn(level string) { n.state.Level = level }

// Hear takes in a region. The only one of use is the halt with which the edge says
// that it does not know the vehicle; that is accepted, so that the next state echoes it.
func (n *Newcomer) Hear(m *messages.Region, id string, boot int64, held *lease.Holder, out *messages.Output) {
	if !m.Unlisted || !held.IsNews(m, boot) {
		return
	}
	held.Accept(m, false, 0)
	if !n.refused {
		out.Note("%s: %s", id, Unlisted)
	}
	n.refused = true
}

// Report returns a state if one is due, for the caller to number and send.
func (n *Newcomer) Report(now float64, id string, out *messages.Output) *messages.State {
	if !n.started {
		n.started, n.due = true, now+patience
	}
	if now < n.due {
		return nil
	}
	if !n.waited {
		out.Note("%s: no edge has said what vehicle this is; is one running, with this --fleet and a vehicle of this id?", id)
	}
	n.waited, n.due = true, now+interval
	m := n.state
	m.Status, m.Undescribed = messages.Blind, true
	m.Alarm = "has not been told by the edge what vehicle it is"
	return &m
}
