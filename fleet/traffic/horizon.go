package traffic

// horizon is how many seconds before it begins a leg is planned. The rest of a route
// is only estimated, as the far future is both costly and soon out of date. So legs
// are planned in the order in which they begin, and the first to come is served first.
// For this a leg begins with the stay before it: others are to queue off the way out.
const horizon = 30

// largeFleet is the number of vehicles above which a batch is planned for its last ones
// from the start. Among so many, some always meet bad luck that is too late to make up for.
const largeFleet = 64

// horizon returns how many seconds before it begins a leg of this vehicle is planned.
// Two kinds look further ahead, as far as the size of the fleet affords. A guided one cannot
// wait beside its lane, so if it finds its next station taken it has to drive on, often a
// whole lap. The others are those of a large fleet with a batch.
func (p *participant) horizon(fleet int) float64 {
	const longest = 200
	const guidedSeconds, batchSeconds = 3000, 20_000 // summed over the fleet
	switch {
	case p.spec.Guided:
		return max(horizon, min(longest, guidedSeconds/float64(fleet)))
	case fleet > largeFleet && p.Objective == Makespan:
		return max(horizon, min(longest, batchSeconds/float64(fleet)))
	}
	return horizon
}
