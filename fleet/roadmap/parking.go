package roadmap

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// A shared place is a parking place or charger that is no vehicle's bay. Unlike a bay
// it may be driven over while it is free, so paths treat it as open floor. But progress
// must not rest on that: a station counts as reachable only by a way that is left with
// every shared place taken (yard.go).

// SharedPlace is a parking place or charger at which vehicles rest in turn.
type SharedPlace struct {
	*site.Place
	Index  int     // in Atlas.Shared
	Radius float64 // m: the largest Reach among the vehicles that may rest here; 0 if there is none
}

// Pose returns how a vehicle rests at the place.
func (p *SharedPlace) Pose() Pose {
	if p.Heading == nil {
		return Pose{At: p.At}
	}
	return Pose{p.At, geom.Facing(*p.Heading)}
}

// Serves reports whether the place is of use to a vehicle, and has room for it.
func (p *SharedPlace) Serves(v *vehicle.Spec) bool {
	return p.IsFor(v) && v.Reach() <= p.Radius
}

// IsFor reports whether a vehicle has any use for the place: it has no bay, or a battery to charge here.
func (p *SharedPlace) IsFor(v *vehicle.Spec) bool {
	return v.SharesParking || p.Charger && v.Battery != nil
}

// prepareShared finds the shared places. It comes before any map is built.
func (a *Atlas) prepareShared(parked *parkedSite) {
	a.Shared = sharedPlaces(parked, a.Vehicles)
	parked.taken = occupancyOf(a.Site, a.Shared, a.Vehicles)
	a.sharedAt = make(map[geom.Vec]*SharedPlace, len(a.Shared))
	for i := range a.Shared {
		if p := &a.Shared[i]; a.sharedAt[p.At] == nil {
			a.sharedAt[p.At] = p
		}
	}
	a.confined = sync.OnceValue(a.confinedVehicles)
	if len(a.Shared) == 0 {
		return
	}
	var apart []func() *pieces // by class
	for _, roads := range a.maps {
		apart = append(apart, sync.OnceValue(func() *pieces { return takenMap{roads()}.findPieces() }))
		a.sharedLinks = append(a.sharedLinks, sync.OnceValue(func() []placeLinks { return linkShared(roads(), a.Shared) }))
	}
	for v := range a.Vehicles {
		a.passing = append(a.passing, a.passingFor(v))
		a.yards = append(a.yards, sync.OnceValue(func() yard { return takenMap{a.Map(v)}.findYard(v, apart[a.class[v]]) }))
	}
}

// sharedPlaces lists a site's shared places, each as large as its neighbours allow.
func sharedPlaces(parked *parkedSite, vehicles []vehicle.Spec) (shared []SharedPlace) {
	for i := range parked.Places {
		p := &parked.Places[i]
		if !p.ForResting() || slices.ContainsFunc(parked.bays, func(b bay) bool { return b.at.Dist(p.At) < onTheLine }) {
			continue
		}
		shared = append(shared, SharedPlace{Place: p, Index: len(shared)})
	}
	// Each must hold the vehicle that is counted to it. Beyond that, two neighbours get half of the way between them.
	least := make([]float64, len(shared))
	for i := range shared {
		for v := range vehicles {
			if vehicles[v].SharesParking && vehicles[v].Bay.Dist(shared[i].At) < onTheLine {
				least[i] = max(least[i], vehicles[v].Reach())
			}
		}
	}
	for i := range shared {
		p, room := &shared[i], math.Inf(1)
		for j := range shared {
			if apart := shared[j].At.Dist(p.At); j != i {
				room = min(room, apart/2, apart-least[j])
			}
		}
		p.Radius = least[i]
		for v := range vehicles {
			spec := &vehicles[v]
			if reach := spec.Reach(); reach > p.Radius && reach <= room+onTheLine && p.IsFor(spec) && parked.holds(spec, p.At) {
				p.Radius = reach
			}
		}
	}
	return shared
}

// holds reports whether walls, bays and lanes let a vehicle stand at a point.
func (s *parkedSite) holds(v *vehicle.Spec, at geom.Vec) bool {
	fromWalls := v.Reach()
	if v.KeepsHeading() {
		fromWalls = v.Slack()
	}
	if !s.Clear(at, at, fromWalls) || s.bayNear(at, at, v.Reach(), nobody) != nobody {
		return false
	}
	floor, _ := s.FloorAt(at)
	drivesFreely := !v.Guided && !floor.LanesOnly
	return drivesFreely || slices.ContainsFunc(s.Lanes, func(lane site.Lane) bool {
		for i := 1; i < len(lane.Line); i++ {
			if geom.Nearest(at, lane.Line[i-1], lane.Line[i]).Dist(at) <= lane.Corridor+v.Tracking/2 {
				return lane.Vehicles.Admits(v.ID, v.Group)
			}
		}
		return false
	})
}

// occupancy is what would be in the way if a vehicle rested at every shared place.
type occupancy struct {
	parkedSite              // the owner of each of its bays is the index of a shared place
	full       []*site.Zone // the zones whose capacity they would use up
}

// occupancyOf returns nil if no shared place can ever be in a vehicle's way.
func occupancyOf(s *site.Site, shared []SharedPlace, vehicles []vehicle.Spec) *occupancy {
	o := &occupancy{parkedSite: parkedSite{Site: s}}
	for _, p := range shared {
		if p.Radius > 0 {
			o.bays = append(o.bays, bay{at: p.At, radius: p.Radius, owner: p.Index})
			o.widest = max(o.widest, p.Radius)
		}
	}
	if len(o.bays) == 0 || len(vehicles) == 1 {
		return nil
	}
	sortByX(o.bays)
	for i := range s.Zones {
		z := &s.Zones[i]
		if z.Capacity == 0 {
			continue
		}
		if inside := len(SharedIn(shared, vehicles, z)); inside > 0 && inside+len(Residents(vehicles, z)) >= z.Capacity {
			o.full = append(o.full, z)
		}
	}
	return o
}

func sortByX(bays []bay) {
	slices.SortStableFunc(bays, func(a, b bay) int { return cmp.Compare(a.at.X, b.at.X) })
}

// SharedIn returns the shared places at which a vehicle would take up some of a zone's capacity.
func SharedIn(shared []SharedPlace, vehicles []vehicle.Spec, z *site.Zone) (inside []*SharedPlace) {
	for i := range shared {
		p := &shared[i]
		if slices.ContainsFunc(vehicles, func(v vehicle.Spec) bool { return p.Serves(&v) && Occupies(&v, new(geom.CoreOf(p.At)), z) }) {
			inside = append(inside, p)
		}
	}
	return inside
}

// blocks reports whether the vehicles at the shared places would keep another from the line ab.
func (o *occupancy) blocks(v *vehicle.Spec, a, b geom.Vec) bool {
	entersZone := func(z *site.Zone) bool { return z.Near(a, b, v.Margin+v.Tracking) }
	return o.bayNear(a, b, v.Reach(), nobody) != nobody || slices.ContainsFunc(o.full, entersZone)
}

// SharedAt returns the shared place at a point, or nil.
func (a *Atlas) SharedAt(p geom.Vec) *SharedPlace { return a.sharedAt[p] }

// CanRest reports whether a vehicle fits a shared place, and can get there and away
// again once the vehicles at other shared places have made way.
func (a *Atlas) CanRest(vehicle int, p *SharedPlace) bool {
	return p.Serves(&a.Vehicles[vehicle]) && !a.keptForAnother(vehicle, p) && a.checkPastBays(vehicle, p.Pose()) == nil
}

// Chargers returns the chargers that a vehicle can rest at: the shared ones
// that it fits and can get to and from, and its bay if that is one.
func (a *Atlas) Chargers(vehicle int) (chargers []*site.Place) {
	v := &a.Vehicles[vehicle]
	for i := range a.Site.Places {
		p := &a.Site.Places[i]
		if !p.Charger {
			continue
		}
		isBay := !v.SharesParking && v.Bay.Dist(p.At) < onTheLine
		if shared := a.SharedAt(p.At); isBay || shared != nil && shared.Place == p && a.CanRest(vehicle, shared) {
			chargers = append(chargers, p)
		}
	}
	return chargers
}

// aroundShared returns the site as it is with every shared place taken as well.
func (s *parkedSite) aroundShared() *parkedSite {
	if s.taken == nil {
		return s
	}
	const noVehicle = math.MaxInt32
	all := *s
	all.bays, all.widest = slices.Clone(s.bays), max(s.widest, s.taken.widest)
	for _, b := range s.taken.bays {
		b.owner = noVehicle
		all.bays = append(all.bays, b)
	}
	sortByX(all.bays)
	return &all
}

// fillShared extends a lattice that keeps clear of the shared places over them. It is built in
// this order so that it has every way that leads round them, however narrow.
func (b *builder) fillShared(f *parkedSite) {
	b.parkedSite = f
	if f.taken == nil {
		return
	}
	b.labelParts() // so that a way is bent only to a part that has no straight one
	add := func(at geom.Vec, place func(geom.Vec, int) int32) int32 {
		connectors := b.latticeConnectors(at, nobody)
		n := place(at, nobody)
		b.nodes[n].room = min(b.nodes[n].room, float32(b.reach)) // no one is to count on passing here
		for _, connector := range connectors {
			b.joinVia(n, connector.Node, connector.Via, nobody)
		}
		return n
	}
	for _, place := range f.taken.bays {
		if floor, _ := f.FloorAt(place.at); floor.LanesOnly {
			continue
		}
		if b.clear(place.at, place.at, b.reach, nobody) {
			add(place.at, b.addExtra)
		}
		covered := geom.BoxOf(place.at).Grow(place.radius + b.reach)
		low, high := b.cellOf(covered.Min), b.cellOf(covered.Max)
		for z := low[2]; z <= high[2]; z++ {
			for y := low[1]; y <= high[1]; y++ {
				for x := low[0]; x <= high[0]; x++ {
					i, _ := b.index([3]int{x, y, z})
					if centre := b.centre(b.cell(i)); b.cells[i] < 0 && b.clear(centre, centre, b.reach, nobody) {
						b.cells[i] = add(centre, b.add)
					}
				}
			}
		}
	}
}

// joinHomes notes the open floor that each vehicle without a bay starts out from.
func (b *builder) joinHomes(ours func(owner int) bool) {
	for _, home := range b.byOwner {
		if !home.shared || !ours(home.owner) {
			continue
		}
		for _, connector := range b.latticeConnectors(home.at, home.owner) {
			if part := b.nodes[connector.Node].part; !slices.Contains(b.homes[home.owner], part) {
				b.homes[home.owner] = append(b.homes[home.owner], part)
			}
		}
	}
}
