// Package roadmap finds where each vehicle can go, and how long it needs.
//
// Its invariant: no path for a vehicle comes within its Reach of an obstacle,
// or of any other vehicle parked in its bay. So a bay is always a safe place to
// wait, and waiting there blocks no one.
package roadmap

import (
	"cmp"
	"errors"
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

	class []int
	maps  []func() *Map
	empty []func() *Map // of the site without its bays, to explain a failure

	ringed atomic.Pointer[ringed]
}

// NewAtlas returns the atlas of a fleet whose bays are known.
func NewAtlas(s *site.Site, vehicles []vehicle.Spec) *Atlas {
	a := &Atlas{Site: s, Vehicles: vehicles}
	parked := &parkedSite{Site: s}
	for i := range vehicles {
		parked.bays = append(parked.bays, bay{vehicles[i].Bay, vehicles[i].Reach(), i})
		parked.widest = max(parked.widest, vehicles[i].Reach())
	}
	slices.SortStableFunc(parked.bays, func(a, b bay) int { return cmp.Compare(a.at.X, b.at.X) })

	type kind struct {
		reach, lag, turnRate float64
		speed, accel         vehicle.Limit
	}
	classes := map[kind]int{}
	for i := range vehicles {
		v := &vehicles[i]
		k := kind{v.Reach(), v.Lag, v.Model().TurnRate(), v.MaxSpeed, v.MaxAccel}
		class, known := classes[k]
		if !known {
			class = len(classes)
			classes[k] = class
			a.maps = append(a.maps, sync.OnceValue(func() *Map {
				return build(parked, v, func(owner int) bool { return a.class[owner] == class })
			}))
			a.empty = append(a.empty, sync.OnceValue(func() *Map { return build(&parkedSite{Site: s}, v, nil) }))
		}
		a.class = append(a.class, class)
	}
	return a
}

// Class numbers the vehicles' classes from 0. Those of one class move alike.
func (a *Atlas) Class(vehicle int) int { return a.class[vehicle] }

// Map returns the roadmap of a vehicle's class.
func (a *Atlas) Map(vehicle int) *Map { return a.maps[a.class[vehicle]]() }

// Unreachable says why a vehicle cannot get to a place.
type Unreachable struct {
	Bay     string // the vehicle whose bay is in the way, or empty
	Cramped bool   // there is no room to stand there
}

func (e *Unreachable) Error() string {
	switch {
	case e.Cramped:
		return "there is no room to stand there"
	case e.Bay != "":
		return fmt.Sprintf("the bay of %s is in the way", e.Bay)
	}
	return "no way there is wide enough"
}

// CheckReachable returns nil if a vehicle can get from its bay to p while all others
// are parked in theirs, and else an *Unreachable.
func (a *Atlas) CheckReachable(vehicle int, p geom.Vec) error {
	v, m := &a.Vehicles[vehicle], a.Map(vehicle)
	if !a.Site.Clear(p, p, m.reach) {
		return &Unreachable{Cramped: true}
	}
	if blocker := m.bayNear(p, p, m.reach, vehicle); blocker != nobody {
		return &Unreachable{Bay: a.Vehicles[blocker].ID}
	}
	if m.leadsHome(vehicle, p) || m.Open(v.Bay, p, vehicle) {
		return nil
	}
	if bare := a.empty[a.class[vehicle]](); bare.joined(v.Bay, p) {
		points, _ := bare.Way(vehicle, v.Bay, p)
		for i := 1; i < len(points); i++ {
			if blocker := m.bayNear(points[i-1], points[i], m.reach, vehicle); blocker != nobody {
				return &Unreachable{Bay: a.Vehicles[blocker].ID}
			}
		}
	}
	return &Unreachable{}
}

var errNoWay = errors.New("no way leads there")
