package scenarios_test

import (
	"fmt"

	"github.com/takt-fleet/takt/launch/scenarios"
)

func ExampleNames() {
	fmt.Println(scenarios.Names())
	// Output: [drones lanes packing stockyard warehouse workshop]
}
