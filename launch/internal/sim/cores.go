package sim

import (
	"runtime"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/takt-fleet/takt/launch/internal/edge"
)

// In a tick no simulator reads what another sends, and no controller does. So those of a
// large fleet work out their steps on all cores. Their messages are then sent in the usual
// order, and the run is the same as on one core.

// manyVehicles is the size of fleet from which that is worth waking the other cores for.
const manyVehicles = 128

// stepsOnAllCores reports whether a node's steps are worked out beside those of its kind.
func (f *Fleet) stepsOnAllCores(n *simNode) bool {
	onBoard := strings.HasPrefix(n.name, edge.Simulator) || strings.HasPrefix(n.name, edge.Controller)
	return onBoard && len(f.config.Scenario.Vehicles) >= manyVehicles
}

// stages cuts the nodes, in their order, into groups that can work out their steps side by side.
// A Live fleet has none, as its nodes step by themselves.
func (f *Fleet) stages(yield func(stage []*simNode) bool) {
	if f.config.Live {
		return
	}
	kindOf := func(n *simNode) string {
		kind, _, _ := strings.Cut(n.name, ":")
		return kind
	}
	for rest := f.nodes; len(rest) > 0; {
		size := 1
		for size < len(rest) && f.stepsOnAllCores(rest[size]) && kindOf(rest[size]) == kindOf(rest[0]) {
			size++
		}
		if !yield(rest[:size]) {
			return
		}
		rest = rest[size:]
	}
}

// prepareSteps has the running nodes of a stage work out their next steps.
func prepareSteps(stage []*simNode, now float64) {
	const share = 16 // nodes that a core takes at a time
	if len(stage) == 1 {
		return
	}
	var taken atomic.Int64
	work := func() {
		for first := int(taken.Add(share)) - share; first < len(stage); first = int(taken.Add(share)) - share {
			for _, n := range stage[first:min(first+share, len(stage))] {
				if n.host != nil && len(n.jobs) == 0 {
					n.host.Prepare(now)
				}
			}
		}
	}
	var others sync.WaitGroup
	for range runtime.GOMAXPROCS(0) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
}
