package energy

import (
	"cmp"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
)

const (
	// In traffic a vehicle takes longer and drives further than alone, by these factors.
	timeAllowance, distanceAllowance = 1.3, 1.1
	// workAllowance is the same for work that takes longer than stated.
	workAllowance = 1.15
	// margin is kept above the reserve, for levels that come late or in whole percents.
	margin = 0.01
	// spare is charged beyond a need, so that the vehicle is not turned back for a small error.
	spare = 0.02
	// changeover is the most seconds that one vehicle is expected to take to replace another at a charger.
	changeover = 45.0
	// makingWay is the metres that a vehicle may drive to let others pass, or to wait beside a charger.
	makingWay = 20.0
	// Where ways are one-way, it may have to drive a whole lap for that. mostForLap bounds the share of a battery that is kept for it.
	mostForLap = 0.1
	// mostForQueue bounds the share of a battery that is kept for queueing. If a fleet needs
	// more, it has too few chargers, and to keep more would stop all its work.
	mostForQueue = 0.3
	// nearChargers is among how many chargers a vehicle chooses, the nearest first.
	nearChargers = 6
)

// drive returns the most that a trip is expected to take from the battery.
func (b *battery) drive(t trip) float64 {
	return b.meter.drain(timeAllowance*t.seconds, distanceAllowance*t.metres)
}

func (b *battery) trip(from, to geom.Vec, exact bool) trip {
	return b.trips.between(b.Index, from, to, exact)
}

// nearest returns the few of some chargers that are nearest to a point.
func nearest(chargers []*charger, to geom.Vec) []*charger {
	if len(chargers) <= nearChargers {
		return chargers
	}
	apart := func(c *charger) float64 { return site.Span(to, c.At).Len() + math.Abs(c.At.Z-to.Z) }
	return slices.SortedStableFunc(slices.Values(chargers), func(a, b *charger) int { return cmp.Compare(apart(a), apart(b)) })[:nearChargers]
}

// floorAt returns the least level with which the vehicle can get from a point to a charger,
// and wait for its turn, above its reserve. The more chargers it can get to, the shorter
// the queue, so it counts on as many as is cheapest. Without any, it must get to its bay.
func (b *battery) floorAt(at geom.Vec, exact bool) float64 {
	least := math.Inf(1)
	if len(b.usable) == 0 {
		least = b.drive(b.trip(at, b.Bay, exact))
	}
	ways := make([]float64, 0, nearChargers)
	for _, c := range nearest(b.usable, at) {
		way := b.drive(b.trip(at, c.At, exact))
		if b.byWayOfBay && !c.private {
			way = max(way, b.drive(b.trip(at, b.Bay, exact))+b.drive(b.trip(b.Bay, c.At, true)))
		}
		if c.private || b.crowd == 1 {
			least = min(least, way)
			continue
		}
		ways = append(ways, way)
	}
	slices.Sort(ways)
	for i, way := range ways {
		least = min(least, way+b.queueDrain((b.crowd-1)/(i+1)))
	}
	return b.leastOnArrival() + least
}

// leastOnArrival returns the least level with which the vehicle plans to get to a charger.
func (b *battery) leastOnArrival() float64 {
	return b.Battery.Reserve + margin + max(b.meter.drain(0, makingWay), min(b.drive(b.lap), mostForLap))
}

// bayTooFar reports whether no charging would get the vehicle to its bay and back to a charger.
func (b *battery) bayTooFar() bool {
	if b.SharesParking || b.stranded {
		return false
	}
	back := b.floorAt(b.Bay, true)
	return !slices.ContainsFunc(nearest(b.usable, b.Bay), func(c *charger) bool {
		return b.drive(b.trip(c.At, b.Bay, true))+back+spare <= b.full
	})
}

// queueDrain returns what it takes to wait for so many others. When time is short, each of
// them charges only until it could wait for as many in its turn.
func (b *battery) queueDrain(turns int) float64 {
	perSecond, rate := float64(turns)*b.meter.perSecond, b.meter.chargeRate
	if perSecond >= rate {
		return mostForQueue
	}
	return min(perSecond*(changeover+spare/rate)/(1-perSecond/rate), mostForQueue)
}

// shortTurn returns the seconds of one such turn.
func (b *battery) shortTurn() float64 {
	chargers := min(max(len(b.usable), 1), nearChargers)
	return changeover + b.chargeSeconds(0, spare+b.queueDrain((b.crowd-1)/chargers))
}

// forecast follows a vehicle through stops that it has yet to make.
type forecast struct {
	b       *battery
	at      geom.Vec
	seconds float64 // from now
	spent   float64
	exact   bool
}

func (b *battery) forecastFrom(at geom.Vec) forecast { return forecast{b: b, at: at, exact: true} }

func (f *forecast) goTo(to geom.Vec) {
	way := f.b.trip(f.at, to, f.exact)
	f.at = to
	f.seconds += way.seconds
	f.spent += f.b.drive(way)
}

func (f *forecast) stay(seconds float64) {
	f.seconds += seconds
	f.spent += f.b.meter.drain(workAllowance*seconds, 0)
}

// waitFor lets the time pass until a stop may begin. Before a task's first stop that
// costs nothing, since the vehicle is free to charge until then.
func (f *forecast) waitFor(stop *task.Stop, first bool) {
	wait := max(stop.Earliest-f.b.job.Time()-f.seconds, 0)
	f.seconds += wait
	if !first {
		f.spent += f.b.meter.drain(wait, 0)
	}
}

// do follows a task that is not begun.
func (f *forecast) do(t *task.Task, withWaits bool) {
	stops, _ := t.StopsFor(f.b.Spec)
	for i := range stops {
		f.goTo(stops[i].At)
		if withWaits {
			f.waitFor(&stops[i], i == 0)
		}
		f.stay(stops[i].Work)
	}
}

// follow goes through the stops of the vehicle's route that belong to its tasks in hand, or to one more.
func (f *forecast) follow(more *book.Task) {
	for i, s := range f.b.Route {
		if !s.Task.InHand() && s.Task != more {
			continue
		}
		if work := f.b.Work(); i == 0 && work.Running() {
			f.at = s.Definition().At
			f.stay(work.Left)
			continue
		}
		f.goTo(s.Definition().At)
		f.waitFor(s.Definition(), false)
		f.stay(s.WorkFor(f.b.Spec))
	}
}

// need returns the level with which the vehicle must have set out.
func (f *forecast) need() float64 { return f.spent + f.b.floorAt(f.at, f.exact) }

// Affords is the rule at the permit: it reports whether a vehicle may take one more task in hand.
// A vehicle whose drive reports no level may.
func (m *Manager) Affords(v *book.Assignee, t *book.Task) bool {
	b := m.byVehicle[v.Index]
	if b == nil || !b.known {
		return true
	}
	f := b.forecastFrom(b.anchor)
	if first := t.Next().Definition().At; b.Near(first) {
		f.at = first
	}
	f.follow(t)
	if f.need() > b.level && b.refused != t {
		b.refused = t
		m.reviewDue = true
	}
	return f.need() <= b.level
}

// needFromCharger returns the least level with which the vehicle must leave one of its chargers for a task.
func (b *battery) needFromCharger(t *task.Task, withWaits bool) float64 {
	if len(b.usable) == 0 { // somebody may fill it where it stands
		f := b.forecastFrom(t.At)
		f.do(t, withWaits)
		return f.need()
	}
	least := math.Inf(1)
	for _, c := range nearest(b.usable, t.At) {
		f := b.forecastFrom(c.At)
		f.do(t, withWaits)
		least = min(least, f.need())
	}
	return least
}
