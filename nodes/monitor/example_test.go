package monitor_test

import (
	"fmt"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/monitor"
)

// A vehicle that stops reporting turns silent, where it was last seen.
func Example() {
	m := monitor.New()
	m.Step(0, []messages.Envelope{
		{Topic: messages.SiteTopic, Body: &messages.Site{Tick: 0.1, Vehicles: []messages.Vehicle{{ID: "cart"}}}},
		{Topic: messages.StateTopic, ID: "cart", Body: &messages.State{Boot: 1, Located: true, Position: messages.Vec{X: 3, Y: 4}, Status: messages.Driving}},
	}, new(messages.Output))
	for _, now := range []float64{1, 10} {
		m.Step(now, nil, new(messages.Output))
		v := m.View(0).Vehicles[0]
		fmt.Println(v.ID, "is", v.Status, "at", v.Position.X, v.Position.Y)
	}
	// Output:
	// cart is driving at 3 4
	// cart is silent at 3 4
}
