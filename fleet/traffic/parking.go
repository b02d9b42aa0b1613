package traffic

import (
	"cmp"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
)

// A vehicle without a bay ends its plans at a shared place: a parking place or a charger.
// Any vehicle may also be sent to one. Each planning begins by reserving a place for each
// of them, in this order:
//
//  1. A vehicle that is sent to a place gets it, unless another that is sent there has it.
//  2. A vehicle keeps the place at which its plan ends, or moves on to the rear of its blind lane.
//  3. Each of the rest gets a free place, for which others may have to change theirs.
//
// Nothing is remembered but the plans, so a restart loses nothing. A plan that ends at
// another's place is stranded, and is repaired like any other. A vehicle that is left without
// a place is cut off, and takes a refuge.

// place is a parking place or charger that is no vehicle's bay.
type place = roadmap.SharedPlace

// noOne stands for no vehicle, and several for more than one.
const noOne, several = -1, -2

// parking is the reservations of the shared places.
type parking struct {
	table *Table
	byID  map[string]*place

	holder  []int // by place: for whom it is reserved
	visitor []int // by place: who has a stop there soon
	guests  []guest

	mayRest  cache[visitTo, bool]   // the answers of the atlas so far
	to, from cache[spot, []float64] // the seconds between a point and each place
}

// guest is what parking has of one vehicle.
type guest struct {
	lot      *roadmap.Lot // nil if it has a bay
	reserved *place
	sent     bool   // it was sent to that place
	denied   Denial // why it does not get the place that it was sent to
	trading  backoff
}

// Denial says why a vehicle does not go to the place that it was sent to.
type Denial struct {
	Place  string // empty if nothing is denied
	Holder string // the vehicle that has it; empty if there is no way there
}

type visitTo struct{ vehicle, place int }

func newParking(t *Table) parking {
	shared := t.atlas.Shared
	k := parking{
		table: t, byID: map[string]*place{}, guests: make([]guest, len(t.participants)),
		holder: make([]int, len(shared)), visitor: make([]int, len(shared)),
	}
	const cachedNumbers, numbersPerEntry = 250_000, 16 // 2 MB; what an entry takes besides its own
	k.mayRest.limit = len(t.participants) * len(shared)
	// Most points are where a vehicle once stood. A small fleet would take days to fill a larger cache with those.
	const pointsInAll, pointsPerVehicle = 200, 20
	k.to.limit = min(cachedNumbers/(len(shared)+numbersPerEntry), pointsInAll+pointsPerVehicle*len(t.participants))
	k.from.limit = k.to.limit
	for i := range shared {
		k.byID[shared[i].ID] = &shared[i]
	}
	return k
}

// reserve deals out the shared places, and notes in each plan whether it ends at one that it may keep.
func (k *parking) reserve() {
	t := k.table
	involved := func(v int) bool { return t.participants[v].RestAt != "" || k.guests[v].denied.Place != "" }
	if len(t.atlas.Shared) == 0 && !slices.ContainsFunc(t.everyone, involved) {
		return
	}
	former := make([]*place, len(k.guests))
	for v := range k.guests {
		g := &k.guests[v]
		former[v] = g.reserved
		*g = guest{lot: g.lot, trading: g.trading}
		if g.lot == nil && t.participants[v].spec.SharesParking {
			g.lot = t.atlas.Lot(v)
		}
	}
	for i := range k.holder {
		k.holder[i], k.visitor[i] = noOne, noOne
	}
	k.noteVisitors()
	// Where two plans end at one place, the later is stuck behind the other.
	comesFirst := func(v int, at *place) bool { return at != nil && k.endOf(v) == at && !t.participants[v].stuck() }
	k.each(func(v int, p *participant) {
		if comesFirst(v, k.byID[p.RestAt]) {
			k.send(v)
		}
	})
	k.each(func(v int, p *participant) {
		if p.RestAt != "" && !k.guests[v].sent {
			k.send(v)
		}
	})
	for _, stuckToo := range []bool{false, true} {
		k.eachHomeless(func(v int) {
			if at := k.endOf(v); (comesFirst(v, at) || at != nil && stuckToo) && k.holder[at.Index] == noOne && k.suits(v, at) {
				k.give(v, at)
			}
		})
	}
	k.each(func(v int, p *participant) {
		if g := &k.guests[v]; g.reserved != nil && !g.sent && !p.Stopped {
			k.moveToRear(v)
		}
	})
	k.eachHomeless(func(v int) {
		switch at := former[v]; {
		case t.participants[v].Stopped:
		case at != nil && k.holder[at.Index] == noOne && k.suits(v, at):
			k.give(v, at)
		default:
			k.findPlace(v, make([]bool, len(k.holder)))
		}
	})
	k.each(k.noteEnd)
}

// each visits the vehicles that have a plan and are no wrecks.
func (k *parking) each(visit func(v int, p *participant)) {
	for v := range k.guests {
		if p := &k.table.participants[v]; p.plan != nil && !p.Lasting {
			visit(v, p)
		}
	}
}

// eachHomeless visits those that need a place, and have none yet.
func (k *parking) eachHomeless(visit func(v int)) {
	k.each(func(v int, _ *participant) {
		if g := &k.guests[v]; g.lot != nil && g.reserved == nil {
			visit(v)
		}
	})
}

func (k *parking) noteVisitors() {
	const visitsAhead = 2 // time enough for a vehicle that rests there to leave
	k.each(func(v int, p *participant) {
		for _, visit := range p.Visits[:min(len(p.Visits), visitsAhead)] {
			switch at := k.table.atlas.SharedAt(visit.At); {
			case at == nil || p.Stopped:
			case k.visitor[at.Index] == noOne || k.visitor[at.Index] == v:
				k.visitor[at.Index] = v
			default:
				k.visitor[at.Index] = several
			}
		}
	})
}

// endOf returns the shared place at which a vehicle's plan ends, or nil.
func (k *parking) endOf(v int) *place {
	return k.table.atlas.SharedAt(k.table.participants[v].destination())
}

func (k *parking) give(v int, at *place) {
	g := &k.guests[v]
	if g.reserved != nil && k.holder[g.reserved.Index] == v {
		k.holder[g.reserved.Index] = noOne
	}
	if other := k.holder[at.Index]; other != noOne && k.guests[other].reserved == at {
		k.guests[other].reserved = nil
	}
	g.reserved, k.holder[at.Index] = at, v
}

// send gives a vehicle the place that it is sent to. If it cannot have that, it is to wait nearby.
func (k *parking) send(v int) {
	t, g := k.table, &k.guests[v]
	p := &t.participants[v]
	at := k.byID[p.RestAt]
	switch {
	case at == nil: // its own bay, or a place that the site no longer has
		if named := t.atlas.Site.Place(p.RestAt); named == nil || named.At != p.spec.Bay {
			g.denied = Denial{Place: p.RestAt}
		}
		p.WaitAt = nil
	case k.holder[at.Index] != noOne:
		g.denied = Denial{Place: at.ID, Holder: t.participants[k.holder[at.Index]].spec.ID}
		p.WaitAt = &at.At
	case !k.fits(v, at) || !k.reaches(v, at):
		g.denied = Denial{Place: at.ID}
	case !k.freeOfVisits(v, at):
		g.denied = Denial{Place: at.ID, Holder: "a vehicle with a stop there"}
		p.WaitAt = &at.At
	default:
		k.give(v, at)
		g.sent = true
		return
	}
	p.RestAt = ""
}

// fits reports whether a vehicle could rest at a place if there were no obstacles.
func (k *parking) fits(v int, at *place) bool {
	if lot := k.guests[v].lot; lot != nil {
		return lot.Usable[at.Index]
	}
	return k.mayRest.find(visitTo{v, at.Index}, func() bool { return k.table.atlas.CanRest(v, at) })
}

// reaches reports whether the obstacles leave a vehicle a way to a place. One that
// is stopped needs none for now, and so keeps the place that it was going to.
func (k *parking) reaches(v int, at *place) bool {
	p := &k.table.participants[v]
	if p.Stopped {
		return k.endOf(v) == at
	}
	return k.table.obstacles.connects(v, p.step(p.frozen-1).To, at.At)
}

func (k *parking) freeOfVisits(v int, at *place) bool {
	return k.visitor[at.Index] == noOne || k.visitor[at.Index] == v
}

// suits reports whether a vehicle could rest at a place if no other did.
func (k *parking) suits(v int, at *place) bool {
	return k.fits(v, at) && k.freeOfVisits(v, at) && k.reaches(v, at)
}

// moveToRear changes a vehicle's place for a free one that it would shut off, as long as there is any.
func (k *parking) moveToRear(v int) {
	g := &k.guests[v]
	for {
		behind := g.lot.Behind[g.reserved.Index]
		i := slices.IndexFunc(behind, func(at *place) bool { return k.holder[at.Index] == noOne && k.suits(v, at) })
		if i < 0 {
			return
		}
		k.give(v, behind[i])
	}
}

// findPlace reserves a place for a vehicle: a free one, or else that of another which can find
// another in turn. This is the search for an augmenting path of a bipartite matching.
func (k *parking) findPlace(v int, tried []bool) bool {
	t := k.table
	here := t.participants[v].destination()
	var best *place
	least := math.Inf(1)
	for i := range t.atlas.Shared {
		at := &t.atlas.Shared[i]
		if k.holder[i] != noOne {
			continue
		}
		if distance := at.At.Dist(here); distance < least && k.suits(v, at) {
			best, least = at, distance
		}
	}
	if best != nil {
		k.give(v, best)
		return true
	}
	for i := range t.atlas.Shared {
		at, other := &t.atlas.Shared[i], k.holder[i]
		if tried[i] || other == noOne || other == v || k.guests[other].sent || !k.suits(v, at) {
			continue
		}
		tried[i] = true
		// One that is stopped may never come, and finds another place if it does.
		if t.participants[other].Stopped || k.findPlace(other, tried) {
			k.give(v, at)
			return true
		}
	}
	return false
}

// noteEnd sets whether a vehicle's plan ends at a shared place that it may keep.
func (k *parking) noteEnd(v int, p *participant) {
	g, at := &k.guests[v], k.endOf(v)
	switch {
	case at == nil || at == g.reserved:
	case g.lot == nil:
		at = nil
	case g.sent && k.holder[at.Index] == noOne && k.suits(v, at): // it serves until there is a plan for the other
	case g.reserved == nil && p.parkedAt == at && !k.reaches(v, at): // what has cut it off may soon move on
	default:
		at = nil
	}
	if at != p.parkedAt {
		changed := *p.plan
		changed.parkedAt = at
		p.plan = &changed
	}
}

// hasHome reports whether the obstacles leave a vehicle a way to its bay, or to a shared place that it may have.
func (k *parking) hasHome(v int) bool {
	p := &k.table.participants[v]
	if k.guests[v].reserved != nil {
		return true
	}
	return !p.spec.SharesParking && k.table.obstacles.connects(v, p.step(p.frozen-1).To, p.spec.Bay)
}

// sentTo returns the place that a vehicle is sent to and may have, or nil.
func (k *parking) sentTo(v int) *place {
	if g := &k.guests[v]; g.sent {
		return g.reserved
	}
	return nil
}

// covers reports whether a vehicle that stood at a point would keep others from a shared place.
func (k *parking) covers(v int, point geom.Vec) bool {
	reach := k.table.participants[v].reach
	return slices.ContainsFunc(k.table.atlas.Shared, func(at place) bool { return at.Radius > 0 && closer(at.At, point, reach+at.Radius) })
}

// misplaced reports whether a vehicle's plan ends where it takes from others a zone's
// capacity or a shared place, with no right to it.
func (t *Table) misplaced(v int) bool {
	p := &t.participants[v]
	return t.zones.clogged(v) || !p.settled() && t.parking.covers(v, p.destination())
}

// choice is a shared place, and the seconds that resting there would cost.
type choice struct {
	*place
	cost float64
}

// choices returns the places that a vehicle without a bay may drive to from a point, best first. With
// near, it is to be ready for work there. With trading, they include those at which another's plan
// ends only provisionally.
func (k *parking) choices(v int, from geom.Vec, near standby, trading bool) (choices []choice) {
	const (
		driveShare   = 0.3 // what a second of driving there counts, beside one that it saves the next task
		chargerPrice = 10  // s: a charger is better left to those who need it
	)
	t := k.table
	taken := make([]bool, len(k.holder))
	for other := range t.participants {
		if o := &t.participants[other]; other != v && o.plan != nil && o.parkedAt != nil && !(trading && k.mayTrade(other)) {
			taken[o.parkedAt.Index] = true
		}
	}
	isOpen := func(at *place) bool { return !taken[at.Index] && k.mayTake(v, at) }
	there := k.seconds(&k.to, v, from, t.atlas.SecondsToShared)
	for i := range t.atlas.Shared {
		at := &t.atlas.Shared[i]
		if !isOpen(at) {
			continue
		}
		shutsOff := func(rear *place) bool { return isOpen(rear) && k.reaches(v, rear) }
		if slices.ContainsFunc(k.guests[v].lot.Behind[i], shutsOff) {
			continue
		}
		cost := there[i]
		if near.wanted {
			cost = driveShare*cost + k.seconds(&k.from, v, near.near, t.atlas.SecondsFromShared)[i]
		}
		if at.Charger && there[i] > 0 {
			cost += chargerPrice
		}
		choices = append(choices, choice{at, cost})
	}
	slices.SortStableFunc(choices, func(a, b choice) int { return cmp.Compare(a.cost, b.cost) })
	return choices
}

// mayTake reports whether a vehicle can use a place, and would leave one for whom it is reserved.
func (k *parking) mayTake(v int, at *place) bool {
	other, own := k.holder[at.Index], k.guests[v].reserved
	switch {
	case !k.fits(v, at) || !k.freeOfVisits(v, at):
		return false
	case other == noOne || other == v:
		return true
	case own == nil || k.guests[other].sent || k.guests[v].sent:
		return false
	}
	return k.suits(other, own)
}

// seconds returns the times between a point and each shared place, from a cache.
func (k *parking) seconds(known *cache[spot, []float64], v int, point geom.Vec, measure func(int, geom.Vec) []float64) []float64 {
	return known.find(spot{k.table.atlas.Class(v), point}, func() []float64 { return measure(v, point) })
}
