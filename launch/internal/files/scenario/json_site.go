package scenario

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/maps"
)

func (s *Scenario) siteObject() object {
	if s.Site.Levels != nil {
		return s.buildingObject()
	}
	var o object
	shapes := s.Site.Obstacles[:len(s.Site.Obstacles)-s.masks.obstacles]
	switch g := s.Site.Grid; {
	case s.Site.LanesOnly:
	case s.mapPath != "":
		o = object{{"map", s.mapPath}, {"cell", when(!maps.HasScale(s.mapPath), g.Cell)}}
	case g != nil:
		// A built-in map has no file to point to.
		shapes = slices.Concat(maps.Rectangles(g), shapes)
		fallthrough
	default:
		o = object{{"size", s.numbers(s.Site.Bounds.Max)}}
	}
	return append(o, object{
		{"keepout", when(s.masks.keepout != "", s.masks.keepout)},
		{"speed_mask", s.speedMaskValue()},
		{"obstacles", when(len(shapes) > 0 || !s.Site.LanesOnly, each(shapes, s.shapeObject))},
		{"places", when(len(s.Site.Places) > 0, each(s.Site.Places, s.placeObject))},
		{"lanes", when(len(s.Site.Lanes) > 0, each(s.Site.Lanes, s.laneObject))},
		{"zones", when(len(s.Site.Zones) > 0, each(s.Site.Zones, s.zoneObject))},
		{"doors", when(len(s.Site.Doors) > 0, each(s.Site.Doors, s.doorObject))},
	}...)
}

// each writes the items of a list.
func each[T any](list []T, write func(*T) object) []object {
	objects := make([]object, len(list))
	for i := range list {
		objects[i] = write(&list[i])
	}
	return objects
}

func (s *Scenario) speedMaskValue() any {
	scale := s.masks.scale
	if s.masks.speed == "" || scale == maps.UsualSpeedScale {
		return when(s.masks.speed != "", s.masks.speed)
	}
	return object{{"file", s.masks.speed}, {"base", scale.Base}, {"multiplier", scale.Multiplier}, {"unit", when(!scale.Percent, metresPerSecond)}}
}

func (s *Scenario) shapeObject(shape *site.Obstacle) object {
	switch {
	case shape.Box != nil:
		return object{{"box", [][]float64{s.numbers(shape.Box.Min), s.numbers(shape.Box.Max)}}}
	case shape.Radius > 0:
		return object{{"circle", s.numbers(shape.Centre)}, {"radius", shape.Radius}}
	}
	return object{{"polygon", pairs(shape.Polygon)}}
}

// pairs writes points of the plane, or nothing if there are none.
func pairs(points []geom.Vec) any {
	var list [][]float64
	for _, p := range points {
		list = append(list, []float64{p.X, p.Y})
	}
	return when(len(list) > 0, list)
}

func (s *Scenario) placeObject(p *site.Place) object {
	return object{
		{"id", p.ID}, {"at", s.numbers(p.At)}, {"heading", when(p.Heading != nil, p.Heading)},
		{"parking", when(p.Parking, true)}, {"charger", when(p.Charger, true)},
	}
}

func (s *Scenario) laneObject(lane *site.Lane) object {
	return object{
		{"id", when(lane.ID != "", lane.ID)},
		{"from", lane.From},
		{"to", lane.To},
		{"via", pairs(lane.Line[1 : len(lane.Line)-1])},
		{"two_way", when(lane.TwoWay, true)},
		{"reverse", when(lane.Reverse, true)},
		{"max_speed", when(lane.MaxSpeed > 0, lane.MaxSpeed)},
		{"corridor", when(lane.Corridor > 0, lane.Corridor)},
		{"vehicles", s.members(lane.Vehicles)},
	}
}

func (s *Scenario) zoneObject(zone *site.Zone) object {
	return slices.Concat(object{{"id", zone.ID}}, s.shapeObject(&zone.Shape), object{
		{"max_speed", when(zone.MaxSpeed > 0, zone.MaxSpeed)},
		{"direction", when(zone.Direction != nil, zone.Direction)},
		{"capacity", when(zone.Capacity > 0, zone.Capacity)},
		{"vehicles", s.members(zone.Vehicles)},
	})
}

// startValue is where a vehicle begins, if that is not a bay of its own.
func (s *Scenario) startValue(v *vehicle.Spec) any {
	if v.Start == nil && !v.SharesParking {
		return nil
	}
	start := v.StartPose()
	for i := range s.Site.Places {
		if p := &s.Site.Places[i]; p.At == start.At && (p.Heading == nil || *p.Heading == start.Heading) {
			return p.ID
		}
	}
	return s.numbers(start.At)
}

// headingValue is how a vehicle faces in its bay or, without one, at its start.
func headingValue(v *vehicle.Spec) float64 {
	if v.SharesParking {
		return v.StartPose().Heading
	}
	return v.Heading
}

// bayValue names a bay by its place, if it is at one, and its vehicle is guided or the site has levels.
func (s *Scenario) bayValue(v *vehicle.Spec) any {
	for i := 0; (v.Guided || s.Site.Levels != nil) && i < len(s.Site.Places); i++ {
		if p := &s.Site.Places[i]; p.At == v.Bay {
			return p.ID
		}
	}
	return s.numbers(v.Bay)
}
