package traffic

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/internal/queue"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
)

// placeFinder knows where the walls and the bays leave room for holding places.
type placeFinder struct {
	atlas             *roadmap.Atlas
	narrowest, widest float64 // m: the reaches in the fleet

	nearby    cache[spot, []nearbyPlace]
	avoidable cache[spot, bool]
}

// spot is the key of what is known about a place for one class of vehicles.
type spot struct {
	class int
	at    geom.Vec
}

type nearbyPlace struct {
	at      geom.Vec
	seconds float64 // from the place that it is near
}

func newPlaceFinder(atlas *roadmap.Atlas) placeFinder {
	// The caches hold the surroundings of about as many stations as are in use.
	const cachedInAll, cachedPerVehicle, testedPerStation = 500, 4, 100
	f := placeFinder{atlas: atlas, narrowest: math.Inf(1)}
	f.nearby.limit = cachedInAll + cachedPerVehicle*len(atlas.Vehicles)
	f.avoidable.limit = testedPerStation * f.nearby.limit
	for v := range atlas.Vehicles {
		f.narrowest = min(f.narrowest, atlas.Vehicles[v].Reach())
		f.widest = max(f.widest, atlas.Vehicles[v].Reach())
	}
	return f
}

// passingRoom is the width of floor that any vehicle can drive through: its own,
// and as much again since the roadmap's rows need not run down the middle.
func (f *placeFinder) passingRoom() float64 { return 4 * f.widest }

// stationRoom is the radius around a station that any vehicle needs to get there and away.
func (f *placeFinder) stationRoom() float64 { return 3 * f.widest }

// near returns the places around a point that could hold a vehicle, nearest first.
// It leaves out those that are further away than the vehicle's bay.
func (f *placeFinder) near(v int, point geom.Vec) (places []geom.Vec) {
	if rules := len(f.atlas.Site.Lanes) + len(f.atlas.Site.Zones); rules > 0 {
		return nil // the way round a place might be one that lanes or zones forbid
	}
	found := f.nearby.find(spot{f.atlas.Class(v), point}, func() []nearbyPlace { return f.explore(v, point) })
	spec := &f.atlas.Vehicles[v]
	bayInSight := !spec.SharesParking && f.atlas.Map(v).Open(point, spec.Bay, v)
	for _, place := range found {
		if bayInSight && place.seconds > spec.MaxSpeed.Use(spec.Bay.Sub(point)) {
			break
		}
		places = append(places, place.at)
	}
	return places
}

// explore walks the roadmap outwards from a point, and collects places that lie a little apart.
func (f *placeFinder) explore(v int, point geom.Vec) (found []nearbyPlace) {
	const (
		maxPlaces = 32
		maxNodes  = 600
		apart     = 2.5 // reaches; a little more than from one node to the next
		anyClass  = -1  // as a vehicle, it is admitted to no one's bay
	)
	roads := f.atlas.Map(v)
	reach := f.atlas.Vehicles[v].Reach()
	var open queue.Queue[int32]
	for _, link := range roads.Connectors(point, v) {
		open.Push(link.Seconds, link.Node)
	}
	seen := map[int32]bool{}
	for open.Len() > 0 && len(seen) < maxNodes && len(found) < maxPlaces {
		seconds, node := open.Pop()
		if seen[node] {
			continue
		}
		seen[node] = true
		for _, e := range roads.Edges(node) {
			if !seen[e.To] {
				open.Push(seconds+float64(e.Seconds), e.To)
			}
		}
		at := roads.At(node)
		if !roads.Admits(node, anyClass) || closer(at, point, reach+f.stationRoom()) {
			continue
		}
		repeats := slices.ContainsFunc(found, func(p nearbyPlace) bool { return closer(p.at, at, apart*reach) })
		if !repeats && f.canBeAvoided(v, at) {
			found = append(found, nearbyPlace{at: at, seconds: seconds})
		}
	}
	return found
}

// canBeAvoided reports whether every way that leads over a place can lead round it.
// That must hold for the widest vehicle with room to spare, and also for the
// narrowest, which may use a gap that is a wall to the others.
func (f *placeFinder) canBeAvoided(v int, at geom.Vec) bool {
	key := spot{f.atlas.Class(v), at}
	avoidable, known := f.avoidable.get(key)
	if known {
		return avoidable
	}
	reach := f.atlas.Vehicles[v].Reach()
	switch site := f.atlas.Site; {
	case f.nearBay(at, reach+f.passingRoom()), f.nearCabin(at, reach+f.passingRoom()), f.nearDoor(at, reach+f.passingRoom()):
	case site.Clear(at, at, reach+f.passingRoom()):
		avoidable = true
	case site.Dimensions == 2:
		avoidable = f.oneWayRound(at, reach, f.passingRoom()/2) && f.oneWayRound(at, reach, f.narrowest)
	}
	f.avoidable.put(key, avoidable)
	return avoidable
}

func (f *placeFinder) nearCabin(at geom.Vec, distance float64) bool {
	return slices.ContainsFunc(f.atlas.Site.Lifts, func(lift site.Lift) bool { return lift.Touched(new(geom.Disc(at, distance))) != nil })
}

func (f *placeFinder) nearDoor(at geom.Vec, distance float64) bool {
	return slices.ContainsFunc(f.atlas.Site.Doors, func(d site.Door) bool { return closer(geom.Nearest(at, d.Line[0], d.Line[1]), at, distance) })
}

func (f *placeFinder) nearBay(at geom.Vec, distance float64) bool {
	for v := range f.atlas.Vehicles {
		if closer(f.atlas.Vehicles[v].Bay, at, distance+f.widest) {
			return true
		}
	}
	return slices.ContainsFunc(f.atlas.Shared, func(p place) bool { return p.Radius > 0 && closer(p.At, at, distance+p.Radius) })
}

// oneWayRound rolls a disc round a standing vehicle, and reports whether the walls
// leave it one unbroken arc of some length. Two arcs would be the two ends of a
// way that the vehicle blocks, and a short one the mouth of a dead end.
func (f *placeFinder) oneWayRound(at geom.Vec, reach, disc float64) bool {
	const sides, leastFree = 16, 5
	corner := func(i int) geom.Vec { return at.Plus(reach+disc, geom.Facing(2*math.Pi*float64(i)/sides)) }
	var arcs, free int
	for i := range sides {
		if !f.atlas.Site.Clear(corner(i), corner(i), disc) {
			continue
		}
		free++
		if !f.atlas.Site.Clear(corner(i), corner(i+1), disc) {
			arcs++
		}
	}
	return arcs <= 1 && free >= leastFree
}
