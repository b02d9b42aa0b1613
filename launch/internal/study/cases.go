package study

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
)

// The paper gives no dimensions. These are those of a small hall.
const (
	leastSide           = 30.0  // m
	leastWork, mostWork = 5, 30 // s
	squareName          = "square"
	squareText          = `
site: {size: [%[1]v, %[1]v]}
base: [%[2]v, 1.5]
vehicles:
  - {id: vehicle, count: %[3]d, radius: 0.4, max_speed: [1, 1], max_accel: [0.5, 0.5]}
tasks:
`
)

// scenario returns a case's scenario, which depends on nothing but the case.
func (d *Design) scenario(c Case) (s *scenario.Scenario, err error) {
	random := rand.New(rand.NewPCG(c.Seed, uint64(c.Vehicles)<<32|uint64(c.Tasks)))
	if d.Scenario != nil {
		s = sample(d.Scenario, c.Tasks, random)
	} else if s, err = square(c.Vehicles, c.Tasks, random); err != nil {
		return nil, err
	}
	if d.Overrun != nil {
		s.Simulation.Overrun = *d.Overrun
	}
	return s, nil
}

// square is the paper's experiment: stations in even rows over a square, and a
// uniformly drawn work time for each vehicle at each. The square grows only
// when the stations or the bays would crowd it.
func square(vehicles, tasks int, random *rand.Rand) (*scenario.Scenario, error) {
	const stationGap, bayRoom = 3, 16 // m; m² of floor for each vehicle
	rows := int(math.Round(math.Sqrt(float64(tasks))))
	side := math.Ceil(max(leastSide, stationGap*float64(rows+2), math.Sqrt(bayRoom*float64(vehicles))))
	text := fmt.Appendf(nil, squareText, side, side/2, vehicles)
	for row := range rows {
		first, end := row*tasks/rows, (row+1)*tasks/rows
		for t := first; t < end; t++ {
			x, y := side*float64(t-first+1)/float64(end-first+1), side*float64(row+1)/float64(rows+1)
			text = fmt.Appendf(text, "  - {id: task-%d, at: [%.2f, %.2f], work: 1}\n", t+1, x, y)
		}
	}
	s, err := scenario.Parse(squareName, text)
	if err != nil {
		return nil, err
	}
	for t := range s.Tasks {
		for v := range s.Vehicles {
			tenths := 10*leastWork + random.IntN(10*(mostWork-leastWork)+1)
			s.Tasks[t].By = append(s.Tasks[t].By, task.Work{Vehicle: s.Vehicles[v].ID, Seconds: float64(tenths) / 10})
		}
	}
	return s, nil
}

// sample returns a copy of a scenario with so many of its tasks, in their order.
func sample(whole *scenario.Scenario, tasks int, random *rand.Rand) *scenario.Scenario {
	s := *whole
	s.Tasks = nil
	for _, t := range slices.Sorted(slices.Values(random.Perm(len(whole.Tasks))[:tasks])) {
		s.Tasks = append(s.Tasks, whole.Tasks[t])
	}
	return &s
}
