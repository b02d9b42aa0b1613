package sim

import (
	"bytes"
	"context"
	"fmt"
	"runtime"
	"testing"

	"github.com/takt-fleet/takt/nodes/planner"
	"github.com/takt-fleet/takt/nodes/simulator"
)

func TestLargeFleetGivesOneTraceOnAnyNumberOfCores(t *testing.T) {
	const vehicles, seconds = manyVehicles + 2, 6
	text := fmt.Sprintf("site: {size: [%d, 14]}\nsimulation: {network: {loss: 0.1, delay: [0, 0.2]}, noise: 0.01}\nvehicles:\n", vehicles+2)
	tasks := "tasks:\n"
	for v := range vehicles {
		text += fmt.Sprintf("  - {id: v%d, bay: [%d, %d], radius: 0.3, max_speed: 1.5, max_accel: 1}\n", v, 1+v/2*2, 1+v%2*12)
		tasks += fmt.Sprintf("  - {id: t%d, at: [%d, %d], work: 1}\n", v, 1+v, 5+v*3%5)
	}
	trace := func(cores int) []byte {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		var out bytes.Buffer
		drove := map[int]bool{}
		f, err := New(context.Background(), Config{
			Scenario: parse(t, text+tasks), Seed: 1, Trace: &out, Effort: 0.01, Settings: planner.Settings{Iterations: 1000},
			OnTick: func(_ float64, samples []simulator.Sample) {
				for v := range samples {
					if samples[v].Velocity.Len() > 0 {
						drove[v] = true
					}
				}
			},
		})
		for err == nil && f.Now() < seconds {
			err = f.Step()
		}
		if err != nil || f.Close() != nil || len(drove) < vehicles/2 {
			t.Fatalf("%d vehicles drove: %v", len(drove), err)
		}
		return out.Bytes()
	}
	if !bytes.Equal(trace(1), trace(4)) {
		t.Error("four cores give another trace than one")
	}
}
