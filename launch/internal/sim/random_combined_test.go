package sim

import (
	"flag"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
)

// firstCombinedSeed and the million seeds above it give cases in the built-in factory.
const firstCombinedSeed = 10_000_000

var combinedCases = flag.Uint64("combined", 1, "how many random cases TestRandomCombined runs")

// TestRandomCombined is TestRandomFleets where all features meet: lanes and free vehicles,
// priorities, shared chargers, a door and a lift. The site is fixed, and the rest is drawn.
func TestRandomCombined(t *testing.T) {
	checkRandomCases(t, firstCombinedSeed, *combinedCases)
}

func combinedCase(seed uint64) *fleetCase {
	g := newGenerator(seed, 10)
	s := must(scenario.LoadResized("factory", scenario.FleetSize{Kind: "cart-1", Count: 2 + g.IntN(4)}))
	s.Shift, s.Tick = g.between(30, 120), 0.2
	s = must(reread(s.Draw(seed)))
	size := s.Site.Levels[0].Floor.Bounds.Max
	c := g.seededCaseOn(s, []float64{size.X, size.Y}, seed)
	g.addDeviceFaults(c)
	nameStations(s)
	return c
}
