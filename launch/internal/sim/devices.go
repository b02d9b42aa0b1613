package sim

import (
	"fmt"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/device"
)

// NewTwin returns the simulated twin of a scenario's door or lift, with its jams.
func NewTwin(s *scenario.Scenario, d site.Device) *device.Twin {
	twin := device.NewTwin(d)
	for _, e := range s.Simulation.Events {
		if e.Kind == scenario.Jam && e.Target == d.ID {
			twin.Jams = append(twin.Jams, device.Jam{At: e.At, For: e.For})
		}
	}
	return twin
}

// simDevice is a door or a lift that is simulated here. It outlives restarts of its node.
type simDevice struct {
	site.Device
	twin     *device.Twin
	openings []opening // those that the checker has not got past
}

// opening is a time for which a device was fully open.
type opening struct {
	from, until float64
	level       string
}

// simulateDevices makes the twins that no other process runs, and has them tell the checker of their states.
func (t *truth) simulateDevices() {
	s := t.config.Scenario
	for _, spec := range s.Site.Devices() {
		name := edge.Device + spec.ID
		if slices.Contains(t.config.Without, name) || t.config.Replace[name] != nil {
			continue
		}
		d := &simDevice{Device: spec, twin: NewTwin(s, spec)}
		d.twin.Observe = func(now float64, state, level string) {
			t.mu.Lock()
			defer t.mu.Unlock()
			if last := len(d.openings) - 1; last >= 0 {
				d.openings[last].until = min(d.openings[last].until, now)
			}
			if state == messages.DeviceOpen {
				d.openings = append(d.openings, opening{from: now, until: math.Inf(1), level: level})
			}
		}
		t.checker.devices = append(t.checker.devices, d)
	}
}

// deviceNode makes the next life of the node of a device, or returns nil if a name is not that of one.
func (t *truth) deviceNode(name string, boot int64) messages.Node {
	for _, d := range t.checker.devices {
		if edge.Device+d.ID == name {
			return device.New(d.ID, boot, d.twin)
		}
	}
	return nil
}

// isOpen reports whether the device was open at a time, a lift at that level. The times must not fall.
func (d *simDevice) isOpen(time float64, level string) bool {
	for len(d.openings) > 0 && d.openings[0].until < time {
		d.openings = d.openings[1:]
	}
	return len(d.openings) > 0 && d.openings[0].from <= time && d.openings[0].level == level
}

// checkDoorways finds a vehicle that is in a doorway which is not open.
func (c *checker) checkDoorways(time float64) error {
	for _, d := range c.devices {
		if d.Door == nil || d.isOpen(time, "") {
			continue
		}
		leaf := d.Door.Leaf()
		for i := range c.moves {
			m := &c.moves[i]
			v := &c.scenario.Vehicles[m.vehicle]
			if !m.present || !leaf.Overlaps(new(geom.Capsule(m.from, m.to, v.Radius))) {
				continue
			}
			if corners, _ := c.bodyAt(m, 1); len(v.Footprint) == 0 || geom.ConvexGap(corners, d.Door.Line[:]) <= 0 {
				return fmt.Errorf("at %g s, %s at %v is in the doorway of %s, which is not open", time, v.ID, m.to, d.ID)
			}
		}
	}
	return nil
}
