package resource

import (
	"maps"
	"math"
	"runtime"
	"sync"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

const (
	// handover is the seconds from one vehicle's leaving some space to the next one's
	// moving into it: a report, a grant and a command, each of which waits for a tick.
	handover = 0.3
	// samplesPerWidth is how finely a leg is searched for narrow ways.
	samplesPerWidth = 2
	// mostRemembered bounds the legs and stations that a Map keeps, as a stream of
	// tasks may bring new ones for ever.
	mostRemembered = 200_000
	// mostPassing bounds the points that vehicles were only passing, whose legs are seldom asked for again.
	mostPassing = 2000
)

// Map knows the resources of a site. It finds stations and legs when they are
// first asked for, so only one goroutine may use it at a time.
type Map struct {
	atlas *roadmap.Atlas
	ways  *Ways
	width float64 // m, of the widest vehicle

	resources []Resource
	stations  map[cell][]ID // by cell
	deadEnds  map[*Way]ID   // the station that each one is
	stays     map[stayKey]*Stay
	courses   map[legKey]course
	passing   map[geom.Vec]bool
	searches  int
	wanted    *[]wantedLeg // only during Prepare
}

type stayKey struct {
	class int
	at    geom.Vec
}

type legKey struct {
	class    int
	from, to geom.Vec
}

// course is what is known of a lone vehicle's way between two points.
type course struct {
	crossings []Crossing
	seconds   float64
}

// NewMap finds the narrow ways of a site. Their IDs come first, then those of the lifts, and then those of the stations.
func NewMap(atlas *roadmap.Atlas) *Map {
	m := &Map{atlas: atlas, ways: FindWays(atlas)}
	for v := range atlas.Vehicles {
		m.width = max(m.width, 2*atlas.Vehicles[v].Reach())
	}
	m.forget()
	return m
}

// Passing says that a vehicle only happens to be at a point, so that the legs from there need not be kept for long.
func (m *Map) Passing(at geom.Vec) { m.passing[at] = true }

// Tidy forgets the legs from passing points, or all stations and legs, if they have grown too many.
// It makes earlier Legs void.
func (m *Map) Tidy() {
	if len(m.passing) > mostPassing {
		maps.DeleteFunc(m.courses, func(leg legKey, _ course) bool { return m.passing[leg.from] })
		clear(m.passing)
	}
	if len(m.stays)+len(m.courses) > mostRemembered {
		m.forget()
	}
}

func (m *Map) forget() {
	m.resources = nil
	for _, way := range m.ways.All {
		m.resources = append(m.resources, Resource{At: way.Middle, Detour: way.detour})
	}
	m.resources = append(m.resources, m.liftResources()...)
	m.stations = map[cell][]ID{}
	m.deadEnds = map[*Way]ID{}
	m.stays = map[stayKey]*Stay{}
	m.courses = map[legKey]course{}
	m.passing = map[geom.Vec]bool{}
}

// Ways returns the site's narrow ways.
func (m *Map) Ways() *Ways { return m.ways }

// Resources returns the resources by ID. A call of Leg or Stay may add to them.
func (m *Map) Resources() []Resource { return m.resources }

// Leg returns what a vehicle needs to drive from one point to a station, and to stay there.
func (m *Map) Leg(vehicle int, from, station geom.Vec) Leg {
	return Leg{Crossings: m.Crossings(vehicle, from, station), Stay: m.Stay(vehicle, station)}
}

// Stay returns how a vehicle holds the station at a point.
func (m *Map) Stay(vehicle int, at geom.Vec) *Stay {
	key := stayKey{m.atlas.Class(vehicle), at}
	if m.stays[key] != nil {
		return m.stays[key]
	}
	spec := &m.atlas.Vehicles[vehicle]
	// The next vehicle queues off the way out, which is half a width further than it could.
	const queueWidths = 1.5
	gap := queueWidths * 2 * spec.Reach()
	quarterTurn := math.Pi / 2 / spec.Model().TurnRate()
	stay := &Stay{}
	if way := m.ways.At(vehicle, at); way != nil && way.DeadEnd {
		stay.Resource = m.deadEnd(way)
		gap += way.Ends[0].Dist(at)
		stay.Clear = quarterTurn // it must turn right round
	} else {
		stay.Resource = m.station(at)
	}
	stay.Enter = fromRest(spec, gap/2) * 2
	stay.Clear += quarterTurn + fromRest(spec, gap) + handover + spec.Lag
	m.stays[key] = stay
	return stay
}

// fromRest returns the seconds in which a vehicle that stands covers so many metres.
func fromRest(spec *vehicle.Spec, metres float64) float64 {
	speed, accel := spec.MaxSpeed.Least(), spec.Effort()*spec.MaxAccel.Least()
	if metres < speed*speed/(2*accel) {
		return math.Sqrt(2 * metres / accel)
	}
	return metres/speed + speed/(2*accel)
}

// deadEnd returns the resource that all stations in a dead end share.
func (m *Map) deadEnd(way *Way) ID {
	id, known := m.deadEnds[way]
	if !known {
		id = m.addStation(way.Middle)
		m.deadEnds[way] = id
	}
	return id
}

// station returns the resource of a point. Stations that are too close to be served at once share one.
func (m *Map) station(at geom.Vec) ID {
	for cell := range cellsAround(at, m.width, m.width) {
		for _, id := range m.stations[cell] {
			if m.resources[id].At.Dist(at) < m.width {
				return id
			}
		}
	}
	id, cell := m.addStation(at), cellOf(at, m.width)
	m.stations[cell] = append(m.stations[cell], id)
	return id
}

func (m *Map) addStation(at geom.Vec) ID {
	m.resources = append(m.resources, Resource{At: at, Capacity: 1, Detour: math.Inf(1)})
	return ID(len(m.resources) - 1)
}

// Crossings returns the narrow ways and lifts on a lone vehicle's way between two points.
// A dead end is not among them, since it is held as a station.
func (m *Map) Crossings(vehicle int, from, to geom.Vec) []Crossing {
	if len(m.ways.byVehicle[vehicle].cells) == 0 && len(m.atlas.Site.Lifts) == 0 {
		return nil
	}
	return m.course(vehicle, from, to).crossings
}

// LoneTime returns the seconds that a lone vehicle needs between two points, or +Inf.
func (m *Map) LoneTime(vehicle int, from, to geom.Vec) float64 {
	return m.course(vehicle, from, to).seconds
}

// Searches returns how often the roadmap has been searched, which takes far longer than all else.
func (m *Map) Searches() int { return m.searches }

func (m *Map) course(vehicle int, from, to geom.Vec) course {
	if from == to {
		return course{}
	}
	key := legKey{m.atlas.Class(vehicle), from, to}
	found, known := m.courses[key]
	switch {
	case known:
	case m.wanted != nil:
		m.courses[key] = course{} // until it has been searched for
		*m.wanted = append(*m.wanted, wantedLeg{key, vehicle})
	default:
		m.searches++
		found = m.search(vehicle, from, to)
		m.courses[key] = found
	}
	return found
}

// search finds a course. It changes nothing, so several may run at once.
func (m *Map) search(vehicle int, from, to geom.Vec) course {
	found := course{seconds: math.Inf(1)}
	if points, err := m.atlas.Map(vehicle).Way(vehicle, from, to); err == nil {
		found = course{m.crossLevels(vehicle, points), path.Estimate(&m.atlas.Vehicles[vehicle], points)}
	}
	if limits, reversing := m.atlas.Demands(vehicle); limits || reversing || m.atlas.Site.Levels != nil { // the polyline alone does not tell
		found.seconds = m.atlas.Travel(vehicle, from, to)
	}
	return found
}

// wantedLeg is a leg that is yet to be searched for, with the vehicle that first asked for it.
type wantedLeg struct {
	legKey
	vehicle int
}

// Prepare searches, on so many cores, for the legs that ask wants to know; 0 means all cores.
// The answers that ask itself gets about new legs are empty.
func (m *Map) Prepare(cores int, ask func()) {
	var wanted []wantedLeg
	m.wanted = &wanted
	ask()
	m.wanted = nil
	if cores == 0 {
		cores = runtime.GOMAXPROCS(0)
	}
	found := make([]course, len(wanted))
	var workers sync.WaitGroup
	for core := range min(cores, len(wanted)) {
		workers.Go(func() {
			for i := core; i < len(wanted); i += cores {
				found[i] = m.search(wanted[i].vehicle, wanted[i].from, wanted[i].to)
			}
		})
	}
	workers.Wait()
	for i, leg := range wanted {
		m.courses[leg.legKey] = found[i]
	}
	m.searches += len(wanted)
}

// cross finds the narrow ways along a polyline.
func (m *Map) cross(vehicle int, points []geom.Vec) (crossings []Crossing) {
	spec := &m.atlas.Vehicles[vehicle]
	width := 2 * spec.Reach()
	samples := resample(points, width/samplesPerWidth)
	last := len(samples) - 1
	for first := 0; first <= last; first++ {
		way := m.ways.At(vehicle, samples[first])
		if way == nil || way.DeadEnd {
			continue
		}
		end := first
		for end < last && m.ways.At(vehicle, samples[end+1]) == way {
			end++
		}
		speed := min(spec.MaxSpeed.Least(), way.Speed)
		braking := speed / (spec.Effort() * spec.MaxAccel.Least())
		// A vehicle holds the space that it needs to stop in, and is granted more in steps of about
		// its width. It loses as much again as it needs to stop, since it must slow down to merge.
		headway := 2*width/speed + braking + handover + spec.Lag
		crossings = append(crossings, Crossing{
			Resource:  way.ID,
			Direction: way.direction(samples[max(first-1, 0)], samples[min(end+1, last)]),
			From:      float64(first) / float64(last),
			To:        float64(end) / float64(last),
			Headway:   headway,
			Clear:     headway,
		})
		first = end
	}
	return crossings
}

// resample returns evenly spaced points of a polyline, with both its ends, at most step apart.
func resample(points []geom.Vec, step float64) []geom.Vec {
	length := 0.0
	for i := 1; i < len(points); i++ {
		length += points[i].Dist(points[i-1])
	}
	parts := max(1, int(math.Ceil(length/step)))
	samples := append(make([]geom.Vec, 0, parts+1), points[0])
	passed := 0.0
	for i := 1; i < len(points); i++ {
		piece := points[i].Dist(points[i-1])
		for len(samples) < parts {
			due := length * float64(len(samples)) / float64(parts)
			if due >= passed+piece {
				break
			}
			samples = append(samples, points[i-1].Lerp(points[i], (due-passed)/piece))
		}
		passed += piece
	}
	return append(samples, points[len(points)-1])
}
