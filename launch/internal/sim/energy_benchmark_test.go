package sim

import (
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner"
	"github.com/takt-fleet/takt/nodes/simulator"
)

var (
	weekDays  = flag.Int("days", 7, "how many days BenchmarkWeek simulates")
	dayLength = flag.Duration("day", 24*time.Hour, "how long its day is; batteries shrink with it")
)

// weekOrders is the orders per hour in each hour of a day: a quiet night, and a peak in each of two shifts.
var weekOrders = [24]float64{
	120, 120, 120, 120, 120, 240, 600, 700, 1250, 1250, 1250, 700,
	400, 700, 1250, 1250, 1250, 700, 600, 600, 400, 240, 120, 120,
}

const (
	weekVehicles, weekChargers = 20, 4
	weekReserve                = 0.15
	weekEffort                 = 0.01 // of the traffic planner, which would else take most of the time
	// A full battery lasts these shares of a day at rest and at full speed, and fills in the third.
	weekRuntime, weekDriving, weekChargeTime = 16.0 / 24, 8.0 / 24, 1.0 / 24
)

// weekSite returns a hall with racks, and its stations.
func weekSite(day float64) (text string, stations []messages.Vec) {
	const speed = 1.5 // m/s
	var b strings.Builder
	b.WriteString("tick: 0.5\nobjective: lead_time\nsite:\n  size: [64, 44]\n  obstacles:\n")
	for x := 8.0; x < 56; x += 13 {
		for y := 9.0; y < 36; y += 11 {
			fmt.Fprintf(&b, "    - {box: [[%g, %g], [%g, %g]]}\n", x, y, x+8, y+4)
			stations = append(stations, messages.Vec{X: x + 1.5, Y: y - 1}, messages.Vec{X: x + 6.5, Y: y - 1}, messages.Vec{X: x + 4, Y: y + 5})
		}
	}
	b.WriteString("  places:\n")
	for i := range weekChargers {
		fmt.Fprintf(&b, "    - {id: c%d, at: [%g, %d], charger: true}\n", i, 1.5+61*float64(i%2), 16+11*(i/2))
	}
	for i := range weekVehicles {
		fmt.Fprintf(&b, "    - {id: p%d, at: [%d, %g], parking: true}\n", i, 9+5*(i/2), 1.5+41*float64(i%2))
	}
	b.WriteString("vehicles:\n")
	for i := range weekVehicles {
		fmt.Fprintf(&b, "  - {id: v%d, start: p%[1]d, radius: 0.35, max_speed: %g, max_accel: 1, battery: {runtime: %.0f, range: %.0f, charge_time: %.0f, level: %.2f, reserve: %g}}\n",
			i, speed, weekRuntime*day, weekDriving*day*speed, weekChargeTime*day, 0.5+0.5*float64(i)/weekVehicles, weekReserve)
	}
	return b.String(), stations
}

func requestMessage(id string, request *messages.Request) broker.Message {
	return broker.Message{Topic: messages.RequestTopic.Path("main", id), Payload: messages.Encode(request)}
}

// BenchmarkWeek gives 20 vehicles with 4 chargers the same orders, with daily peaks, under planned charging
// and under threshold rules. It fails if a battery falls below its reserve, or if memory grows after the first day.
func BenchmarkWeek(b *testing.B) {
	b.Run("planned", func(b *testing.B) { benchWeek(b, "adaptive", planner.Settings{}) })
	for _, below := range []float64{0.25, 0.4, 0.6} {
		for _, to := range []float64{below + 0.15, 0.99} {
			b.Run(fmt.Sprintf("threshold-%.0f-%.0f", 100*below, 100*to), func(b *testing.B) {
				benchWeek(b, "dispatch", planner.Settings{ChargeBelow: below, ChargeTo: to})
			})
		}
	}
}

func benchWeek(b *testing.B, strategy string, settings planner.Settings) {
	for b.Loop() {
		w := newWeek(b, Config{Strategy: strategy, Settings: settings, Seed: 1, Effort: weekEffort})
		heap := make([]float64, *weekDays)
		for day := range heap {
			for _, perHour := range weekOrders {
				w.runFor(dayLength.Seconds()/24, perHour)
				runtime.GC()
				runtime.GC() // pools are emptied in two steps
				heap[day] += metric("/gc/heap/live:bytes") / 24e6
			}
			b.ReportMetric(heap[day], fmt.Sprintf("MB-on-day-%d", day+1))
			// A week takes long, and the benchmark's own log comes only at its end.
			fmt.Printf("%s after day %d: %d orders, mean lead time %.1f s, lowest level %.3f, live heap %.2f MB\n",
				b.Name(), day+1, w.orders, w.meanLeadTime(), w.lowest, heap[day])
		}
		for end := w.Now() + dayLength.Seconds(); len(w.released) > 0; {
			if w.runFor(10, 0); w.Now() > end {
				b.Fatalf("%d orders are not done a day later:\n%s", len(w.released), w.tracker.waits())
			}
		}
		b.ReportMetric(w.meanLeadTime(), "lead-time-s")
		b.ReportMetric(float64(w.orders), "orders")
		b.ReportMetric(w.lowest, "lowest-level")
		if w.lowest < weekReserve {
			b.Errorf("a battery fell to %.3f", w.lowest)
		}
		// The planner remembers its latest requests, and a short day does not have that many.
		const growth, remembered = 1.1, 2000
		if len(heap) > 2 && w.orders > remembered*len(heap) && slices.Max(heap[2:]) > growth*heap[1] {
			b.Errorf("the live heap grew from day to day: %.1f MB", heap)
		}
		w.Close()
	}
}

// week is a fleet, and the orders that it has been given.
type week struct {
	*Fleet
	b        *testing.B
	random   *rand.Rand
	stations []messages.Vec

	released  map[string]float64 // of the open orders
	orders    int
	leadTimes float64
	lowest    float64
}

func newWeek(b *testing.B, c Config) *week {
	text, stations := weekSite(dayLength.Seconds())
	w := &week{b: b, random: rand.New(rand.NewPCG(7, 7)), stations: stations, released: map[string]float64{}, lowest: 1}
	c.Scenario = parse(b, text)
	c.OnTick = func(_ float64, samples []simulator.Sample) {
		for _, s := range samples {
			w.lowest = min(w.lowest, s.Battery)
		}
	}
	var err error
	if w.Fleet, err = New(context.Background(), c); err != nil {
		b.Fatal(err)
	}
	err = w.Conn().Subscribe(messages.TaskTopic.Filter("main", ""), 0, func(m broker.Message) {
		body, _ := messages.Decode(messages.TaskTopic, m.Payload)
		if state, ok := body.(*messages.TaskState); ok && state.State == messages.TaskDone {
			if released, open := w.released[state.Task.ID]; open {
				w.leadTimes += state.Finish - released
				delete(w.released, state.Task.ID)
			}
		}
	})
	if err != nil {
		b.Fatal(err)
	}
	return w
}

// meanLeadTime is that of the orders that are done.
func (w *week) meanLeadTime() float64 { return w.leadTimes / float64(w.orders-len(w.released)) }

// runFor steps for some seconds, in which orders come at random.
func (w *week) runFor(seconds, perHour float64) {
	gap := func() float64 { return w.random.ExpFloat64() * 3600 / math.Max(perHour, 1e-9) }
	for end, next := w.Now()+seconds, w.Now()+gap(); w.Now() < end; {
		for ; next <= w.Now(); next += gap() {
			pair := w.random.Perm(len(w.stations))
			order := messages.Task{ID: fmt.Sprint("order-", w.orders), At: w.stations[pair[0]], To: &w.stations[pair[1]], Work: 8, Unload: 8}
			w.orders++
			w.released[order.ID] = w.Now()
			if err := w.Conn().Publish(requestMessage(order.ID, &messages.Request{Action: messages.AddTasks, Tasks: []messages.Task{order}})); err != nil {
				w.b.Fatal(err)
			}
		}
		if err := w.Step(); err != nil {
			w.b.Fatal(err)
		}
	}
}
