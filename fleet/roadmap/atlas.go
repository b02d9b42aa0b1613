// Package roadmap finds where each vehicle can go, and how long it needs.
//
// Its invariant: no path for a vehicle comes within its Reach of an obstacle,
// or of any other vehicle parked in its bay. So a bay is always a safe place to
// wait, and waiting there blocks no one.
package roadmap

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Atlas holds one Map for each class of vehicle, made when it is first needed.
// It is safe for concurrent use, and its answers depend on their question alone.
type Atlas struct {
	Site     *site.Site
	Vehicles []vehicle.Spec
	Shared   []SharedPlace // the parking places and chargers that are no vehicle's bay

	class  []int
	barred [][]int // by vehicle, the zones that it may never enter
	maps   []func() *Map
	empty  []func() *Map // of the site without its bays, to explain a failure

	sharedAt    map[geom.Vec]*SharedPlace
	sharedLinks []func() []placeLinks // by class
	yards       []func() yard         // by vehicle
	passing     []passing             // by vehicle
	confined    func() map[*SharedPlace]int
	lots        sync.Map // of *Lot

	ringed atomic.Pointer[ringed]
}

// NewAtlas returns the atlas of a fleet whose bays are known.
func NewAtlas(s *site.Site, vehicles []vehicle.Spec) *Atlas {
	a := &Atlas{Site: s, Vehicles: vehicles}
	parked := &parkedSite{Site: s}
	for i := range vehicles {
		parked.byOwner = append(parked.byOwner, bay{vehicles[i].Bay, vehicles[i].Reach(), i, geom.Facing(vehicles[i].Heading), vehicles[i].SharesParking})
		parked.widest = max(parked.widest, vehicles[i].Reach())
	}
	parked.bays = slices.DeleteFunc(slices.Clone(parked.byOwner), func(b bay) bool { return b.shared })
	sortByX(parked.bays)

	type kind struct {
		reach, lag, turnRate float64
		speed, accel         vehicle.Limit
		rules                string
	}
	a.barred = barredZones(s, vehicles)
	restricted := slices.DeleteFunc(slices.Clone(s.Lanes), func(l site.Lane) bool { return len(l.Vehicles) == 0 })
	classes := map[kind]int{}
	for i := range vehicles {
		v := &vehicles[i]
		k := kind{v.Reach(), v.Lag, v.Model().TurnRate(), v.MaxSpeed, v.MaxAccel, rulesOf(v, s, a.barred[i], restricted)}
		class, known := classes[k]
		if !known {
			class = len(classes)
			classes[k] = class
			floor := sync.OnceValue(func() *site.Site { return without(s, a.barred[i]) })
			a.maps = append(a.maps, sync.OnceValue(func() *Map {
				ours := *parked
				ours.Site = floor()
				return build(&ours, v, func(owner int) bool { return a.class[owner] == class })
			}))
			a.empty = append(a.empty, sync.OnceValue(func() *Map { return build(&parkedSite{Site: floor()}, v, nil) }))
		}
		a.class = append(a.class, class)
	}
	a.prepareShared(parked)
	return a
}

// rulesOf sums up all that lanes and zones mean to a vehicle: equal texts make equal maps.
func rulesOf(v *vehicle.Spec, s *site.Site, barred []int, restricted []site.Lane) string {
	if !v.Guided && len(s.Zones) == 0 && s.SpeedMask == nil && s.Levels == nil {
		return ""
	}
	rules := fmt.Append(nil, barred, v.Margin, v.Tracking, v.Guided)
	if !v.Guided && !hasLaneLevels(s) {
		return string(rules)
	}
	for _, corner := range v.Footprint {
		rules = fmt.Append(rules, corner.Array())
	}
	for i := range restricted {
		rules = fmt.Append(rules, restricted[i].Vehicles.Admits(v.ID, v.Group))
	}
	return string(rules)
}

// without returns a site in which some zones are obstacles.
func without(s *site.Site, zones []int) *site.Site {
	if len(zones) == 0 {
		return s
	}
	var shapes []site.Obstacle
	for _, z := range zones {
		shapes = append(shapes, s.Zones[z].Shape)
	}
	return s.With(shapes...)
}

// Directed reports whether a vehicle has ways that it may drive in one direction only.
func (a *Atlas) Directed(vehicle int) bool {
	return a.Vehicles[vehicle].Guided || a.Site.Levels != nil || slices.ContainsFunc(a.Site.Zones, func(z site.Zone) bool { return z.Direction != nil })
}

// usesLanes reports whether a vehicle keeps to the lanes, at least on some level.
func (a *Atlas) usesLanes(vehicle int) bool {
	return a.Vehicles[vehicle].Guided || hasLaneLevels(a.Site)
}

// Demands says what a vehicle's paths may ask of its controller: to keep to speed limits, and to drive backwards.
func (a *Atlas) Demands(vehicle int) (limits, reversing bool) {
	zones := zoneRulesFor(a.Site, &a.Vehicles[vehicle])
	if !a.usesLanes(vehicle) {
		return zones.limitSpeed(), false
	}
	lanes := a.Map(vehicle).lanes
	return zones.limitSpeed() || lanes.limited, lanes.reverses
}

// Class numbers the vehicles' classes from 0. Those of one class move alike.
func (a *Atlas) Class(vehicle int) int { return a.class[vehicle] }

// Map returns the roadmap of a vehicle's class.
func (a *Atlas) Map(vehicle int) *Map { return a.maps[a.class[vehicle]]() }
