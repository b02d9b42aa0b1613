package runner

import "github.com/takt-fleet/takt/messages"

// relayPause is the seconds between two copies of the spec on board.
const relayPause = 1

// relay repeats the latest spec for a drive on board, which may need it while
// the edge is away.
type relay struct {
	id   string
	spec *messages.Spec
	next float64
}

func (r *relay) hear(now float64, e messages.Envelope) {
	switch m := e.Body.(type) {
	case *messages.Spec:
		r.id, r.spec, r.next = e.ID, m, now
	case *messages.Odometry:
		if r.spec != nil && r.spec.Start != nil { // the drive runs, so that pose is out of date
			running := *r.spec
			running.Start, r.spec = nil, &running
		}
	}
}

func (r *relay) due(now float64) (e messages.Envelope, due bool) {
	if due = r.spec != nil && now >= r.next; due {
		r.next = now + relayPause
	}
	return messages.Envelope{Topic: messages.SpecTopic, ID: r.id, Body: r.spec}, due
}
