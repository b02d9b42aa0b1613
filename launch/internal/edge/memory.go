package edge

import (
	"os"
	"runtime/debug"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
)

// collectSoonerIfLarge has the whole process collect its garbage sooner if the fleet is very
// large, unless the user has set GOGC. Go lets the heap grow to twice what is in use. Most of such
// a fleet's is travel times and plans, which last, and which cost the collector little to go through.
func collectSoonerIfLarge(s *scenario.Scenario) {
	const vehicles, heapGrowth = 750, 60 // from so many on; percent
	if len(s.Vehicles) >= vehicles && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(heapGrowth)
	}
}
