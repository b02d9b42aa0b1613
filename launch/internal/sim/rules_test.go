package sim

import (
	"fmt"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/nodes/simulator"
)

const (
	// settling is how many metres in a row a vehicle may move against a direction, to come to rest at a point.
	settling = 0.15
	// overSpeed is the share of a speed limit from which it counts as broken.
	overSpeed = 1.02
)

// checkRules holds each vehicle's true motion to the site's lanes and zones.
func (r *rig) checkRules(samples []simulator.Sample) error {
	s := r.config.Scenario
	if r.wrongWay == nil {
		r.wrongWay = make([]float64, len(samples))
	}
	inside := make([]int, len(s.Site.Zones))
	for v := range samples {
		x, spec := &samples[v], &s.Vehicles[v]
		if x.Absent || r.strays[v] {
			continue
		}
		fault, against := "", false
		if floor, _ := s.Site.FloorAt(x.Position); spec.Guided || floor.LanesOnly {
			fault, against = judgeOnLanes(s.Site, spec, x, s.Simulation.Noise+r.drift)
		}
		for i := range s.Site.Zones {
			z := &s.Site.Zones[i]
			if !z.Vehicles.Admits(spec.ID, spec.Group) && bodyEnters(spec, x, z) {
				fault = "is in zone " + z.ID + ", which does not admit it"
			}
			if z.Shape.Distance(x.Position) > 0 {
				continue
			}
			if inside[i]++; z.Capacity > 0 && inside[i] > z.Capacity {
				fault = "is one too many in zone " + z.ID
			}
			if z.MaxSpeed > 0 && x.Velocity.Len() > overSpeed*z.MaxSpeed {
				fault = "is too fast for zone " + z.ID
			}
			against = against || z.Direction != nil && x.Velocity.Unit().Dot(geom.Facing(*z.Direction)) < -0.15
		}
		if r.wrongWay[v] += x.Velocity.Len() * s.Tick; !against {
			r.wrongWay[v] = 0
		}
		if r.wrongWay[v] > settling {
			fault = "goes the wrong way"
		}
		if fault != "" {
			return fmt.Errorf("at %g s, %s %s: %+v", x.Time, spec.ID, fault, x.State)
		}
	}
	return nil
}

// judgeOnLanes says what is wrong with a guided vehicle's place or speed, and whether it moves as no lane there allows.
func judgeOnLanes(s *site.Site, spec *vehicle.Spec, x *simulator.Sample, noise float64) (fault string, against bool) {
	fault, against = "is off its lanes", true
	backwards := spec.Drive == vehicle.Differential && x.Velocity.Dot(geom.Facing(x.Heading)) < 0
	for _, lane := range s.Lanes {
		for i := 1; i < len(lane.Line) && lane.Vehicles.Admits(spec.ID, spec.Group); i++ {
			a, b := lane.Line[i-1], lane.Line[i]
			if geom.Nearest(x.Position, a, b).Dist(x.Position) > lane.Corridor+1.5*spec.Tracking+noise {
				continue
			}
			if lane.MaxSpeed == 0 || x.Velocity.Len() <= overSpeed*lane.MaxSpeed {
				fault = ""
			} else if fault != "" {
				fault = "is too fast for its lane"
			}
			along := x.Velocity.Unit().Dot(b.Sub(a).Unit())
			if lane.TwoWay {
				along = math.Abs(along)
			}
			rightWayRound := spec.Drive != vehicle.Differential || backwards == lane.Reverse
			against = against && !(along > 0.25 && rightWayRound)
		}
	}
	return fault, against
}

func bodyEnters(spec *vehicle.Spec, x *simulator.Sample, z *site.Zone) bool {
	if len(spec.Footprint) == 0 {
		return z.Shape.Distance(x.Position) < spec.Radius
	}
	corners := spec.Footprint.At(x.Position, x.Heading)
	for i, a := range corners {
		if !z.Shape.Clear(a, corners[(i+1)%len(corners)], 0) {
			return true
		}
	}
	return false
}

// zonesAllow reports whether the zones surely let a vehicle drive from a to b, with so much room around it.
func (r *rig) zonesAllow(v int, a, b geom.Vec, room float64) bool {
	s := r.config.Scenario
	return !slices.ContainsFunc(s.Site.Zones, func(z site.Zone) bool {
		if z.Shape.Clear(a, b, room) {
			return false
		}
		for other, spec := range s.Vehicles {
			near := func(p geom.Vec) bool { return z.Shape.Distance(p) < spec.Reach() }
			if z.Capacity > 0 && other != v && (near(spec.Bay) || r.broken(other) && near(r.samples[other].Position)) {
				return true
			}
		}
		holdsShared := func(p roadmap.SharedPlace) bool { return z.Shape.Distance(p.At) < p.Radius }
		if z.Capacity > 0 && slices.ContainsFunc(s.Atlas.Shared, holdsShared) {
			return true
		}
		// The lattice is too coarse to be sure of a way that goes nearly across a direction.
		against := z.Direction != nil && b.Sub(a).Unit().Dot(geom.Facing(*z.Direction)) < 0.7
		return against || !z.Vehicles.Admits(s.Vehicles[v].ID, s.Vehicles[v].Group)
	})
}

// lanesLead tells that a guided vehicle surely has a way between two points, along lines that are open.
// It shares no code with the roadmap, and knows only of ways that end at a lane's end.
func (r *rig) lanesLead(v int, from, goal geom.Vec, open func(a, b geom.Vec) bool) bool {
	spec := &r.config.Scenario.Vehicles[v]
	var lines [][2]geom.Vec
	for _, lane := range r.config.Scenario.Site.Lanes {
		for i := 1; i < len(lane.Line) && lane.Vehicles.Admits(spec.ID, spec.Group); i++ {
			lines = append(lines, [2]geom.Vec{lane.Line[i-1], lane.Line[i]})
			if lane.TwoWay {
				lines = append(lines, [2]geom.Vec{lane.Line[i], lane.Line[i-1]})
			}
		}
	}
	seen := map[geom.Vec]bool{from: true}
	for queue := []geom.Vec{from}; len(queue) > 0; queue = queue[1:] {
		for _, line := range lines {
			onIt := geom.Nearest(queue[0], line[0], line[1]).Dist(queue[0]) < spec.Tracking/2
			if onIt && !seen[line[1]] && open(queue[0], line[1]) {
				seen[line[1]], queue = true, append(queue, line[1])
			}
		}
	}
	return seen[goal]
}
