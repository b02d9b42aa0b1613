package sim

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// Loads and empty vehicles share one lane. A load once was backed out of it again.
func TestLoadIsNotBackedOutOfALane(t *testing.T) {
	var loads []string
	for n := range 8 {
		loads = append(loads, fmt.Sprintf("id: t%d, at: [4, %d], to: [17, %d], work: 2, unload: 2, release: %d", n, 2+4*(n%2), 6-4*(n%2), 7*n))
	}
	s := parse(t, lane+carts("1, 1", "1, 3", "1, 5", "1, 7")+tasks(loads...))
	var meter odometer
	job := newRig(t, Config{Scenario: s, OnTick: meter.observe}).finish()
	const direct, sidestep = 14.5, 3 // m
	if carried := meter.longestCarry(s, job); carried > direct+sidestep {
		t.Errorf("a load travelled %.1f m for a way of %.1f m", carried, direct)
	}
}

// All loads leave one dock between two racks. Vehicles once circled the racks while it was taken.
func TestVehiclesQueueForOneDock(t *testing.T) {
	const site = "site: {size: [18, 10], obstacles: [{box: [[9, 3], [10, 8]]}, {box: [[12, 3], [13, 8]]}]}\n"
	load := func(vehicle rune) string {
		return fmt.Sprintf("id: for-%c, at: [11, 5.5], to: [16, 1], work: {%c: 15}, unload: 2", vehicle, vehicle)
	}
	drive := func(loads ...string) float64 {
		var meter odometer
		s := parse(t, site+carts("1, 1", "1, 3", "1, 5", "1, 7")+tasks(loads...))
		newRig(t, Config{Scenario: s, OnTick: meter.observe}).finish()
		return meter.driven()
	}
	var loads []string
	var alone float64
	for _, vehicle := range "abcd" {
		loads = append(loads, load(vehicle))
		alone += drive(load(vehicle))
	}
	const sidesteps = 1.1
	if together := drive(loads...); together > sidesteps*alone {
		t.Errorf("together they drove %.1f m, and one at a time %.1f m", together, alone)
	}
}

func TestVehicleStandsByNearAStopThatMustWait(t *testing.T) {
	r := newRig(t, Config{Scenario: parse(t, lane+carts("1, 4")+tasks("id: later, at: [17, 4], work: 1, earliest: 110"))})
	r.wait(100)
	station := geom.Vec{X: 17, Y: 4}
	if away := r.samples[0].Position.Dist(station); away < 1 || away > 4 {
		t.Errorf("it waits %.1f m from the station, and should be near it and yet leave it free", away)
	}
	if reason := r.tracker.reason("a"); !strings.Contains(reason, "stands by") || r.alarmed("a", "") {
		t.Errorf("it should stand by with no alarm; its reason is %q", reason)
	}
	r.finish()
}

// odometer records how far each vehicle has driven at each tick.
type odometer struct {
	times  []float64
	metres [][]float64 // by tick, then by vehicle
	last   []geom.Vec
}

// observe is a Config.OnTick.
func (o *odometer) observe(now float64, samples []simulator.Sample) {
	metres := make([]float64, len(samples))
	for v, sample := range samples {
		if len(o.metres) == 0 {
			o.last = append(o.last, sample.Position)
			continue
		}
		metres[v] = o.metres[len(o.metres)-1][v] + sample.Position.Dist(o.last[v])
		o.last[v] = sample.Position
	}
	o.times = append(o.times, now)
	o.metres = append(o.metres, metres)
}

// driven returns the metres of all vehicles together.
func (o *odometer) driven() (total float64) {
	for _, metres := range o.metres[len(o.metres)-1] {
		total += metres
	}
	return total
}

// longestCarry returns the most metres that were driven between a task's start and its end.
func (o *odometer) longestCarry(s *scenario.Scenario, job *messages.Job) (longest float64) {
	reading := func(v int, at float64) float64 {
		tick, _ := slices.BinarySearch(o.times, at)
		return o.metres[min(tick, len(o.times)-1)][v]
	}
	for _, done := range job.Tasks {
		v := slices.IndexFunc(s.Vehicles, func(spec vehicle.Spec) bool { return spec.ID == done.Vehicle })
		longest = max(longest, reading(v, done.Finish)-reading(v, done.Start))
	}
	return longest
}
