package sim

import (
	"context"
	"slices"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// account is how one vehicle spent its time, up to its last move.
type account struct {
	stations                        []geom.Vec
	cruise, work, handOver, waiting float64 // cruise is its distance at top speed
	rest, end                       float64
	last                            simulator.Sample
}

func (l *account) add(s *scenario.Scenario, v int, now simulator.Sample) {
	const handOver = 3.5 // ticks; a longer rest is a wait
	switch moved := now.Time > 0 && now.Position != l.last.Position; {
	case moved || l.last.Working:
		if l.end = now.Time; l.rest < handOver*s.Tick {
			l.handOver += l.rest
		} else {
			l.waiting += l.rest
		}
		if l.rest = 0; l.last.Working {
			l.work += s.Tick
		} else {
			l.cruise += path.Cruise(&s.Vehicles[v], l.last.Position, now.Position)
		}
	case now.Time > 0:
		l.rest += s.Tick
	}
	if now.Working && !l.last.Working {
		l.stations = append(l.stations, now.Position)
	}
	l.last = now
}

// BenchmarkGap splits the time of the vehicle that comes home last. Its route's
// time is that of a vehicle which has the floor to itself and never slows for a
// corner; what that exceeds the traffic-free makespan by is lost to assignment.
func BenchmarkGap(b *testing.B) {
	for b.Loop() {
		s := load(b, warehouse(b, 20, 120))
		books := make([]account, len(s.Vehicles))
		if _, err := Run(context.Background(), Config{Scenario: s, Seed: 1, OnTick: func(_ float64, samples []simulator.Sample) {
			for v := range samples {
				books[v].add(s, v, samples[v])
			}
		}}); err != nil {
			b.Fatal(err)
		}
		v := 0
		for other := range books {
			if books[other].end > books[v].end {
				v = other
			}
		}
		book, spec := &books[v], &s.Vehicles[v]
		route, shortest, from := book.work, 0.0, spec.Bay
		for _, to := range slices.Concat(book.stations, []geom.Vec{spec.Bay}) {
			way, cruise := must(s.Atlas.Map(v).Way(v, from, to)), 0.0
			for i := range way[1:] {
				cruise += path.Cruise(spec, way[i], way[i+1])
			}
			route, shortest, from = route+path.RestToRest(spec, cruise, to.Sub(from).Unit()), shortest+cruise, to
		}
		longer := book.cruise - shortest
		for name, seconds := range map[string]float64{
			"0-makespan": book.end, "1-route": route, "2-longer-paths": longer, "4-hand-over": book.handOver, "5-waiting": book.waiting,
			"3-corners-and-slowing": book.end - route - longer - book.handOver - book.waiting,
		} {
			b.ReportMetric(seconds, name+"-s")
		}
	}
}
