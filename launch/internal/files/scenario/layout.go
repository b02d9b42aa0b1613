package scenario

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

// The limits of lanes and zones.
const (
	MaxLanes = 500_000
	MaxVias  = 1000 // of one lane
	maxZones = 10_000
	maxSpeed = 1000 // m/s
)

// readLanes returns the sound lanes, and notes the line of each.
func (r *reader) readLanes(v yamlfile.Value) (lanes []site.Lane) {
	if !r.needsPlane(v) {
		return nil
	}
	for _, item := range items(v, MaxLanes) {
		before := r.problems.Count()
		f, _ := entry(item, "lane")
		if lane := r.readLane(f); r.problems.Count() == before {
			lanes = append(lanes, lane)
			r.laneLines = append(r.laneLines, item.Place())
		}
	}
	return lanes
}

func (r *reader) readLane(f yamlfile.Fields) site.Lane {
	from, to := r.laneEnd(f.Need("from")), r.laneEnd(f.Need("to"))
	lane := site.Lane{
		From:     from.ID,
		To:       to.ID,
		TwoWay:   f.Get("two_way").Bool(),
		Reverse:  f.Get("reverse").Bool(),
		MaxSpeed: number(f.Get("max_speed"), 0, tiny, maxSpeed),
		Corridor: number(f.Get("corridor"), 0, 0, 100),
		Vehicles: r.vehicleNames(f.Get("vehicles"), "the lane"),
	}
	if id := f.Get("id"); id.Given() {
		lane.ID = readID(id)
	}
	vias := r.points(f.Get("via"), "a point of via")
	if len(vias) > MaxVias {
		f.Get("via").Errorf("via has %d points; the limit is %d", len(vias), MaxVias)
	}
	// A point that repeats the one before has no direction to it.
	lane.Line = slices.Compact(slices.Concat([]geom.Vec{from.At}, vias, []geom.Vec{to.At}))
	if len(lane.Line) == 1 {
		lane.Line = append(lane.Line, to.At)
	}
	if lane.From != "" && lane.From == lane.To {
		f.Get("to").Errorf("the lane leads from %s to itself; to make a loop, put a second place on it", problem.Quote(lane.From))
	}
	return lane
}

func (r *pointReader) laneEnd(v yamlfile.Value) site.Place {
	if v.IsList() {
		v.Errorf("a lane's %q must be the id of a place; list this point under places", v.Name())
		return site.Place{}
	}
	p, _ := r.place(v, "the lane")
	return p
}

// describeLane names a lane in a message.
func describeLane(lane *site.Lane) string {
	return fmt.Sprintf("the lane from %s to %s", problem.Quote(lane.From), problem.Quote(lane.To))
}

func (r *reader) readZones(v yamlfile.Value, bounds geom.Box) (zones []site.Zone) {
	lines := map[string]int{}
	for _, item := range items(v, maxZones) {
		before := r.problems.Count()
		f, ok := entry(item, "zone")
		if !ok {
			continue
		}
		zone := r.readZone(item, f)
		if first, taken := lines[zone.ID]; taken && zone.ID != "" {
			item.Errorf("the zone id %s is already used on line %d", problem.Quote(zone.ID), first)
		}
		lines[zone.ID] = item.Place().Line
		if r.problems.Count() > before {
			continue
		}
		if !zone.Shape.Bounds().Meets(bounds) {
			r.problems.Warnf(item.Place(), "zone %s lies outside the site", problem.Quote(zone.ID))
		}
		zones = append(zones, zone)
	}
	return zones
}

func (r *reader) readZone(v yamlfile.Value, f yamlfile.Fields) site.Zone {
	zone := site.Zone{
		ID:        readID(f.Need("id")),
		Shape:     r.readShape(v, f, "zone"),
		MaxSpeed:  number(f.Get("max_speed"), 0, tiny, maxSpeed),
		Direction: r.headingAt(site.Place{}, f.Get("direction")),
	}
	zone.Capacity, _ = f.Get("capacity").Int(1, maxVehicles)
	zone.Vehicles = r.vehicleNames(f.Get("vehicles"), "zone "+problem.Quote(zone.ID))
	return zone
}
