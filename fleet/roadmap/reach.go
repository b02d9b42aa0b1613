package roadmap

import (
	"errors"
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
)

var errNoWay = errors.New("no way leads there")

// Unreachable says why a vehicle cannot get to a place.
type Unreachable struct {
	Bay     string // the vehicle whose bay is in the way, or empty
	Place   string // or the shared parking place or charger that is
	Cramped bool   // there is no room to stand there

	Zone        string // the place is in this zone, which the vehicle may not enter
	NoWayBack   bool   // it could get there, but not from there to its bay
	OffLanes    bool   // it is guided, and the place is on no lane that admits it
	BayOffLanes bool   // or its bay is on none
}

func (e *Unreachable) Error() string {
	switch {
	case e.Cramped:
		return "there is no room to stand there"
	case e.Zone != "":
		return fmt.Sprintf("it may not enter zone %s", e.Zone)
	case e.OffLanes:
		return "that is on none of its lanes"
	case e.BayOffLanes:
		return "its bay is on none of its lanes"
	case e.NoWayBack && e.Place != "":
		return fmt.Sprintf("a vehicle that rests at %s would be in the way back", e.Place)
	case e.Place != "":
		return fmt.Sprintf("a vehicle that rests at %s would be in the way", e.Place)
	case e.NoWayBack && e.Bay != "":
		return fmt.Sprintf("the bay of %s is in the way back", e.Bay)
	case e.NoWayBack:
		return "no way leads back from there"
	case e.Bay != "":
		return fmt.Sprintf("the bay of %s is in the way", e.Bay)
	}
	return "no way there is wide enough"
}

// CheckReachable returns nil if a vehicle can get from its bay to p and back while all others
// are parked in theirs and every shared place is taken, and else an *Unreachable.
func (a *Atlas) CheckReachable(vehicle int, p geom.Vec) error {
	return a.CheckStop(vehicle, Pose{At: p})
}

// CheckStop is CheckReachable for a stop at which the vehicle must face some way.
func (a *Atlas) CheckStop(vehicle int, stop Pose) error {
	if err := a.checkPastBays(vehicle, stop); err != nil {
		return err
	}
	if why := a.checkPastShared(vehicle, stop); why != nil {
		return why
	}
	return nil
}

// Joined reports whether a vehicle can get from its bay to p and back, once those at shared places have made way.
func (a *Atlas) Joined(vehicle int, p geom.Vec) bool {
	return a.checkPastBays(vehicle, Pose{At: p}) == nil
}

// checkPastBays is CheckStop with all shared places free.
func (a *Atlas) checkPastBays(vehicle int, stop Pose) error {
	v, m, p := &a.Vehicles[vehicle], a.Map(vehicle), stop.At
	if why := a.checkStanding(vehicle, stop); why != nil {
		return why
	}
	if m.directed {
		return a.checkRoundTrip(vehicle, stop)
	}
	if m.leadsHome(vehicle, p) || m.Open(v.Bay, p, vehicle) {
		return nil
	}
	if !a.empty[a.class[vehicle]]().joined(v.Bay, p) {
		return &Unreachable{}
	}
	return &Unreachable{Bay: a.bayOnTheWay(vehicle, v.Bay, p)}
}

// Reaching returns those of some vehicles for which CheckReachable finds no fault, and is much
// quicker than asking for each. They must be of one class, with bays that lead to the same open floor.
// On a directed map, a place that the first and the last can get to counts as open to all.
func (a *Atlas) Reaching(vehicles []int, p geom.Vec) []int {
	return a.reachingPastShared(a.reachingPastBays(vehicles, p), p)
}

func (a *Atlas) reachingPastBays(vehicles []int, p geom.Vec) []int {
	first, last := vehicles[0], vehicles[len(vehicles)-1]
	m := a.Map(first)
	why, failed := errors.AsType[*Unreachable](a.checkPastBays(first, Pose{At: p}))
	switch {
	case failed && why.Bay == "": // only bays set these vehicles apart
		return nil
	case !failed && (first == last || m.directed && a.Joined(last, p)):
		return vehicles
	}
	var parts []int32 // of the open floor, from which anyone can get to p
	if !m.directed && m.bayNear(p, p, m.reach, nobody) == nobody {
		for _, connector := range m.Connectors(p, nobody) {
			parts = append(parts, m.nodes[connector.Node].part)
		}
	}
	misses := func(v int) bool {
		switch {
		case m.directed:
			return !a.Joined(v, p)
		case slices.ContainsFunc(parts, func(part int32) bool { return slices.Contains(m.homes[v], part) }):
			return false
		}
		return a.checkStanding(v, Pose{At: p}) != nil || !m.leadsHome(v, p) && !m.Open(a.Vehicles[v].Bay, p, v)
	}
	if !slices.ContainsFunc(vehicles, misses) {
		return vehicles
	}
	return slices.Clone(slices.DeleteFunc(slices.Clone(vehicles), misses)) // the second copy is no larger than it must be
}

// checkStanding returns why a vehicle cannot be at a stop, however it might get there; or nil.
func (a *Atlas) checkStanding(vehicle int, stop Pose) *Unreachable {
	v, m, p := &a.Vehicles[vehicle], a.Map(vehicle), stop.At
	if m.GuidedAt(v.Bay) && !m.lanes.inCorridor(v.Bay) {
		return &Unreachable{BayOffLanes: true}
	}
	if m.GuidedAt(p) && !m.lanes.inCorridor(p) {
		return &Unreachable{OffLanes: true}
	}
	if !m.hasRoomAt(stop) {
		for _, i := range a.barred[vehicle] {
			if z := &a.Site.Zones[i]; z.Near(p, p, m.reach) {
				return &Unreachable{Zone: z.ID}
			}
		}
		return &Unreachable{Cramped: true}
	}
	if blocker := m.bayNear(p, p, m.reach, vehicle); blocker != nobody {
		return &Unreachable{Bay: a.Vehicles[blocker].ID}
	}
	return nil
}

// bayOnTheWay names a vehicle whose bay lies on the way that there would be without bays, if any does.
func (a *Atlas) bayOnTheWay(vehicle int, from, to geom.Vec) string {
	m := a.Map(vehicle)
	points, _ := a.empty[a.class[vehicle]]().Way(anyone, from, to)
	for i := 1; i < len(points); i++ {
		if blocker := m.bayNear(points[i-1], points[i], m.reach, vehicle); blocker != nobody {
			return a.Vehicles[blocker].ID
		}
	}
	return ""
}

// CheckHeadings returns nil unless a task has a stop at which the vehicle could stand, but
// cannot face as it must. Only the outline of a long vehicle can prevent that.
func (a *Atlas) CheckHeadings(vehicle int, t *task.Task) error {
	if !a.Vehicles[vehicle].KeepsHeading() {
		return nil
	}
	stops, _ := t.StopsFor(&a.Vehicles[vehicle])
	for _, stop := range stops {
		if stop.Heading != nil && a.Map(vehicle).tight(stop.At) && a.CheckStop(vehicle, Pose{stop.At, geom.Facing(*stop.Heading)}) != nil {
			return fmt.Errorf("no lane arrives with the heading %g at %v and leads away again, and there is no room to turn round", *stop.Heading, stop.At)
		}
	}
	return nil
}
