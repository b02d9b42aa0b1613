package roadmap

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
)

// blockFullZones adds a block for each zone whose capacity is taken up by vehicles that are not moving on.
func (c *Cut) blockFullZones() {
	given, fleet := c.blocks, c.atlas.Vehicles
	for i := range c.atlas.Site.Zones {
		z := &c.atlas.Site.Zones[i]
		if z.Capacity == 0 {
			continue
		}
		inside, name := Residents(fleet, z), ""
		blocked := false
		for _, b := range given {
			occupies := func(s geom.Shape) bool { return Occupies(&fleet[b.Vehicle], &s.Core, z) }
			if b.Vehicle >= 0 && b.Vehicle < len(fleet) && slices.ContainsFunc(b.Shapes, occupies) {
				inside, name, blocked = append(inside, b.Vehicle), b.Name, true
			}
		}
		slices.Sort(inside)
		if blocked && len(slices.Compact(inside)) >= z.Capacity {
			c.blocks = append(slices.Clip(c.blocks), Block{Name: name, Vehicle: nobody, Area: &z.Shape})
			c.full = append(c.full, z)
		}
	}
}

// fullZone returns the zone that a block stands for, or nil.
func (c *Cut) fullZone(block int) *site.Zone {
	if i := block - (len(c.blocks) - len(c.full)); i >= 0 {
		return c.full[i]
	}
	return nil
}

// hasShare reports whether a block is a full zone in which a vehicle has its own share: it is there, or its bay is.
func (c *Cut) hasShare(block, vehicle int, from geom.Vec) bool {
	z, v := c.fullZone(block), &c.atlas.Vehicles[vehicle]
	return z != nil && (Occupies(v, new(geom.CoreOf(from)), z) || !v.SharesParking && Occupies(v, new(geom.CoreOf(v.Bay)), z))
}
