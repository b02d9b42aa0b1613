package sim

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// truth gathers the simulators' samples into whole ticks, for the checker, the
// trace and OnTick. Samples may come from several goroutines.
type truth struct {
	config  *Config
	checker *checker
	trace   *Trace // nil for none

	mu      sync.Mutex
	next    int64                // the first tick that is not whole
	queues  [][]simulator.Sample // of each vehicle, from that tick on
	samples []simulator.Sample   // of the last whole tick
	local   []int                // the vehicles that are simulated here
	waiting int                  // how many of them have an empty queue
	err     error
}

func newTruth(c *Config) *truth {
	vehicles := c.Scenario.Vehicles
	t := &truth{config: c, checker: newChecker(c.Scenario), queues: make([][]simulator.Sample, len(vehicles))}
	for v := range vehicles {
		t.samples = append(t.samples, simulator.Sample{Absent: true})
		if !slices.Contains(c.Without, edge.Simulator+vehicles[v].ID) {
			t.local = append(t.local, v)
		}
	}
	t.simulateDevices()
	if t.waiting = len(t.local); c.Trace != nil {
		t.trace = NewTrace(c.Trace)
	}
	return t
}

func (t *truth) observe(v int, s simulator.Sample) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.queues[v] = append(t.queues[v], s); len(t.queues[v]) == 1 {
		t.waiting--
	}
	for t.waiting == 0 {
		t.complete()
	}
}

// complete takes one sample from each queue.
func (t *truth) complete() {
	s := t.config.Scenario
	time := math.Round(float64(t.next)*s.Tick*1e9) / 1e9
	for _, v := range t.local {
		t.samples[v] = t.queues[v][0]
		if t.queues[v] = slices.Delete(t.queues[v], 0, 1); len(t.queues[v]) == 0 {
			t.waiting++
		}
		if t.samples[v].Time = time; t.trace != nil {
			t.trace.Write(s.Vehicles[v].ID, &t.samples[v])
		}
	}
	t.next++
	t.err = cmp.Or(t.err, t.checker.check(time, t.samples))
	if t.config.OnTick != nil {
		t.config.OnTick(time, t.samples)
	}
}

// covers reports whether the ticks up to a time are whole.
func (t *truth) covers(time float64) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return float64(t.next-1)*t.config.Scenario.Tick >= time-1e-9
}

// fault returns the first touch, or why the trace cannot be written.
func (t *truth) fault() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.err == nil && t.trace != nil {
		return t.trace.err
	}
	return t.err
}

// flush reports only an error that fault has not.
func (t *truth) flush() error {
	if t.trace == nil || t.trace.err != nil {
		return nil
	}
	return t.trace.Flush()
}
