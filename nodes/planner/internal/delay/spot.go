package delay

import (
	"cmp"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/resource"
)

const (
	// halfLife is the seconds after which a measurement counts half. It spans
	// several tasks, and lets a cause that has gone be forgotten within the hour.
	halfLife = 300.0
	// mostSpots bounds the spots that are kept, as a stream of tasks may bring new stations for ever.
	mostSpots = 4096
	// listed is how many bottlenecks are reported.
	listed = 5
	// leastWaiting is the seconds of waiting from which a spot is called a bottleneck.
	leastWaiting = 1.0
)

// spot is a station, a narrow way or a lift at which something has been measured.
type spot struct {
	spotKey
	vehicle  int     // one that has used it
	place    *string // its name; nil until it is looked up
	waiting  float64 // s that it has caused
	workedAt float64 // when a vehicle was last seen at work there

	// The sum of the measurements and their number, each reduced by its age at learnedAt.
	seconds, count float64
	learnedAt      float64
}

type spotKey struct {
	way     *resource.Way // nil for a station
	station geom.Vec
	lift    *site.Lift // in place of both
}

type spots struct {
	byKey map[spotKey]*spot
	all   []*spot // a list, so that all that is made from it comes out the same each time
}

func (m *Meter) stationSpot(vehicle int, at geom.Vec) *spot {
	return m.spots.get(vehicle, spotKey{station: at})
}

func (m *Meter) waySpot(vehicle int, way *resource.Way) *spot {
	return m.spots.get(vehicle, spotKey{way: way})
}

func (s *spots) get(vehicle int, key spotKey) *spot {
	if known := s.byKey[key]; known != nil {
		return known
	}
	if len(s.all) == mostSpots {
		slices.SortStableFunc(s.all, byWaiting)
		for _, dropped := range s.all[mostSpots/2:] {
			delete(s.byKey, dropped.spotKey)
		}
		s.all = s.all[:mostSpots/2]
	}
	added := &spot{spotKey: key, vehicle: vehicle}
	s.byKey[key] = added
	s.all = append(s.all, added)
	return added
}

func byWaiting(a, b *spot) int { return cmp.Compare(b.waiting, a.waiting) }

// weight is how much the measurements so far count at a time.
func (s *spot) weight(now float64) float64 { return math.Exp2(-max(now-s.learnedAt, 0) / halfLife) }

func (s *spot) learn(now, seconds float64) {
	weight := s.weight(now)
	s.seconds = s.seconds*weight + seconds
	s.count = s.count*weight + 1
	s.learnedAt = now
}

// Lesson is what has been learned of one station or narrow way.
type Lesson struct {
	way            *resource.Way
	station        geom.Vec
	vehicle        int
	seconds, count float64
}

// Lessons returns a copy of all that has been learned, as it counts at a time.
func (m *Meter) Lessons(now float64) (lessons []Lesson) {
	for _, s := range m.spots.all {
		if s.count > 0 {
			weight := s.weight(now)
			lessons = append(lessons, Lesson{s.way, s.station, s.vehicle, s.seconds * weight, s.count * weight})
		}
	}
	return lessons
}

// ByResource returns the seconds that each resource takes beyond the times of the
// map: for each drive through a narrow way, and for each handover of a station.
func ByResource(lessons []Lesson, resources *resource.Map) []float64 {
	var delays []float64
	for _, l := range lessons {
		var id resource.ID
		var allowed float64
		if l.way != nil {
			id = l.way.ID
		} else {
			stay := resources.Stay(l.vehicle, l.station)
			id, allowed = stay.Resource, stay.Clear+stay.Enter
		}
		if more := int(id) + 1 - len(delays); more > 0 {
			delays = append(delays, make([]float64, more)...)
		}
		// The map's own time counts as one measurement, which never ages. So one
		// mishap weighs little, and with no new measurements the delay fades away.
		delays[id] = max(delays[id], (l.seconds-allowed*l.count)/(l.count+1))
	}
	return delays
}

// Bottlenecks returns the stations, narrow ways and lifts that have caused the most waiting, the worst first.
func (m *Meter) Bottlenecks() (worst []messages.Bottleneck) {
	slight := func(s *spot) bool { return s.waiting < leastWaiting }
	ranked := slices.DeleteFunc(slices.Clone(m.spots.all), slight)
	slices.SortStableFunc(ranked, byWaiting)
	for _, s := range ranked[:min(len(ranked), listed)] {
		b := messages.Bottleneck{Kind: messages.AtStation, Place: m.nameOf(s), At: messages.Vec(s.station), Waiting: tenths(s.waiting)}
		if s.way != nil {
			b.Kind = messages.AtNarrowWay
			b.At = messages.Vec{X: tenths(s.way.Middle.X), Y: tenths(s.way.Middle.Y)}
		}
		if s.lift != nil {
			b.Kind, b.Place, b.At = messages.AtLift, s.lift.ID, messages.Vec(s.lift.Stops[0].At)
		} else if s.way != nil && m.atlas.Site.Levels != nil {
			b.At.Z = s.way.Middle.Z
		}
		if level := m.atlas.Site.LevelAt(b.At.Geom()); level != nil {
			b.Level = level.ID
		}
		worst = append(worst, b)
	}
	return worst
}

func tenths(x float64) float64 { return math.Round(10*x) / 10 }

// nameOf returns the id of the place that is nearest to a spot's middle, of those that lie in it.
func (m *Meter) nameOf(s *spot) string {
	if s.place != nil {
		return *s.place
	}
	middle, name := s.station, ""
	least := m.atlas.Vehicles[s.vehicle].Tolerance
	if s.way != nil {
		middle, least = s.way.Middle, math.Inf(1)
	}
	for _, place := range m.atlas.Site.Places {
		distance := place.At.Dist(middle)
		nearer := distance < least || (name == "" && distance == least)
		if nearer && (s.way == nil || m.ways.At(s.vehicle, place.At) == s.way) {
			least, name = distance, place.ID
		}
	}
	s.place = &name
	return name
}
