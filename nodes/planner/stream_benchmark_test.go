package planner

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
)

// BenchmarkNewOrder is the time from a request for a transport until that has a
// vehicle, with 100 vehicles at work on 2,000 open ones, in a hall with racks.
// The orders go between a few hundred stations, or each between two new points.
func BenchmarkNewOrder(b *testing.B) {
	const vehicles, backlog = 100, 2000
	for _, stations := range []int{400, 0} {
		name := fmt.Sprint(stations, " stations")
		if stations == 0 {
			name = "new points"
		}
		b.Run(name, func(b *testing.B) {
			nextOrder := hallOrders(stations)
			config := hall(vehicles)
			for range backlog {
				config.Tasks = append(config.Tasks, nextOrder())
			}
			config.Settings.Iterations = 1000
			r := newRig(b, config)
			r.wait(20)
			var worst time.Duration
			for b.Loop() {
				order, began := nextOrder(), time.Now()
				r.order(adding(order))
				r.until("it is assigned", func() bool { return r.planner.book.Tasks.Find(order.ID).State() != messages.TaskPending })
				worst = max(worst, time.Since(began))
			}
			b.ReportMetric(worst.Seconds()*1000, "worst-ms")
			b.ReportMetric(float64(r.planner.book.Tasks.Doable()), "open")
		})
	}
}

// The hall has rows of racks, with an aisle in front of each.
const hallWidth, hallRows, hallPitch = 120, 8, 8

func hall(vehicles int) Config {
	config := carts(vehicles, nil)
	config.Objective = task.LeadTime
	for i := range config.Vehicles {
		config.Vehicles[i].Bay = geom.Vec{X: 2 + 2*float64(i%50), Y: 2 + 2*float64(i/50)}
	}
	var racks []site.Obstacle
	for row := range hallRows {
		for x := 6.0; x < hallWidth-20; x += 28 {
			y := float64(hallPitch*row + 12)
			racks = append(racks, site.Obstacle{Box: &geom.Box{Min: geom.Vec{X: x, Y: y}, Max: geom.Vec{X: x + 24, Y: y + 2}}})
		}
	}
	config.Atlas = roadmap.NewAtlas(site.New([]float64{hallWidth, hallPitch*hallRows + 12}, racks...), config.Vehicles)
	return config
}

// hallOrders returns a source of transports between so many stations; with 0, between any points of the aisles.
func hallOrders(stations int) func() task.Task {
	random := rand.New(rand.NewPCG(1, 1))
	point := func() geom.Vec {
		if stations == 0 {
			return geom.Vec{X: 4 + (hallWidth-8)*random.Float64(), Y: float64(hallPitch*random.IntN(hallRows) + 11)}
		}
		n := random.IntN(stations)
		return geom.Vec{X: 4 + 2*float64(n/hallRows), Y: float64(hallPitch*(n%hallRows) + 11)}
	}
	count := 0
	return func() task.Task {
		count++
		return task.Task{ID: fmt.Sprint("order-", count), At: point(), To: new(point()), Work: 5, Unload: 5}
	}
}
