package drivetest_test

import (
	"fmt"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/drivetest"
)

// A test that hears nothing gives up.
func Example() {
	ended := false
	test := drivetest.New(drivetest.Config{
		ID: "cart-1", Boot: 1, Room: 1,
		Found: func(f drivetest.Finding) { fmt.Println(f.Check, f.Passed, f.Detail) },
		Ended: func() { ended = true },
	})
	for now := 0.0; !ended; now += 0.1 {
		test.Step(now, nil, new(messages.Output))
	}
	// Output: setup false no edge has described cart-1 within 15 s: check the broker, the fleet and the id, or give the scenario
}
