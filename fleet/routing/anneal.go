package routing

import "math"

// objective is what the search minimises in place of the makespan, which most
// moves leave as it is: the sum over the routes of base·cost²/2 and a wall
// that rises about exponentially as a route's cost nears the level.
type objective struct {
	base  float64 // 1/s
	level float64 // s; the cost at which the wall's slope is 1
	width float64 // s over which its slope grows e-fold; 0 for no wall
	steep float64 // 1/(32·width)
}

// at returns a route's term and its derivative.
func (o *objective) at(cost float64) (energy, slope float64) {
	slope = o.base * cost
	energy = slope * cost / 2
	x := 1 + (cost-o.level)*o.steep
	if x <= 0.5 || o.width == 0 {
		return energy, slope
	}
	// (1 + y/32)³² is close to eʸ, and cheaper. Far up it goes on straight, so as not to overflow.
	y := min(x, 2)
	y2 := y * y
	y4 := y2 * y2
	y8 := y4 * y4
	y16 := y8 * y8
	rise := y16 * y8 * y4 * y2 * y
	return energy + o.width*rise*(y+32*(x-y)), slope + rise
}

// schedule says how far a run is, from 0 to 1, after so many iterations.
type schedule func(iterations int) float64

var (
	hot, cold             = 0.5, 0.01
	firstPower, lastPower = 4.0, 300.0
	firstBase, lastBase   = 0.3, 0.3
)

func between(from, to, share float64) float64 { return from * math.Pow(to/from, share) }

// anneal improves the routes until the schedule ends, and returns the number of
// iterations. A heat below 1 skips the hotter part of the cooling.
func (s *search) anneal(progress schedule, heat float64) (done int) {
	if s.n == 0 {
		return 0
	}
	batch := int(min(max(s.n/4, 32), 256))
	for share := progress(0); share < 1; share = progress(done) {
		stage := 1 - math.Sqrt(heat)*(1-share)
		temperature := s.typicalLeg() * between(hot, cold, stage)
		s.aim(between(firstPower, lastPower, stage), between(firstBase, lastBase, stage))
		for range batch {
			s.ruinAndRecreate(temperature * s.random.exponential())
		}
		done += batch
		s.recount()
		s.keepIfBest()
	}
	return done
}

// typicalLeg is the mean time from a task to the next node, as the unit of temperature.
func (s *search) typicalLeg() float64 {
	sum := 0.0
	for _, t := range s.nodes[:s.n] {
		if t.leg < noWay {
			sum += float64(t.leg)
		}
	}
	return sum / float64(s.n)
}

// aim sets the wall as steep as the given power of the cost, and where its
// slope is 1 on average over the routes.
func (s *search) aim(power, base float64) {
	top := instant
	for v := range s.tours {
		top = max(top, s.tours[v].cost*s.tours[v].scale)
	}
	width, sum := top/power, 0.0
	for v := range s.tours {
		sum += math.Exp((s.tours[v].cost*s.tours[v].scale - top) / width)
	}
	s.objective = objective{base / top, top + width*math.Log(max(sum, 1)/float64(s.m)), width, 1 / (32 * width)}
	s.reprice()
}
