// Package sizing finds how many vehicles a site needs, by simulating its demand
// with fleets of several sizes.
//
// Its invariant: with one seed, every size is given the same orders.
package sizing

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/nodes/planner"
)

// Design says which runs are made, and what a fleet must achieve.
type Design struct {
	Source   string             // the scenario's file or built-in name
	Scenario *scenario.Scenario // as it is written there
	Kind     string             // the vehicles whose number varies, as for scenario.OfKind
	Sizes    []int              // their numbers, in rising order
	Seed     uint64             // the first
	Seeds    int
	Strategy string
	Settings planner.Settings
	Target   Target
	Jobs     int // how many runs go at once
}

// Load reads the scenario with so many vehicles of the kind.
func (d *Design) Load(vehicles int) (*scenario.Scenario, error) {
	return scenario.LoadResized(d.Source, scenario.FleetSize{Kind: d.Kind, Count: vehicles})
}

// Progress is how far the runs have come.
type Progress struct {
	Done, Of int
	Share    float64 // of all the work, counting the runs that are under way
}

// Run makes the runs, and returns them by size and then by seed. It begins all sizes of
// one seed before the next seed, so that what ends early still compares the sizes.
// show is called by one goroutine at a time.
func (d *Design) Run(ctx context.Context, show func(Progress)) (runs []Run) {
	var mu sync.Mutex
	at := Progress{Of: d.Seeds * len(d.Sizes)}
	work := func(vehicles int, seed uint64) {
		reached := 0.0
		advance := func(share float64) {
			at.Share, reached = at.Share+(share-reached)/float64(at.Of), share
			show(at)
		}
		run := d.simulate(ctx, vehicles, seed, func(share float64) {
			mu.Lock()
			defer mu.Unlock()
			advance(share)
		})
		mu.Lock()
		defer mu.Unlock()
		if ctx.Err() == nil {
			runs, at.Done = append(runs, run), at.Done+1
			advance(1)
		}
	}
	var running sync.WaitGroup
	slots := make(chan struct{}, d.Jobs)
	for i := 0; i < at.Of && ctx.Err() == nil; i++ {
		slots <- struct{}{}
		running.Go(func() {
			work(d.Sizes[i%len(d.Sizes)], d.Seed+uint64(i/len(d.Sizes)))
			<-slots
		})
	}
	running.Wait()
	slices.SortFunc(runs, func(a, b Run) int { return cmp.Or(cmp.Compare(a.Vehicles, b.Vehicles), cmp.Compare(a.Seed, b.Seed)) })
	return runs
}
