package traffic

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
)

// While every plan ends in a bay, a new one can always be found. After a
// restart, a push or a breakdown, vehicles are stranded elsewhere, and may be in
// each other's way; and so, rarely, may one in another holding place. Then one gets
// priority: those on its way move aside, after any that are on theirs, so that a
// queue backs out from its rear.

// stranded reports whether a vehicle will come to rest in no holding place, yet can move.
func (p *participant) stranded() bool {
	if p.plan == nil || p.Stopped {
		return false
	}
	return p.stuck() || !p.settled()
}

// movable reports whether a vehicle will come to rest outside its bay, yet can move.
func (p *participant) movable() bool {
	return p.stranded() || (p.plan != nil && (p.holding || p.givesWay) && !p.Stopped)
}

// restingShape returns the shape in which a vehicle will come to rest.
func (p *participant) restingShape() geom.Shape {
	n := p.end() - 1
	for n > p.passed && p.grantTime(n) > neverThreshold {
		n--
	}
	return p.step(n).Shape(p.reach)
}

// makeWay clears a way for vehicle v and plans it. If that fails, no one moves.
// Those at shared places are moved only if nothing else helps, as in a blind lane.
func (t *Table) makeWay(v int) bool {
	if t.clearWay(v) {
		return true
	}
	anyParked := false
	for other := range t.participants {
		o := &t.participants[other]
		o.givesWay = o.plan != nil && o.parkedAt != nil
		anyParked = anyParked || o.givesWay
	}
	cleared := anyParked && t.clearWay(v)
	for other := range t.participants {
		t.participants[other].givesWay = false
	}
	return cleared
}

// clearWay is makeWay among the vehicles that are movable.
func (t *Table) clearWay(v int) bool {
	// Both bound the work of one attempt. A later one draws other vehicles.
	const (
		rounds = 3 // the way that v wants can change once others have moved
		depth  = 4 // how long a chain of vehicles may move aside for each other
	)
	saved := t.save()
	p := &t.participants[v]
	toNextVisit := func() *candidate {
		visits := min(t.reachableVisits(v), p.visitsBefore(p.frozen)+1)
		c, _ := t.compose(v, p.firstChangeable(), visits, nextVisit)
		return c
	}
	for range rounds {
		if !t.clearSpace(v, v, t.spaceWanted(v, toNextVisit), nil, depth) {
			break
		}
		if t.replan(v, (*candidate).adopt) {
			for other := range t.participants {
				t.participants[other].pinned = 0
			}
			return true
		}
	}
	t.restore(saved)
	return false
}

// spaceWanted returns the space that v's candidate would take if no other
// vehicle came to rest outside its bay.
func (t *Table) spaceWanted(v int, build func() *candidate) (wanted []geom.Shape) {
	for other := range t.participants {
		switch o := &t.participants[other]; {
		case other == v:
		case o.stranded():
			o.withdrawnFrom = 0
		case o.movable():
			o.withdrawnFrom = o.end() - 1
		}
	}
	c := build()
	for other := range t.participants {
		t.participants[other].withdrawnFrom = afterAllSteps
	}
	if c == nil {
		return nil
	}
	for _, s := range c.newSteps() {
		wanted = append(wanted, s.Shape(c.owner.reach))
	}
	return wanted
}

func overlapsAny(shapes []geom.Shape, shape geom.Shape) bool {
	return slices.ContainsFunc(shapes, func(s geom.Shape) bool { return s.Overlaps(&shape) })
}

// clearSpace moves the resting vehicles out of the space that v wants, to refuges
// that are not in the space that others want either. It reports whether any moved.
// first is the vehicle for which all this is done. It may back into the space that it wants itself.
func (t *Table) clearSpace(first, v int, wanted, wantedByOthers []geom.Shape, depth int) (moved bool) {
	const passesPerVehicle = 2 // one to free it, and one to move it
	avoid := slices.Concat(wanted, wantedByOthers)
	inTheWay := func() (blockers []int) {
		for other := range t.participants {
			o := &t.participants[other]
			if other != v && o.movable() && overlapsAny(wanted, o.restingShape()) {
				blockers = append(blockers, other)
			}
		}
		return blockers
	}
	stepsAside := func(b int) bool {
		return t.stepAside(b, avoid) || b == first && t.stepAside(b, wanted)
	}
	for range passesPerVehicle * len(t.participants) {
		blockers := inTheWay()
		if slices.ContainsFunc(blockers, stepsAside) {
			moved = true
			continue
		}
		if len(blockers) == 0 || depth == 0 {
			break
		}
		// All of them are boxed in, so clear the way for one in turn.
		b := blockers[t.random.IntN(len(blockers))]
		escape := t.spaceWanted(b, func() *candidate { return t.toRefuge(b, avoid) })
		depth--
		if escape == nil || !t.clearSpace(first, b, escape, avoid, depth) {
			break
		}
		moved = true
	}
	return moved
}

// toRefuge returns a candidate that ends in a refuge outside some space, or nil.
func (t *Table) toRefuge(v int, avoid []geom.Shape) *candidate {
	c := t.newCandidate(v, t.participants[v].firstChangeable())
	if c.leaveArea() && c.driveToRefuge(avoid) {
		return c
	}
	return nil
}

// stepAside sends a vehicle home or, failing that, to a refuge outside some space.
func (t *Table) stepAside(v int, avoid []geom.Shape) bool {
	p := &t.participants[v]
	if !p.cutOff {
		branches := []int{p.firstChangeable()}
		if !p.stranded() {
			// Only its last leg is in the way, so it may keep its visits.
			branches = slices.Insert(branches, 0, max(p.review().usefulEnd, p.pinned))
		}
		for _, branch := range slices.Compact(branches) {
			if home := t.newCandidate(v, branch); home.leaveArea() && home.driveHome(avoid) && home.adopt() {
				return true
			}
		}
	}
	if c := t.toRefuge(v, avoid); c == nil || !c.adopt() {
		return false
	}
	p.pinned = p.end()
	return true
}

// driveToRefuge adds a leg to the nearest refuge outside some space: a place where
// the vehicle can stay for good, if possible with room for others to pass.
func (c *candidate) driveToRefuge(avoid []geom.Shape) bool {
	const keptOff = 1.2 // reaches; a vehicle that hugs the wanted space would cramp the corners there
	c.keepOutOfAll()
	t := c.table
	here := c.last().To
	suits := func(at geom.Vec) bool {
		barred := t.obstacles.inArea(c.vehicle, at) || t.zones.limit(c.vehicle, at) || t.parking.covers(c.vehicle, at)
		barred = barred || t.places.nearDoor(at, c.owner.reach) // it would keep that from shutting
		return !barred && !overlapsAny(avoid, geom.Disc(at, keptOff*c.owner.reach))
	}
	roomyNode := func(n int32) bool { return c.roads.Roomy(n) && suits(c.roads.At(n)) }
	anyNode := func(n int32) bool { return suits(c.roads.At(n)) }
	roomyHere := suits(here) && c.roads.RoomyAt(here)
	if roomyHere && c.stay() {
		return true
	}
	if c.driveToNearest(roomyNode) {
		return true
	}
	if suits(here) && c.stay() {
		return true
	}
	return c.driveToNearest(anyNode)
}

// stay ends the candidate where it is, if no one else needs that place.
func (c *candidate) stay() bool {
	rest := c.fit(nil, &target{Visit: Visit{At: c.last().To}, final: true})
	if rest == nil {
		return false
	}
	c.add(rest)
	return true
}

// driveToNearest ends the candidate at the nearest node that suits as a refuge.
func (c *candidate) driveToNearest(suits func(node int32) bool) bool {
	line := c.searchRefuge(suits)
	if line == nil {
		return false
	}
	to := &target{Visit: Visit{At: line.points[len(line.points)-1]}, final: true}
	var fitted *leg
	c.offerPaths(line, to, func(pieces []path.Piece, _ float64) bool {
		fitted = c.fit(pieces, to)
		return fitted != nil
	})
	if fitted == nil {
		return false
	}
	c.add(fitted)
	return true
}
