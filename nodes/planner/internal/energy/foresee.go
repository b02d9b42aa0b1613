package energy

import (
	"cmp"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
)

// mostSearchedTasks is up to how many tasks of a first plan get their ways searched for. With more, the ways are guessed.
const mostSearchedTasks = 200

// ChargingDelays foretells by how many seconds charging puts off the end of each vehicle's route.
// Each keeps its tasks, charges when it must or has time to, and gets a charger in the order
// of setting out. A vehicle that has reported no level yet has the scenario's.
func (m *Manager) ChargingDelays(routes [][]*task.Task) []float64 {
	exact := len(slices.Concat(routes...)) <= mostSearchedTasks
	ways := newTrips(m.trips.atlas) // of its own, so that asking changes no later plan
	var all []*journey
	for _, actual := range m.batteries {
		if len(actual.chargers) == 0 || len(routes[actual.Index]) == 0 {
			continue
		}
		b := *actual
		b.trips, b.usable = ways, b.chargers
		if !b.known {
			b.level = b.Battery.Level
		}
		all = append(all, newJourney(&b, routes[b.Index], exact))
	}
	freeAt := map[*charger]float64{}
	for underWay := slices.Clone(all); len(underWay) > 0; {
		next := slices.MinFunc(underWay, func(a, b *journey) int { return cmp.Compare(a.clock, b.clock) })
		next.chargeIfDue(m.threshold, freeAt)
		next.goOn()
		underWay = slices.DeleteFunc(underWay, func(j *journey) bool { return len(j.legs) == 0 })
	}
	delays := make([]float64, len(routes))
	for _, j := range all {
		delays[j.b.Index] = max(j.clock-j.unhindered, 0)
	}
	return delays
}

// journey is a vehicle on its way through a whole route. Its battery is a copy.
type journey struct {
	b     *battery
	exact bool
	at    geom.Vec
	legs  [][]task.Stop // the stops of each task that is left, and then the bay
	// clock is in seconds from now, and unhindered what it would show without charging.
	clock, unhindered float64
	lastStop          geom.Vec
}

func newJourney(b *battery, route []*task.Task, exact bool) *journey {
	j := &journey{b: b, exact: exact, at: b.anchor, lastStop: b.anchor}
	for _, t := range route {
		stops, _ := t.StopsFor(b.Spec)
		j.legs = append(j.legs, stops)
	}
	if !b.SharesParking {
		j.legs = append(j.legs, []task.Stop{{At: b.Bay}})
	}
	return j
}

// need returns the level with which the vehicle must leave a point for some legs.
func (j *journey) need(from geom.Vec, legs [][]task.Stop) float64 {
	f := forecast{b: j.b, at: from, exact: j.exact}
	for _, stops := range legs {
		if f.spent > j.b.full { // no battery holds more
			break
		}
		for _, stop := range stops {
			f.goTo(stop.At)
			f.stay(stop.Work)
		}
	}
	return f.need()
}

// chargeIfDue makes a visit before the next leg, if the battery will not last for that,
// or if the rest of the route needs one and the leg may not begin yet.
func (j *journey) chargeIfDue(threshold *Threshold, freeAt map[*charger]float64) {
	b, first := j.b, j.legs[0][0]
	var best *charger
	var in trip
	var start float64
	onward := math.Inf(1) // when it would be at the leg's first stop, without the time for charging
	for _, c := range nearest(b.usable, j.at) {
		way := b.trip(j.at, c.At, j.exact)
		turn := max(j.clock+way.seconds, freeAt[c])
		if there := turn + b.trip(c.At, first.At, j.exact).seconds; there < onward {
			best, in, start, onward = c, way, turn, there
		}
	}
	arrival := b.level - b.meter.drain(start-j.clock, in.metres)
	until := min(j.need(best.At, j.legs)+spare, b.full)
	lull := first.Earliest - b.job.Time() - onward
	belowThreshold := threshold != nil && b.level < threshold.Below
	switch {
	case belowThreshold || j.need(j.at, j.legs[:1]) > b.level:
		if threshold != nil {
			until = max(threshold.To, min(j.need(best.At, j.legs[:1]), b.full))
		}
	case lull > 0:
		until = min(until, arrival+lull*b.meter.chargeRate)
	default:
		return
	}
	if until <= b.level {
		return
	}
	j.at, j.clock, b.level = best.At, start+b.chargeSeconds(arrival, until), until
	freeAt[best] = j.clock + handover
}

// goOn makes the stops of the next leg.
func (j *journey) goOn() {
	b := j.b
	for _, stop := range j.legs[0] {
		earliest := stop.Earliest - b.job.Time()
		way := b.trip(j.at, stop.At, j.exact)
		end := max(j.clock+way.seconds, earliest) + stop.Work
		b.level -= b.meter.drain(end-j.clock, way.metres)
		j.unhindered = max(j.unhindered+b.trip(j.lastStop, stop.At, j.exact).seconds, earliest) + stop.Work
		j.at, j.lastStop, j.clock = stop.At, stop.At, end
	}
	j.legs = j.legs[1:]
}
