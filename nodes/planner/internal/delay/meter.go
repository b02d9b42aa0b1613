// Package delay measures where vehicles lose time, by station and by narrow way.
//
// It keeps two things. The waiting that each place has caused is summed up, to
// name the bottleneck. And the time that a place takes beyond what the event model
// allows for is learned, for later solves. Queues are no part of that, since the
// model works them out from the plan.
package delay

import (
	"cmp"
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/nodes/planner/internal/resource"
)

const (
	// period is the least seconds between two looks at the fleet.
	period = 0.19
	// longestGap is the most seconds between two looks for the time between them to count.
	longestGap = 2.0
	// nearWidths is how near to a station or a narrow way, in its own widths, a
	// vehicle is taken to be using it, or to stand first in its queue.
	nearWidths = 3
)

// Nobody is the WaitsFor of a vehicle that waits for no other.
const Nobody = -1

// Activity is what a vehicle does, as far as it matters here.
type Activity int

// The activities.
const (
	Absent  Activity = iota // idle, paused, broken or silent: its time says nothing about the site
	Moving                  // or trying to
	Waiting                 // at rest, for space
	Working
)

// Sighting is one vehicle at one moment.
type Sighting struct {
	Activity Activity
	Position geom.Vec
	Station  *geom.Vec // where it works or goes next; nil on its way home
	WaitsFor int       // a vehicle, or Nobody
}

// Meter follows a fleet.
type Meter struct {
	atlas     *roadmap.Atlas
	ways      *resource.Ways // nil until a solve has found them
	lookedAt  float64
	followers []follower // by vehicle
	spots     spots
}

// follower is what is remembered of one vehicle from the last look.
type follower struct {
	Sighting
	way     *resource.Way // that it is in
	lost    float64       // s in that way, against full speed
	passing bool          // it has driven into that way, and done nothing else there

	queuedFor   *spot // the station that it has had to wait for
	queuedSince float64
}

// NewMeter returns a meter that has seen nothing.
func NewMeter(atlas *roadmap.Atlas) *Meter {
	return &Meter{
		atlas:     atlas,
		lookedAt:  math.Inf(-1),
		followers: make([]follower, len(atlas.Vehicles)),
		spots:     spots{byKey: map[spotKey]*spot{}},
	}
}

// SetWays tells the meter the site's narrow ways, unless they are nil.
func (m *Meter) SetWays(ways *resource.Ways) { m.ways = cmp.Or(ways, m.ways) }

// Due reports whether it is time for another look.
func (m *Meter) Due(now float64) bool { return m.ways != nil && now-m.lookedAt >= period }

// Observe takes in what each vehicle does.
func (m *Meter) Observe(now float64, fleet []Sighting) {
	elapsed := now - m.lookedAt
	m.lookedAt = now
	if elapsed > longestGap {
		clear(m.followers)
		elapsed = 0
	}
	for v, seen := range fleet {
		var cause *spot
		if seen.Activity == Waiting {
			cause = m.causeOfWait(v, fleet)
		}
		if cause != nil {
			cause.waiting += elapsed
		}
		m.followWay(v, seen, cause, elapsed)
		m.followStation(v, seen, cause)
		m.followers[v].Sighting = seen
	}
}

// followWay learns how much longer than at full speed a vehicle takes through a narrow way.
func (m *Meter) followWay(v int, seen Sighting, cause *spot, elapsed float64) {
	f := &m.followers[v]
	if way := m.ways.At(v, seen.Position); way != f.way {
		if f.way != nil && f.passing && !f.way.DeadEnd {
			m.waySpot(v, f.way).learn(m.lookedAt, max(f.lost, 0))
		}
		f.way = way
		f.lost = 0
		f.passing = f.Activity != Absent
		return
	}
	queuesForStation := cause != nil && cause.way == nil // or for a lift
	if seen.Activity == Absent || seen.Activity == Working || queuesForStation {
		f.passing = false
	}
	if f.way != nil {
		driven := site.Span(f.Position, seen.Position)
		f.lost += elapsed - max(m.atlas.Vehicles[v].MaxSpeed.Use(driven), driven.Len()/f.way.Speed)
	}
}

// followStation learns how long a station stands unused between two vehicles, when the second has queued for it.
func (m *Meter) followStation(v int, seen Sighting, cause *spot) {
	f, now := &m.followers[v], m.lookedAt
	if seen.Station == nil || seen.Activity == Absent {
		f.queuedFor = nil
		return
	}
	if cause != nil && cause != f.queuedFor && cause.spotKey == (spotKey{station: *seen.Station}) {
		f.queuedFor = cause
		f.queuedSince = now
	}
	if seen.Activity != Working {
		return
	}
	station := m.spots.byKey[spotKey{station: *seen.Station}]
	if station != nil {
		if station == f.queuedFor && station.workedAt >= f.queuedSince {
			station.learn(now, now-station.workedAt)
		}
		station.workedAt = now
	}
	f.queuedFor = nil
}

// causeOfWait returns the station, narrow way or lift for which a vehicle waits, or nil
// if it only gives way on open floor. In a queue that is what its head waits for.
func (m *Meter) causeOfWait(v int, fleet []Sighting) *spot {
	queue := []int{v}
	for last := v; fleet[last].Activity == Waiting && fleet[last].WaitsFor != Nobody && len(queue) < len(fleet); {
		last = fleet[last].WaitsFor
		queue = append(queue, last)
	}
	head := queue[len(queue)-1]
	if fleet[head].Activity == Absent {
		return nil
	}
	if lift := m.liftAwaited(v, head, fleet); lift != nil {
		return m.spots.get(v, spotKey{lift: lift})
	}
	if len(queue) == 1 {
		return m.stationInUse(v, fleet)
	}
	near := nearWidths * 2 * m.atlas.Vehicles[head].Reach()
	for _, behind := range queue[:len(queue)-1] {
		if goal := fleet[behind].Station; goal != nil && goal.Dist(fleet[head].Position) <= near {
			return m.stationSpot(behind, *goal)
		}
	}
	if fleet[head].Activity == Working && fleet[head].Station != nil {
		return m.stationSpot(head, *fleet[head].Station)
	}
	for i := len(queue) - 1; i >= 0; i-- {
		if way := m.ways.Near(queue[i], fleet[queue[i]].Position, nearWidths); way != nil {
			return m.waySpot(queue[i], way)
		}
	}
	return m.stationInUse(v, fleet)
}

// liftAwaited returns the lift in which or at which the head of a vehicle's queue stands, or nil. To ride is no waiting.
func (m *Meter) liftAwaited(v, head int, fleet []Sighting) *site.Lift {
	s := m.atlas.Site
	if fleet[head].Activity != Waiting || s.LiftAt(fleet[v].Position) != nil {
		return nil
	}
	around := geom.Disc(fleet[head].Position, nearWidths*m.atlas.Vehicles[head].Reach())
	for i := range s.Lifts {
		if s.Lifts[i].Touched(&around) != nil {
			return &s.Lifts[i]
		}
	}
	return nil
}

// stationInUse returns a vehicle's next station, if another is at it or on its way in or out.
func (m *Meter) stationInUse(v int, fleet []Sighting) *spot {
	goal := fleet[v].Station
	near := nearWidths * 2 * m.atlas.Vehicles[v].Reach()
	if goal == nil || goal.Dist(fleet[v].Position) <= m.atlas.Vehicles[v].Reach() {
		return nil
	}
	for other, seen := range fleet {
		inUse := seen.Activity == Working || seen.Activity == Moving
		if other != v && inUse && goal.Dist(seen.Position) <= near {
			return m.stationSpot(v, *goal)
		}
	}
	return nil
}
