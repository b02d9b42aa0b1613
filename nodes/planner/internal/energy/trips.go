package energy

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
)

const (
	// keptTrips is how many trips are remembered at least. Twice as many are at most.
	keptTrips = 4096
	// searchesPerReview bounds the searches for trips that are still far off.
	searchesPerReview = 8
	// usualDetour is how many times as long as the straight line a way is guessed to be.
	usualDetour = 1.25
)

// trip is the way of a lone vehicle from rest to rest.
type trip struct{ seconds, metres float64 }

type tripKey struct {
	class    int
	from, to geom.Vec
}

// trips finds ways on the roadmap, and remembers those that were asked for lately.
type trips struct {
	atlas         *roadmap.Atlas
	recent, older map[tripKey]trip
	searchesLeft  int
}

func newTrips(atlas *roadmap.Atlas) *trips {
	return &trips{atlas: atlas, recent: map[tripKey]trip{}}
}

func (t *trips) allowSearches() { t.searchesLeft = searchesPerReview }

// between returns a trip. Unless it must be exact, it may be a guess while searches are scarce.
func (t *trips) between(vehicle int, from, to geom.Vec, exact bool) trip {
	if from == to {
		return trip{}
	}
	key := tripKey{t.atlas.Class(vehicle), from, to}
	found, known := t.recent[key]
	if known {
		return found
	}
	if found, known = t.older[key]; !known {
		if !exact && t.searchesLeft == 0 {
			return t.guess(vehicle, from, to)
		}
		if !exact {
			t.searchesLeft--
		}
		found = t.search(vehicle, from, to)
	}
	if len(t.recent) >= keptTrips {
		t.recent, t.older = map[tripKey]trip{}, t.recent
	}
	t.recent[key] = found
	return found
}

func (t *trips) search(vehicle int, from, to geom.Vec) trip {
	seconds, metres := t.atlas.Trip(vehicle, from, to)
	if math.IsInf(seconds, 1) { // the vehicle stands off the roadmap
		return t.guess(vehicle, from, to)
	}
	return trip{seconds, metres}
}

func (t *trips) guess(vehicle int, from, to geom.Vec) trip {
	v := &t.atlas.Vehicles[vehicle]
	metres, speed := usualDetour*site.Span(from, to).Len(), v.MaxSpeed.Least()
	return trip{seconds: metres/speed + speed/v.MaxAccel.Least(), metres: metres}
}
