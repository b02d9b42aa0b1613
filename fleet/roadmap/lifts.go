package roadmap

import "github.com/takt-fleet/takt/fleet/vehicle"

// CabinNeeded returns the least radius of a cabin that a vehicle can ride in.
func CabinNeeded(v *vehicle.Spec) float64 { return v.Reach() + offTheStop(v) }

// offTheStop is how far, in metres, a vehicle may be from a lift's stop and still ride.
func offTheStop(v *vehicle.Spec) float64 { return v.Margin + v.Tracking }
