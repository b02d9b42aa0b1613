package broker_test

import (
	"fmt"

	"github.com/takt-fleet/takt/broker"
)

func Example() {
	bus := broker.NewMemory()
	vehicle, _ := bus.Connect("cart-1")
	vehicle.Publish(broker.Message{Topic: "vehicles/cart-1", Payload: []byte("in its bay"), Retain: true})

	monitor, _ := bus.Connect("monitor")
	monitor.Subscribe("vehicles/+", 0, func(m broker.Message) { fmt.Printf("%s: %s\n", m.Topic, m.Payload) })
	vehicle.Publish(broker.Message{Topic: "vehicles/cart-1", Payload: []byte("driving")})
	// Output:
	// vehicles/cart-1: in its bay
	// vehicles/cart-1: driving
}

func ExampleLossy() {
	conn, _ := broker.NewMemory().Connect("cart-1")
	radio := broker.NewLossy(conn, broker.Faults{DelayMin: 0.5, DelayMax: 0.5}, 1, nil)
	radio.Subscribe("region", 0, func(m broker.Message) { fmt.Println("arrived") })
	conn.Publish(broker.Message{Topic: "region"})
	for _, now := range []float64{0.4, 0.6} {
		fmt.Println(now)
		radio.Advance(now)
	}
	// Output:
	// 0.4
	// 0.6
	// arrived
}
