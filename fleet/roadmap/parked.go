package roadmap

import (
	"sort"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
)

// In place of a vehicle's index.
const (
	nobody = -1 // every bay is in the way
	anyone = -2 // none is
)

// parkedSite is a site with every vehicle parked in its bay.
type parkedSite struct {
	*site.Site
	bays    []bay // by x
	widest  float64
	byOwner []bay
	taken   *occupancy // the shared places, which are no obstacles here; nil if there are none
}

type bay struct {
	at     geom.Vec
	radius float64
	owner  int
	facing geom.Vec
	shared bool // the vehicle has no bay, and this is only one place where it may rest
}

func (s *parkedSite) bayOf(vehicle int) *bay { return &s.byOwner[vehicle] }

// baysFrom returns the bays that may reach x or lie beyond it.
func (s *parkedSite) baysFrom(x float64) []bay {
	return s.bays[sort.Search(len(s.bays), func(i int) bool { return s.bays[i].at.X >= x-s.widest }):]
}

// room is the site's Clearance, with the bays of all but one vehicle as obstacles.
func (s *parkedSite) room(p geom.Vec, limit float64, owner int) float64 {
	room := s.roomBesideCabins(p, s.Clearance(p, limit))
	if owner == anyone {
		return room
	}
	for _, b := range s.baysFrom(p.X - room) {
		if b.at.X > p.X+room+s.widest {
			break
		}
		if dy := b.at.Y - p.Y; b.owner != owner && dy < room+b.radius && -dy < room+b.radius {
			room = min(room, max(0, b.at.Dist(p)-b.radius))
		}
	}
	return room
}

// bayNear returns a vehicle, other than owner, whose bay is within r of the
// segment ab; or nobody.
func (s *parkedSite) bayNear(a, b geom.Vec, r float64, owner int) int {
	if owner == anyone {
		return nobody
	}
	low, high := min(a.Y, b.Y)-r-s.widest, max(a.Y, b.Y)+r+s.widest
	right := max(a.X, b.X) + r + s.widest
	for _, bay := range s.baysFrom(min(a.X, b.X) - r) {
		if bay.at.X > right {
			break
		}
		if bay.at.Y > low && bay.at.Y < high && bay.owner != owner && geom.Nearest(bay.at, a, b).Dist(bay.at) < r+bay.radius-1e-10 {
			return bay.owner
		}
	}
	return nobody
}

func (s *parkedSite) clear(a, b geom.Vec, r float64, owner int) bool {
	return s.Clear(a, b, r) && s.bayNear(a, b, r, owner) == nobody && !s.cutsThroughCabin(a, b, r)
}
