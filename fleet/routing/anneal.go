package routing

import "math"

// objective is what the search minimises in place of the makespan, which most
// moves leave as it is: the sum over the routes of base·cost²/2 and a wall
// that rises about exponentially as a route's cost nears the level.
type objective struct {
	base  float64 // 1/s
	level float64 // s; the cost at which the wall's slope is 1
	width float64 // s over which its slope grows e-fold; 0 makes the level a ceiling
	steep float64 // 1/(32·width)
}

func newObjective(base, level, width float64) objective {
	return objective{base, level, width, 1 / (32 * width)}
}

// at returns a route's term and its derivative.
func (o *objective) at(cost float64) (energy, slope float64) {
	slope = o.base * cost
	energy = slope * cost / 2
	if o.width == 0 && cost > o.level {
		return energy + 100*cost, slope
	}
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

// Each pair goes from the first to the second in a constant ratio while a run cools.
const (
	hot, cold             = 3.0, 0.1     // the temperature, in the search's units
	firstPower, lastPower = 20.0, 2000.0 // the makespan over the wall's width
	firstBase, lastBase   = 0.03, 0.01   // the weight of short routes against the wall
)

const (
	tidyShare     = 0.1  // of a run
	frozen        = 0.01 // the temperature at which tidying ends
	exchangeSteps = 15   // of a chain, for each iteration
	tradeRate     = 4    // trades for each vehicle, to one iteration for each task
	exchangeHeat  = 0.3  // less than 1, since a chain tries many moves against one allowance
)

func between(from, to, share float64) float64 { return from * math.Pow(to/from, share) }

// anneal improves the routes until the schedule ends, and returns the number of
// iterations. A heat below 1 skips the hotter part of the cooling.
//
// While it cools, the wall grows steeper and all that counts at last is the
// makespan, so routes with time to spare grow careless. The run therefore ends
// by tidying the best routes, under a ceiling that keeps their makespan.
func (s *search) anneal(progress schedule, heat float64) (done int) {
	if s.n == 0 {
		return 0
	}
	spread, share := s.spread(), progress(0)
	for ; share < 1-tidyShare && s.bestScore.makespan > s.bound; share = progress(done) {
		stage := 1 - heat*(1-share/(1-tidyShare))
		coarse, fine := s.units(spread)
		s.aim(between(firstPower, lastPower, stage), between(firstBase, lastBase, stage))
		done += s.sweep(between(hot*coarse, cold*fine, stage))
	}
	copy(s.nodes, s.best)
	s.recount()
	for end := min(share+tidyShare, 1); share < end; share = progress(done) {
		_, fine := s.units(spread)
		top := s.top()
		s.objective = objective{base: 1 / top, level: top * (1 + tolerance/10)}
		done += s.sweep(fine * between(cold, frozen, 1-(end-share)/tidyShare))
	}
	return done
}

// sweep makes a batch of moves of each kind, and returns the number of iterations.
func (s *search) sweep(temperature float64) int {
	if s.team != nil {
		return s.team.sweep(s, temperature)
	}
	batch := s.batch()
	s.reprice()
	s.drawUrgent()
	for range batch {
		s.ruinAndRecreate(temperature * s.random.exponential())
	}
	s.recount()
	s.reprice()
	for s.effort -= batch * exchangeSteps; s.effort < 0; s.effort++ {
		s.moveFocus()
		s.exchange(s.focus, exchangeHeat*temperature*s.random.exponential())
	}
	for range min(batch, tradeRate*batch*len(s.fleet)/max(len(s.scope), 1)) {
		s.moveFocus()
		s.trade(s.nodes[s.focus].vehicle, s.random.pick(s.fleet), exchangeHeat*temperature*s.random.exponential())
	}
	s.keepIfBest()
	return batch
}

func (s *search) batch() int {
	if len(s.scope) == 0 {
		return 0
	}
	return min(max(int(s.n)/8, 16), 256)
}

// top returns the present makespan.
func (s *search) top() float64 {
	top := instant
	for _, v := range s.fleet {
		top = max(top, s.tallies[v].cost*s.tallies[v].scale)
	}
	return top
}

// spread is how much the times to a task's near tasks differ, on average. Unlike
// the times themselves it ignores what every leg costs, such as starting and stopping.
func (s *search) spread() float64 {
	sum, samples := 0.0, min(s.n, 64)
	for i := range samples {
		near := s.nearTasks(outward, i*s.n/samples).list()
		for len(near) > 0 && near[len(near)-1].time >= noWay {
			near = near[:len(near)-1]
		}
		if len(near) > 0 {
			sum += float64(near[len(near)-1].time - near[0].time)
		}
	}
	return sum / float64(samples)
}

// units are those of temperature: about what a large and a small change to a
// route cost. Their floor is for tasks that share stations, or are nearly all work.
func (s *search) units(spread float64) (coarse, fine float64) {
	leg, work := 0.0, 0.0
	for i, t := range s.nodes[:s.n] {
		if work += s.tallies[t.vehicle].work[i]; t.leg < noWay {
			leg += float64(t.leg)
		}
	}
	leg, work = leg/float64(s.n), work/float64(s.n)
	fine = max(min(spread/3, leg), leg/10, work/200, instant)
	return max(leg, fine), fine
}

// aim sets the wall as steep as the given power of the cost, and where its
// slope is 1 on average over the routes.
func (s *search) aim(power, base float64) {
	top := s.top()
	width, sum := top/power, 0.0
	for _, v := range s.fleet {
		sum += math.Exp((s.tallies[v].cost*s.tallies[v].scale - top) / width)
	}
	s.objective = newObjective(base/top, top+width*math.Log(max(sum, 1)/float64(s.m)), width)
}

// drawUrgent picks tasks from the routes in proportion to their slope, so that
// the few routes that decide the makespan of a large fleet get their due.
func (s *search) drawUrgent() {
	const draws = 64
	total := 0.0
	for _, v := range s.fleet {
		total += s.tallies[v].slope
	}
	s.urgent = s.urgent[:0]
	due := float64(s.random.below(1024)) / 1024
	for _, v := range s.fleet {
		r := &s.tallies[v]
		for due += draws * r.slope / max(total, tolerance); due >= 1; due-- {
			if r.tasks > 0 {
				s.urgent = append(s.urgent, s.sequence[v][1+s.random.below(r.tasks)])
			}
		}
	}
}
