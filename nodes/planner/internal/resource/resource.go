// Package resource finds the parts of a site that vehicles must share, and says
// how a leg uses them.
//
// A resource is held by so many vehicles at once. A station is held by one, from
// when it drives in until it has cleared the station again. A narrow way is held
// in one direction at a time, by any number that keep their headway. Both are
// found from the roadmap and the tasks, and all times from the vehicles' limits.
package resource

import (
	"github.com/takt-fleet/takt/fleet/geom"
)

// ID is an index into Map.Resources.
type ID int32

// Resource is what a vehicle needs beside space.
type Resource struct {
	At geom.Vec // its middle
	// Capacity is how many vehicles may stay at it at once. It is 0 for a narrow way.
	Capacity int
	// Detour is the most seconds that it can cost a vehicle which only passes: the
	// time to go round it. It is +Inf if there is no other way.
	Detour float64
}

// Direction is the way in which a narrow way is crossed.
type Direction uint8

// The two directions.
const (
	Forward Direction = iota
	Backward
)

// Opposite returns the other direction.
func (d Direction) Opposite() Direction { return 1 - d }

// Crossing is the part of a leg that lies in a narrow way.
type Crossing struct {
	Resource  ID
	Direction Direction
	// From and To are the shares of the leg at which it enters and leaves. From is
	// 0 if the leg begins inside, and To is 1 if it ends there.
	From, To float64
	Headway  float64 // s after it that the next may enter in the same direction
	Clear    float64 // s after it has left that one may enter against it
}

// Stay is how a stop holds its station.
type Stay struct {
	Resource ID
	Enter    float64 // s from where the vehicle queues to the station
	Clear    float64 // s after its work that the next may set off from there
}

// Leg is what a drive to a stop, and the stop itself, need.
type Leg struct {
	Crossings []Crossing // in the order of the drive
	Stay      *Stay      // nil if the stop is at no station
}
