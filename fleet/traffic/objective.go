package traffic

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/site"
)

// Objective says whose time counts where vehicles meet.
type Objective int

// The objectives are those that the fleet's routes are chosen for.
const (
	Makespan Objective = iota // the vehicle that will finish last goes first
	LeadTime                  // the arrivals at the next stops count alike
	Travel                    // as LeadTime, with a higher price on driving
)

// price returns how many seconds of waiting a second of driving to a visit is
// worth, beyond the second that it takes.
func (p *participant) price(loaded bool) float64 {
	const emptyPrice, loadedPrice, travelSurcharge = 0.25, 1, 2
	price := emptyPrice
	if loaded {
		price = loadedPrice
	}
	if p.Objective == Travel {
		price += travelSurcharge
	}
	return price
}

// estimateFrom estimates the seconds for the visits from the given one on, and the way home.
func (p *participant) estimateFrom(visit int, from geom.Vec) (seconds float64) {
	const winding = 1.2      // how much longer than the straight line a path is taken to be
	const changeOfLevel = 30 // s for the way to a lift, and the ride
	ahead := slices.Clip(p.Visits[visit:])
	if !p.spec.SharesParking { // where any other will rest is still open
		ahead = append(ahead, Visit{At: p.spec.Bay})
	}
	for _, next := range ahead {
		seconds += path.RestToRest(p.spec, winding*p.spec.MaxSpeed.Use(site.Span(from, next.At)), geom.Vec{}) + next.Stay
		if p.hasLevels && site.LevelIndex(from) != site.LevelIndex(next.At) {
			seconds += changeOfLevel
		}
		from = next.At
	}
	return seconds
}

// firmEnd returns the end of the steps that the vehicle is expected to drive:
// all but a provisional leg.
func (p *participant) firmEnd() int {
	end := p.end()
	if p.provisional {
		end--
		for end > p.passed+1 && !p.step(end-1).endsLeg() {
			end--
		}
	}
	return max(end, p.passed+1)
}

// score is how one vehicle's plan is doing.
type score struct {
	finishes bool    // false if it has no plan, or is stopped or stuck
	finish   float64 // when it is expected home with all done
	planned  float64 // s of that which are planned; the rest is an estimate without traffic
	delay    float64 // s of that which traffic costs, as far as it is planned
	arrival  float64 // the mean time of its planned visits; with none, a share of its finish
	driving  float64 // the price, in seconds, of the driving that is not yet granted
}

// score is kept until the plan or its times change, as most of a large fleet's stay as they are.
func (p *participant) score() score {
	if p.scoredPlan != p.plan || p.plan == nil {
		p.scoredPlan, p.keptScore = p.plan, p.findScore()
	}
	return p.keptScore
}

func (p *participant) findScore() score {
	if p.plan == nil || p.Stopped || p.stuck() {
		return score{}
	}
	s := score{finishes: true}
	end := p.firmEnd()
	for n := p.frozen; n < end; n++ {
		s.delay += p.delayAt(n)
	}
	last := p.step(end - 1)
	s.finish = p.grantTime(end-1) + last.approach + last.duration
	s.planned = max(0, s.finish)
	if visits := p.visitsBefore(end); p.provisional || visits < len(p.Visits) {
		s.finish += p.estimateFrom(visits, last.To)
	}
	var arrivals float64
	for n := p.passed; n < end; n++ {
		step := p.step(n)
		if n >= p.granted && !step.Point() {
			s.driving += step.duration * p.price(step.loaded)
		}
		if step.Task != "" && n >= p.granted {
			s.arrival += p.grantTime(n) + step.approach
			arrivals++
		}
	}
	if arrivals > 0 {
		s.arrival /= arrivals
	} else {
		s.arrival = idleShare * s.finish
	}
	return s
}

// idleShare is how much the time of a vehicle with no visit ahead counts for lead time.
const idleShare = 0.2

// delayAt returns the seconds by which step n is late, or for a point, by which
// its leg is longer than need be.
func (p *participant) delayAt(n int) float64 {
	return p.grantTime(n) - max(0, p.grantTime(n-1)+p.step(n-1).untilNext) + p.step(n).detour
}

// judge values the plans, as improvement has to lower it. All values are in seconds
// of the vehicle that counts most. For the makespan it takes a soft maximum of the
// finishing times, and otherwise the sum of the arrivals. Driving adds its price.
type judge struct {
	participants []participant
	scores       []score // of the plans to beat, by vehicle
	latest       float64 // the latest finish
	softness     float64 // s before that within which a finish weighs nearly as much
	linearShare  float64 // the weight of every finish, however early
}

func newJudge(participants []participant) judge {
	const (
		leastSoftness = 2    // s
		uncertainty   = 0.04 // the further off a finish is, the less sure it is which is last
	)
	j := judge{participants: participants, scores: make([]score, len(participants))}
	for v := range participants {
		j.scores[v] = participants[v].score()
		j.latest = max(j.latest, j.scores[v].finish)
	}
	j.softness = leastSoftness + uncertainty*j.latest + delayToCome(j.scores)
	j.linearShare = linearShare(participants)
	return j
}

// delayToCome returns the mean seconds that traffic will yet cost a vehicle, if it goes on as in
// the plans. Which vehicles it will hit is not known, so finishes that close cannot be told apart.
func delayToCome(scores []score) float64 {
	var delay, planned, estimated float64
	for _, s := range scores {
		delay += s.delay
		planned += s.planned
		estimated += (s.finish - s.planned) / float64(len(scores))
	}
	if planned == 0 {
		return 0
	}
	return max(0, estimated*min(1, delay/planned))
}

// linearShare returns how much the time of a vehicle counts for the makespan although it
// will not finish last. With much work left it counts, as that vehicle can take some over.
// Near the end nothing is left to take over, and the last vehicle must go first.
func linearShare(participants []participant) float64 {
	const (
		least, most           = 0.02, 0.5
		fewVisits, manyVisits = 2, 4 // that a vehicle has left, on average
		wholeFleet            = 12   // the most for all vehicles together, which else would outweigh the last
	)
	var visits float64
	for v := range participants {
		visits += float64(len(participants[v].Visits)) / float64(len(participants))
	}
	share := least + (most-least)*max(0, min(1, (visits-fewVisits)/(manyVisits-fewVisits)))
	return max(least, min(share, wholeFleet/float64(len(participants))))
}

// cost is one vehicle's part of the value.
func (j *judge) cost(v int, s score) float64 {
	if j.participants[v].Objective != Makespan {
		return s.arrival + s.driving
	}
	return j.softness*math.Exp((s.finish-j.latest)/j.softness) + j.linearShare*(s.finish+s.driving)
}

// worth returns the gain if a vehicle were so many seconds sooner.
func (j *judge) worth(v int, seconds float64) float64 {
	sooner := j.scores[v]
	sooner.finish -= seconds
	sooner.arrival -= seconds
	return j.cost(v, j.scores[v]) - j.cost(v, sooner)
}

// gain returns by how much some vehicles' present plans beat the scored ones.
// It is −Inf if one of them no longer finishes.
func (j *judge) gain(among []int) (gain float64) {
	for _, v := range among {
		before := j.scores[v]
		if !before.finishes {
			continue
		}
		after := j.participants[v].score()
		if !after.finishes {
			return math.Inf(-1)
		}
		gain += j.cost(v, before) - j.cost(v, after)
	}
	return gain
}

// hope returns the gain if some vehicles were rid of all their delay.
func (j *judge) hope(among []int) (gain float64) {
	for _, v := range among {
		gain += j.worth(v, j.scores[v].delay)
	}
	return gain
}
