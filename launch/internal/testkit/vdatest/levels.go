package vdatest

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
)

// placingAction is the name, in the vehicle's version, of the action that sets its position.
func (c *Config) placingAction() string {
	if c.is3() {
		return "initializePosition"
	}
	return "initPosition"
}

// place has a vehicle follow that action, which it takes only while it has no order to drive.
func (a *running) place(v *Vehicle) {
	x, hasX := a.parameter("x").(float64)
	y, hasY := a.parameter("y").(float64)
	theta, hasTheta := a.parameter("theta").(float64)
	mapID, _ := a.parameter("mapId").(string)
	lastNode, _ := a.parameter("lastNodeId").(string)
	switch {
	case !hasX || !hasY || !hasTheta || lastNode == "" || !slices.Contains(v.Maps, mapID):
		a.status, v.Malformed = "FAILED", append(v.Malformed, fmt.Sprintf("a position on the map %q that is not whole or not known", mapID))
	case len(v.nodes) > 0 || v.Velocity != (geom.Vec{}):
		a.status, v.Untimely = "FAILED", append(v.Untimely, *a.Type+" on its way")
	default:
		v.Position, v.Heading, v.Map, v.last.ID = geom.Vec{X: x, Y: y}, theta, mapID, &lastNode
	}
}

// InSite returns a point of the map that the vehicle is on, with the z of that level.
func (v *Vehicle) InSite(p geom.Vec) geom.Vec {
	if v.Maps == nil {
		return p
	}
	return site.OnLevel(p, slices.Index(v.Maps, v.Map))
}
