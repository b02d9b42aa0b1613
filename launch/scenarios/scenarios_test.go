package scenarios_test

import (
	"fmt"

	"github.com/takt-fleet/takt/launch/scenarios"
)

func ExampleNames() {
	fmt.Println(scenarios.Names())
	// Output: [drones factory lanes packing stockyard warehouse workshop]
}
