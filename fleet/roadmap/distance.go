package roadmap

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
)

// Trip returns the seconds of Travel, and the metres that the vehicle drives in them.
// Both are +Inf if there is no way. A ride in a lift counts for no metres.
func (a *Atlas) Trip(vehicle int, from, to geom.Vec) (seconds, metres float64) {
	points, err := a.Map(vehicle).Way(vehicle, from, to)
	if err != nil {
		return math.Inf(1), math.Inf(1)
	}
	for i := 1; i < len(points); i++ {
		metres += site.Span(points[i-1], points[i]).Len()
	}
	return a.timeAlong(vehicle, points), metres
}
