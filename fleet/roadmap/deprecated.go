package roadmap

import "github.com/takt-fleet/takt/fleet/geom"

// Link is the released name of [Connector].
type Link = Connector

// Links is the released name of [Map.Connectors].
func (m *Map) Links(p geom.Vec, vehicle int) []Connector { return m.Connectors(p, vehicle) }

// Reach is the released name of [Atlas.CheckReachable].
func (a *Atlas) Reach(vehicle int, p geom.Vec) error { return a.CheckReachable(vehicle, p) }
