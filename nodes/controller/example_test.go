package controller_test

import (
	"fmt"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/controller"
)

// A controller with no region has its drive stand, and reports where.
func Example() {
	cart := messages.Vehicle{ID: "cart", Radius: 0.3, Tracking: 0.025, MaxSpeed: []float64{1}, MaxAccel: []float64{1}}
	var out messages.Output
	controller.New("cart", 1).Step(0, []messages.Envelope{
		{Topic: messages.SpecTopic, ID: "cart", Body: &messages.Spec{Tick: 0.1, Vehicle: cart}},
		{Topic: messages.OdometryTopic, ID: "cart", Body: &messages.Odometry{Boot: 1, Position: messages.Vec{X: 2, Y: 3}}},
	}, &out)
	fmt.Println("velocity", out.Messages[0].Body.(*messages.Command).Velocity.Geom())
	fmt.Println("position", out.Messages[1].Body.(*messages.State).Position.Geom())
	// Output:
	// velocity (0, 0)
	// position (2, 3)
}
