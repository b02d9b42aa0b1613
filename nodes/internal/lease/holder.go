package lease

import "github.com/takt-fleet/takt/messages"

// Holder is a vehicle's side of its lease.
type Holder struct {
	Order    messages.Order // of the latest region that was accepted
	Previous messages.Order // of the last one before that region's epoch
	Number   int64
	// Void says that the lease is given up: the vehicle brakes, and takes no more pieces of it.
	Void bool

	Passed       int64 // the number of Pieces[0]
	Pieces       []messages.Piece
	Ahead        []messages.Vec // the path that is planned beyond them
	AheadReverse bool           // and it begins backwards
	RestHeading  *float64       // how to face where they end, if that is a shared place
	Route        messages.Order // the route that they were planned for
}

// None is the Holder of a vehicle that has had no lease.
func None() Holder { return Holder{Void: true} }

// Holds reports whether the vehicle holds any piece.
func (h *Holder) Holds() bool { return len(h.Pieces) > 0 }

// End returns the number of the first piece that is not held yet.
func (h *Holder) End() int64 { return h.Passed + int64(len(h.Pieces)) }

// IsNews reports whether a region is for this boot of the controller, and later than all before it.
func (h *Holder) IsNews(m *messages.Region, boot int64) bool {
	return m.Boot == boot && m.After(h.Order)
}

// IsAnother reports whether a region belongs to another lease.
func (h *Holder) IsAnother(m *messages.Region) bool {
	return m.Epoch != h.Order.Epoch || m.Lease != h.Number
}

// Accept takes in a region that IsNews, and returns the pieces that it adds.
// Another lease is void from the start unless the vehicle is ready for one: it has no
// old one to stop in. Pieces that a vehicle of this radius cannot use void the lease.
func (h *Holder) Accept(m *messages.Region, ready bool, radius float64) (added []messages.Piece, usable bool) {
	if m.Epoch != h.Order.Epoch {
		h.Previous = h.Order
	}
	if h.IsAnother(m) {
		h.Number, h.Passed, h.Void = m.Lease, m.First, !ready
	}
	h.Order, h.Route, h.Ahead = m.Order, m.Route, m.Ahead
	h.AheadReverse = m.AheadReverse
	h.RestHeading = m.RestHeading
	h.Void = h.Void || m.Halt
	known := h.End() - m.First
	if h.Void || known >= int64(len(m.Pieces)) {
		return nil, true
	}
	if !m.Usable(known, radius) {
		h.Void = true
		return nil, false
	}
	h.Pieces = append(h.Pieces, m.Pieces[known:]...)
	return m.Pieces[known:], true
}

// Release gives up the pieces before the one with a number, but never the last.
func (h *Holder) Release(before int64) {
	if before = min(before, h.End()-1); before > h.Passed {
		h.Pieces, h.Passed = h.Pieces[before-h.Passed:], before
	}
}

// Report fills in a state, but for Standing, which only the vehicle's node can know.
// radius is that of the vehicle's region, or 0 if it is not known.
func (h *Holder) Report(m *messages.State, radius float64) {
	m.Region, m.Lease, m.Passed = h.Order, h.Number, h.Passed
	m.Features |= messages.FeatureWitness
	if h.Void || !h.Holds() {
		m.Previous, m.Radius = new(h.Previous), radius
	}
}
