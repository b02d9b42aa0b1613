package planner_test

import (
	"fmt"
	"log"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner"
)

// A planner starts a solve in its first step, and sends routes in the next.
func Example() {
	limit := vehicle.Limit{Length: 1}
	vehicles := []vehicle.Spec{
		{ID: "west", Bay: geom.Vec{X: 1, Y: 5}, Radius: 0.3, MaxSpeed: limit, MaxAccel: limit},
		{ID: "east", Bay: geom.Vec{X: 19, Y: 5}, Radius: 0.3, MaxSpeed: limit, MaxAccel: limit},
	}
	node, err := planner.New(planner.Config{
		Atlas: roadmap.NewAtlas(site.New([]float64{20, 10}), vehicles), Vehicles: vehicles, Tick: 0.1, SharedClock: true,
		Tasks: []task.Task{{ID: "weld", At: geom.Vec{X: 15, Y: 5}, Work: 5}, {ID: "paint", At: geom.Vec{X: 5, Y: 5}, Work: 5}},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, now := range []float64{0, 0.1} {
		var out messages.Output
		node.Step(now, nil, &out)
		for _, job := range out.Jobs {
			finish := job.Run()
			finish()
		}
		for _, m := range out.Messages {
			if route, ok := m.Body.(*messages.Route); ok {
				fmt.Println(m.ID, "does", route.Stops[0].Task)
			}
		}
	}
	// Output:
	// west does paint
	// east does weld
}
