package sim

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// odometer records how far each vehicle has driven at each tick.
type odometer struct {
	times  []float64
	metres [][]float64 // by tick, then by vehicle
	last   []geom.Vec
}

// observe is a Config.OnTick.
func (o *odometer) observe(now float64, samples []simulator.Sample) {
	metres := make([]float64, len(samples))
	for v, sample := range samples {
		if len(o.metres) == 0 {
			o.last = append(o.last, sample.Position)
			continue
		}
		metres[v] = o.metres[len(o.metres)-1][v] + sample.Position.Dist(o.last[v])
		o.last[v] = sample.Position
	}
	o.times = append(o.times, now)
	o.metres = append(o.metres, metres)
}

// driven returns the metres of all vehicles together.
func (o *odometer) driven() (total float64) {
	for _, metres := range o.metres[len(o.metres)-1] {
		total += metres
	}
	return total
}

// longestCarry returns the most metres that were driven between a task's start and its end.
func (o *odometer) longestCarry(s *scenario.Scenario, job *messages.Job) (longest float64) {
	reading := func(v int, at float64) float64 {
		tick, _ := slices.BinarySearch(o.times, at)
		return o.metres[min(tick, len(o.times)-1)][v]
	}
	for _, done := range job.Tasks {
		v := slices.IndexFunc(s.Vehicles, func(spec vehicle.Spec) bool { return spec.ID == done.Vehicle })
		longest = max(longest, reading(v, done.Finish)-reading(v, done.Start))
	}
	return longest
}
