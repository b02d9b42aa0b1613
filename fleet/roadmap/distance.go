package roadmap

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
)

// Distance returns the metres that a lone vehicle drives from one point to another,
// or +Inf if there is no way. A ride in a lift counts for none.
func (a *Atlas) Distance(vehicle int, from, to geom.Vec) (metres float64) {
	points, err := a.Map(vehicle).Way(vehicle, from, to)
	if err != nil {
		return math.Inf(1)
	}
	for i := 1; i < len(points); i++ {
		metres += site.Span(points[i-1], points[i]).Len()
	}
	return metres
}
