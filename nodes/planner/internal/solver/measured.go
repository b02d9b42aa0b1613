package solver

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/routing"
)

// ownEntries is the most matrix entries for which each vehicle gets a matrix of
// its own for its measured times. Above it, equal vehicles share theirs.
const ownEntries = 4 << 20

// measuredTimes is what the iterative strategy's rehearsals have shown.
type measuredTimes struct {
	problem  *problem
	measured *routing.Problem // with the lone times for legs that were never driven
	driven   []drivenLeg      // a list, so that sums over it come out the same each time
	known    map[leg]bool
}

// leg is an entry of one of the measured matrices.
type leg struct {
	matrix   *routing.Matrix
	from, to int
}

type drivenLeg struct {
	leg
	lone float64 // s
}

func newMeasuredTimes(p *problem) *measuredTimes {
	measured := &routing.Problem{Vehicles: slices.Clone(p.Vehicles), Tasks: p.Tasks}
	copies := map[*routing.Matrix]*routing.Matrix{}
	for i, v := range p.Vehicles {
		if size := v.Travel.Size(); copies[v.Travel] == nil || size*size*len(p.Vehicles) <= ownEntries {
			copies[v.Travel] = v.Travel.Clone()
		}
		measured.Vehicles[i].Travel = copies[v.Travel]
	}
	return &measuredTimes{problem: p, measured: measured, known: map[leg]bool{}}
}

// enter puts the measured times of the driven legs into the matrices, and
// reports whether one changed by more than a tick. Time lost while carrying a
// load counts towards the leg before it.
func (s *measuredTimes) enter(routes [][]int, r *Rehearsal) (changed bool) {
	p := s.problem
	finish := make(map[string]float64, len(r.Tasks))
	for _, t := range r.Tasks {
		finish[t.ID] = t.Finish
	}
	for i, route := range routes {
		v := s.measured.Vehicles[i]
		place, clock := v.Start, 0.0
		enter := func(to int, seconds float64) {
			if l := (leg{v.Travel, place, to}); !s.known[l] {
				s.known[l] = true
				s.driven = append(s.driven, drivenLeg{l, v.Travel.At(place, to)})
			}
			seconds = max(seconds, 0)
			if math.Abs(seconds-v.Travel.At(place, to)) > p.config.Tick {
				v.Travel.Set(place, to, seconds)
				changed = true
			}
		}
		for _, t := range route {
			end := finish[p.snapshot.Tasks[p.tasks[t]].ID]
			if at := p.Tasks[t].At; at != place { // staying at a station is no leg
				enter(at, end-clock-v.Work[t])
			}
			place, clock = p.Tasks[t].To, end
		}
		if index := p.vehicles[i]; place != v.End && index < len(r.Home) {
			enter(v.End, r.Home[index]-clock)
		}
	}
	return changed
}

// problems returns the times to solve with: the likely ones, and the measured ones.
//
// In the likely ones, legs that were never driven are slowed by traffic as much
// as the driven ones were on average. At their lone times they look better than
// any driven leg, so that in heavy traffic each solve would drop the good legs
// of the last routes along with the bad.
func (s *measuredTimes) problems() []*routing.Problem {
	var lone, measured float64
	for _, l := range s.driven {
		lone += l.lone
		measured += l.matrix.At(l.from, l.to)
	}
	if lone == 0 || measured-lone <= s.problem.config.Tick*float64(len(s.driven)) {
		return []*routing.Problem{s.measured}
	}
	likely, slowed := slowDown(s.measured, func(seconds float64) float64 { return seconds * measured / lone })
	for _, l := range s.driven {
		slowed[l.matrix].Set(l.from, l.to, l.matrix.At(l.from, l.to))
	}
	return []*routing.Problem{likely, s.measured}
}
