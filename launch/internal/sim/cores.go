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
func (f *Fleet) stages() (stages [][]*simNode) {
	var lastKind string
	for _, n := range f.nodes {
		kind, _, _ := strings.Cut(n.name, ":")
		if kind != lastKind || !f.stepsOnAllCores(n) {
			stages = append(stages, nil)
		}
		stages[len(stages)-1] = append(stages[len(stages)-1], n)
		lastKind = kind
	}
	return stages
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
