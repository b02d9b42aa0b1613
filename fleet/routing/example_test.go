package routing_test

import (
	"fmt"
	"log"
	"math"

	"github.com/takt-fleet/takt/fleet/routing"
)

func Example() {
	// Four places along an aisle, in metres; both vehicles drive 1 m/s from place 0.
	aisle := []float64{0, 10, 20, 30}
	travel := routing.NewMatrix(len(aisle))
	for from, a := range aisle {
		for to, b := range aisle {
			travel.Set(from, to, math.Abs(a-b))
		}
	}
	problem := &routing.Problem{
		Tasks: []routing.Task{{At: 1, To: 1}, {At: 2, To: 2}, {At: 3, To: 3}},
		Vehicles: []routing.Vehicle{
			{Travel: travel, Work: []float64{15, 15, 15}},
			{Travel: travel, Work: []float64{5, 5, math.Inf(1)}, Ready: 12},
		},
	}
	plan, err := routing.Solve(problem, routing.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(plan.Routes[0], plan.Makespan, plan.Optimal)
	// Output: [2] 75 true
}
