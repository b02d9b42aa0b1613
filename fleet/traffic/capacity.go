package traffic

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// A zone with a capacity has that many shares, and each vehicle is given one to use.
// Two steps in the zone whose vehicles use the same share are treated as if they
// overlapped. So a share is planned, ordered and granted just as space is.

// limitedZone is a zone with a capacity.
type limitedZone struct {
	*site.Zone
	box  geom.Box
	lift *site.Lift // if it is a cabin; Zone then has no shape
}

func limitedZones(zones []site.Zone) (limited []limitedZone) {
	for i := range zones {
		if z := &zones[i]; z.Capacity > 0 {
			limited = append(limited, limitedZone{Zone: z, box: z.Shape.Bounds()})
		}
	}
	return limited
}

// takes reports whether a shape of a vehicle's region takes up some of the capacity.
func (z *limitedZone) takes(v *vehicle.Spec, shape *geom.Shape) bool {
	if z.lift != nil {
		return z.lift.Touched(shape) != nil
	}
	return z.box.Meets(shape.Bounds()) && roadmap.Occupies(v, &shape.Core, z.Zone)
}

// Limit tells the ledger of the site's zones, so that it grants none beyond its capacity.
func (l *Ledger) Limit(zones []site.Zone) { l.limited = limitedZones(zones) }

// zoneBlocker names a vehicle in a full zone that a shape would take v into, if there is one.
// This check alone keeps to the capacities, whatever the plans say.
func (l *Ledger) zoneBlocker(v int, shape *geom.Shape) string {
	for i := range l.limited {
		z := &l.limited[i]
		inside := func(who int) bool {
			takes := func(held geom.Shape) bool { return z.takes(&l.vehicles[who], &held) }
			return l.boxes[who].Meets(z.box) && slices.ContainsFunc(l.entries[who].held, takes)
		}
		if !z.takes(&l.vehicles[v], shape) || inside(v) {
			continue
		}
		room := z.Capacity
		for other := range l.entries {
			if !inside(other) {
				continue
			}
			if room--; room == 0 {
				return l.vehicles[other].ID
			}
		}
	}
	return ""
}

// sharedZone is what the Table has of a zone with a capacity.
type sharedZone struct {
	limitedZone
	residents []int   // those whose bays are in it; they have the first shares to themselves
	share     []int   // by vehicle
	steps     [][]int // by vehicle, the numbers of its plan's steps in the zone
}

// shares knows who uses which share of the zones, and with which steps.
type shares struct {
	zones        []sharedZone
	participants []participant // the Table's
}

func newShares(atlas *roadmap.Atlas, participants []participant) shares {
	var shared []sharedZone
	fleet := len(atlas.Vehicles)
	for _, limited := range append(limitedZones(atlas.Site.Zones), cabins(atlas.Site.Lifts)...) {
		z := sharedZone{limitedZone: limited, share: make([]int, fleet), steps: make([][]int, fleet)}
		if z.lift == nil {
			z.residents = roadmap.Residents(atlas.Vehicles, z.Zone)
		}
		for v := range z.share {
			z.share[v] = len(z.residents)
		}
		for share, v := range z.residents {
			z.share[v] = share
		}
		shared = append(shared, z)
	}
	return shares{shared, participants}
}

// index notes which steps of a vehicle's plan lie in the zones.
func (s *shares) index(v int) {
	p := &s.participants[v]
	for i := range s.zones {
		z := &s.zones[i]
		z.steps[v] = z.steps[v][:0]
		for k := 0; p.plan != nil && k < len(p.steps); k++ {
			if z.takes(p.spec, new(p.steps[k].Shape(p.reach))) {
				z.steps[v] = append(z.steps[v], p.first+k)
			}
		}
	}
}

// ahead returns a vehicle's steps in the zone that it has not passed.
func (s *shares) ahead(z *sharedZone, v int) []int {
	i, _ := slices.BinarySearch(z.steps[v], s.participants[v].passed)
	return z.steps[v][i:]
}

// inside reports whether a vehicle holds a step in the zone.
func (s *shares) inside(z *sharedZone, v int) bool {
	steps := s.ahead(z, v)
	return len(steps) > 0 && steps[0] < s.participants[v].granted
}

// appendSharers adds the steps of other vehicles that need the same share of a zone as a shape of v's.
func (s *shares) appendSharers(marks []mark, shape *geom.Shape, v int) []mark {
	for i := range s.zones {
		z := &s.zones[i]
		if !z.takes(s.participants[v].spec, shape) {
			continue
		}
		for other := range s.participants {
			if other == v || z.share[other] != z.share[v] {
				continue
			}
			steps := s.ahead(z, other)
			// After a push both may be inside. Neither could leave if it waited for the other.
			if s.inside(z, v) && s.inside(z, other) {
				for first, k := steps[0], 0; len(steps) > 0 && steps[0] == first+k; k++ {
					steps = steps[1:]
				}
			}
			for _, n := range steps {
				marks = append(marks, mark{vehicle: int32(other), step: int32(n), sharesZone: true})
			}
		}
	}
	return marks
}

// conflicts reports whether a step that near has found cannot be held at the same time as the shape.
func (p *participant) conflicts(m mark, shape *geom.Shape) bool {
	return m.sharesZone || p.overlaps(int(m.step), shape)
}

// deal spreads the vehicles over each zone's shares. A vehicle changes its share
// while its plan needs none, or if another that is inside would keep it waiting for good.
func (s *shares) deal(t *Table) {
	for i := range s.zones {
		z := &s.zones[i]
		if len(z.residents)+1 >= z.Capacity {
			continue // there is no choice
		}
		for v := range s.participants {
			if s.participants[v].plan == nil || slices.Contains(z.residents, v) {
				continue
			}
			demand := s.demand(z, v)
			was, best := z.share[v], len(z.residents)
			for share := best; share < len(demand); share++ {
				if demand[share] < demand[best] {
					best = share
				}
			}
			switch {
			case len(s.ahead(z, v)) == 0:
				z.share[v] = best
			case demand[was] >= takenForGood && demand[best] < takenForGood:
				saved := t.save()
				z.share[v] = best
				t.updateDependencies(v)
				if !t.retimeOrRestore(saved) {
					z.share[v] = was
				}
			}
		}
	}
}

// takenForGood is the demand for a share that a vehicle cannot expect to get.
const takenForGood = 1e6

// demand returns how much the vehicles other than v want each share of a zone.
func (s *shares) demand(z *sharedZone, v int) []float64 {
	const idle = 0.01 // the weight of one whose plan does not lead there yet
	demand := make([]float64, min(z.Capacity, len(s.participants)))
	for other := range s.participants {
		switch o := &s.participants[other]; {
		case other == v || o.plan == nil:
		case s.inside(z, other) && (o.Stopped || s.inside(z, v)), o.parkedAt != nil && z.takes(o.spec, new(o.restingShape())):
			demand[z.share[other]] += takenForGood
		case len(s.ahead(z, other)) > 0:
			demand[z.share[other]]++
		default:
			demand[z.share[other]] += idle
		}
	}
	return demand
}

// limit reports whether a vehicle at a place would take up some of a zone's capacity.
func (s *shares) limit(v int, at geom.Vec) bool {
	p := &s.participants[v]
	return slices.ContainsFunc(s.zones, func(z sharedZone) bool { return z.takes(p.spec, new(geom.Disc(at, p.reach))) })
}

// clogged reports whether a vehicle's plan ends in a zone with a capacity, other than in its bay.
func (s *shares) clogged(v int) bool {
	p := &s.participants[v]
	return !p.homebound() && s.limit(v, p.destination())
}
