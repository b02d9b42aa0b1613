package solver

import (
	"cmp"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
)

// A large fleet starts on a quick plan, and the solves that follow improve it while
// the vehicles drive. Its travel times are at first estimates, of which those
// that the routes come to use are checked.
const (
	// largeFleet is the number of vehicles above which that is so.
	largeFleet = 128
	// manyPlaces is how many must be new at once for their times to be estimated.
	manyPlaces = 1000
	// The first search has quickIterations. The solves after it have improvingIterations
	// each, until owedIterations are spent. None takes much more than a second.
	quickIterations, improvingIterations, owedIterations = 30_000, 60_000, 240_000
	// checksPerSolve bounds the legs whose estimates one solve checks, each by a search.
	checksPerSolve = 200
	// An estimate is replaced if it is off by this share and these seconds together. To replace
	// all would make every leg that is not checked yet seem a little better or worse than it is.
	wrongShare, wrongSeconds = 0.05, 2
)

// StartsQuickly reports whether the fleet is large, and its strategy goes on solving.
func (c *Config) StartsQuickly() bool {
	return len(c.Vehicles) > largeFleet && c.Strategy.FollowsDrift && c.Settings.Iterations == 0
}

// estimates says which times of a travelTable are estimated: those between two of the
// points, unless they have been checked.
type estimates struct {
	allowed bool
	points  map[geom.Vec]bool
	checked map[classLeg]bool
}

type classLeg struct {
	class    int
	from, to geom.Vec
}

// estimate fills in all times of a class, and reports whether its map allows that.
func (t *travelTable) estimate(class int) bool {
	done := t.atlas.EstimateTimes(t.examples[class], t.points, t.setter(class))
	if done {
		t.estimates.points, t.estimates.checked = make(map[geom.Vec]bool, len(t.points)), map[classLeg]bool{}
		for _, p := range t.points {
			t.estimates.points[p] = true
		}
	}
	return done
}

// check searches for the time of a vehicle's leg if that is an estimate, and reports whether it did.
func (t *travelTable) check(vehicle int, from, to geom.Vec) bool {
	e, class := &t.estimates, t.class[vehicle]
	if from == to || !e.points[from] || !e.points[to] || e.checked[classLeg{class, from, to}] {
		return false
	}
	e.checked[classLeg{class, from, to}], e.checked[classLeg{class, to, from}] = true, true
	m, a, b := t.matrix(vehicle), t.places[from], t.places[to]
	seconds := t.atlas.Travel(vehicle, from, to)
	fromAisle, toAisle := t.aisleAt(vehicle, from), t.aisleAt(vehicle, to)
	there := seconds + t.entryDelay(class, fromAisle, toAisle)
	// Whom a bay keeps from a place is not for the times to say.
	if !math.IsInf(seconds, 1) && math.Abs(there-m.At(a, b)) > wrongShare*seconds+wrongSeconds {
		m.Set(a, b, there)
		m.Set(b, a, seconds+t.entryDelay(class, toAisle, fromAisle))
	}
	return true
}

// checkRoutes checks the estimates that the present routes rest on, those of the next legs first.
func (t *travelTable) checkRoutes(snapshot *Snapshot) {
	if t.estimates.points == nil {
		return
	}
	left := checksPerSolve
	for leg, more := 0, true; more; leg++ {
		more = false
		for v := range snapshot.Vehicles {
			stops, spec := snapshot.Vehicles[v].Stops, &t.atlas.Vehicles[v]
			if leg >= len(stops) {
				continue
			}
			more = true
			point := func(i int) geom.Vec {
				if i == len(stops) {
					return spec.Bay
				}
				all, _ := snapshot.Tasks[stops[i].Task].StopsFor(spec)
				return all[stops[i].Index].At
			}
			if t.check(v, point(leg), point(leg+1)) {
				if left--; left == 0 {
					return
				}
			}
		}
	}
}

// sortAlongCurve orders points along a Z-order curve. Near places then have near
// numbers, so the times that a search reads most lie together in memory.
func sortAlongCurve(points []geom.Vec, corner geom.Vec) {
	key := func(p geom.Vec) (interleaved uint64) {
		x, y := uint64(max(p.X-corner.X, 0)), uint64(max(p.Y-corner.Y, 0)) // in whole metres
		for bit := range 16 {
			interleaved |= x>>bit&1<<(2*bit) | y>>bit&1<<(2*bit+1)
		}
		return interleaved
	}
	slices.SortStableFunc(points, func(a, b geom.Vec) int { return cmp.Compare(key(a), key(b)) })
}

// writeScripts calls write, which makes the scripts of many vehicles. In a large fleet it
// is called twice: first only to learn which legs it needs, so that all cores can search for them.
func (p *problem) writeScripts(write func()) {
	if len(p.vehicles) > largeFleet {
		p.resources.Prepare(p.threads, write)
	}
	write()
}
