package energy

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
)

const (
	// reluctance is how many seconds later an empty vehicle counts as free while it charges
	// loosely, so that work goes to others first. It falls to nothing as the battery fills.
	reluctance = 30.0
	// driftTolerance is by how many seconds the end of a visit may move without new routes.
	driftTolerance = 3.0
)

// Outlook is what the scheduler must know of a vehicle's battery.
type Outlook struct {
	Stop       *Stop   // its next firm visit, if one is foreseen
	Reluctance float64 // s
}

// Stop is a visit to a charger as a stop of a route. Times are on the job clock.
type Stop struct {
	At geom.Vec
	// Booked says that it comes straight after the tasks in hand. Otherwise After more tasks come first.
	Booked           bool
	After            int
	Earliest, Latest float64 // of its start
	Seconds          float64
}

// Outlook returns a vehicle's, as of the last review.
func (m *Manager) Outlook(v *book.Assignee) Outlook {
	if b := m.byVehicle[v.Index]; b != nil {
		return b.outlook
	}
	return Outlook{}
}

func (m *Manager) outlookOf(b *battery) Outlook {
	now := m.job.Time()
	switch visit, planned := b.visit, b.planned; {
	case visit != nil && visit.firm && visit.charger != nil:
		return Outlook{Stop: &Stop{At: visit.charger.At, Booked: true, Earliest: now + visit.start, Latest: math.Inf(1), Seconds: b.firmSeconds()}}
	case planned != nil:
		c := planned.charger
		stop := &Stop{At: c.At, After: planned.gap, Earliest: now + c.freeIn, Latest: now + planned.latest + usualWay, Seconds: planned.seconds}
		return Outlook{Stop: stop}
	case visit != nil && len(b.Route) == 0:
		return Outlook{Reluctance: reluctance * (1 - b.level)}
	}
	return Outlook{}
}

// end returns when a booked visit is firm no longer, and else 0.
func (o Outlook) end() float64 {
	if o.Stop == nil || !o.Stop.Booked {
		return 0
	}
	return o.Stop.Earliest + o.Stop.Seconds
}

// differs reports whether routes that were made for an earlier outlook, with its end, are out of date.
func (o Outlook) differs(was Outlook, end float64) bool {
	return (o.Stop == nil) != (was.Stop == nil) || math.Abs(o.end()-end) > driftTolerance
}

// WaitsNear returns the charger near which a vehicle is to wait for its turn, or nil.
func (m *Manager) WaitsNear(v *book.Assignee) *geom.Vec {
	if b := m.byVehicle[v.Index]; b != nil && b.visit != nil && b.visit.charger != nil {
		return &b.visit.charger.At
	}
	return nil
}
