// Package floor keeps what stands in the vehicles' way: closed areas, doors and
// lifts that cannot be used, and vehicles that will not move on. It also sends the coordinator messages.Floor.
//
// Closed, OutOfService and Blocks are replaced and never changed, so a message or a solve in
// the background may keep them.
package floor

import (
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
	"github.com/takt-fleet/takt/nodes/planner/internal/job"
)

const (
	// Heartbeat is the seconds between copies of messages.Floor, by which other
	// planners also know that this one runs.
	Heartbeat = 1.0
	// maxAreas bounds the closed areas, which must all fit in one message.
	maxAreas = 256
)

// Blocks are what vehicles must go round.
type Blocks struct {
	All    []roadmap.Block
	Broken []roadmap.Block // the vehicles among them that are broken down
}

// Floor is the obstacles that come and go.
type Floor struct {
	Closed       []messages.Area
	OutOfService []string // doors and lifts, by an operator's word
	Blocks       *Blocks

	devices        []site.Device
	deviceFailedAt float64 // when one was last known to have failed

	job   *job.Job
	fleet *fleet.Fleet
	site  *site.Site
	// Blocks was made from these.
	blockingVehicles []messages.Obstruction
	blockingAreas    []messages.Area
	blockingDevices  []int
}

// New returns a floor with nothing in the way.
func New(j *job.Job, vehicles *fleet.Fleet, s *site.Site) *Floor {
	return &Floor{Blocks: new(Blocks), site: s, devices: s.Devices(), deviceFailedAt: math.Inf(-1), job: j, fleet: vehicles}
}

// Inherit takes what operators have said from a store or from another planner.
func (f *Floor) Inherit(closed []messages.Area, outOfService []string) {
	f.Closed, f.OutOfService = closed, outOfService
}

// Close closes an area whose outline has been checked.
func (f *Floor) Close(area messages.Area) error {
	const maxAreaShare = 2 * maxAreas // half of the message is left for removals
	switch {
	case slices.ContainsFunc(f.Closed, func(a messages.Area) bool { return a.ID == area.ID }):
		return fmt.Errorf("area %q is closed already", area.ID)
	case len(f.Closed) >= maxAreas:
		return fmt.Errorf("%d areas are closed, which is the most", maxAreas)
	case len(messages.Marshal(&area)) > messages.FloorTopic.MaxBytes/maxAreaShare:
		return fmt.Errorf("area %q has too many corners", area.ID)
	}
	f.Closed = append(slices.Clone(f.Closed), area)
	f.job.FloorChanged()
	return nil
}

// Reopen opens a closed area.
func (f *Floor) Reopen(id string) error {
	rest := slices.DeleteFunc(slices.Clone(f.Closed), func(a messages.Area) bool { return a.ID == id })
	if len(rest) == len(f.Closed) {
		return fmt.Errorf("there is no closed area %q", id)
	}
	f.Closed = rest
	f.job.FloorChanged()
	return nil
}

// UpdateBlocks asks for a solve when what is in the way has changed.
func (f *Floor) UpdateBlocks() {
	var vehicles []messages.Obstruction
	for _, o := range f.fleet.Obstructions {
		o.Reason = f.whyBlocking(&o)
		if o.Reason != "" {
			vehicles = append(vehicles, o)
		}
	}
	devices := f.unusableDevices()
	if slices.Equal(devices, f.blockingDevices) && reflect.DeepEqual(vehicles, f.blockingVehicles) && reflect.DeepEqual(f.Closed, f.blockingAreas) {
		return
	}
	f.blockingVehicles = vehicles
	f.blockingAreas = f.Closed
	f.blockingDevices = devices
	f.Blocks = &Blocks{All: f.deviceBlocks(devices)}
	for _, o := range vehicles {
		block := roadmap.Block{Name: o.Vehicle, Vehicle: fleet.NotListed, Lasting: o.Reason == string(fleet.Broken), Shapes: o.Shapes()}
		if v := f.fleet.Vehicle(o.Vehicle); v != nil {
			block.Vehicle = v.Index
		}
		f.Blocks.All = append(f.Blocks.All, block)
		if block.Lasting {
			f.Blocks.Broken = append(f.Blocks.Broken, block)
		}
	}
	for _, a := range f.Closed {
		f.Blocks.All = append(f.Blocks.All, roadmap.Block{Name: "the closed area " + a.ID, Vehicle: fleet.NotListed, Area: a.On(f.site)})
	}
	f.job.Due.Solve = true
}

// whyBlocking returns why a vehicle that the coordinator names counts as a
// block, or "" if it is about to move on or to be cleared away.
func (f *Floor) whyBlocking(o *messages.Obstruction) string {
	switch v := f.fleet.Vehicle(o.Vehicle); {
	case f.fleet.BeingCleared(o.Vehicle):
		return ""
	case v != nil:
		return string(v.Availability)
	case o.Reason == messages.Unlisted:
		return messages.Unlisted
	}
	return ""
}

// Send sends the closed areas and the removals, if that is due.
func (f *Floor) Send() {
	j := f.job
	if j.Now < j.Due.FloorAt {
		return
	}
	j.Due.FloorAt = j.Now + Heartbeat - j.Tick/2
	m := &messages.Floor{Order: j.NextOrder(), Closed: f.Closed, Features: messages.FeatureRemovals | messages.FeatureStops, Removals: f.fleet.Removals()}
	m.OutOfService = f.OutOfService
	for _, r := range m.Removals {
		m.Removed = append(m.Removed, r.Vehicle)
	}
	j.Out.Send(messages.FloorTopic, "", m)
}
