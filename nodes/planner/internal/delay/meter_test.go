package delay

import (
	"math"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/nodes/planner/internal/resource"
)

const step = 0.25 // s

func at(x, y float64) geom.Vec { return geom.Vec{X: x, Y: y} }

// bench is a meter on a floor with a passage from (8, 6) to (16, 6), and three vehicles that do 1 m/s.
type bench struct {
	*Meter
	resources *resource.Map
	now       float64
}

func newBench(zones ...site.Zone) *bench {
	var fleet []vehicle.Spec
	for i := range 3 {
		fleet = append(fleet, vehicle.Spec{
			Bay: at(1, 1+3*float64(i)), Radius: 0.3, Margin: 0.05, Tracking: 0.025, Tolerance: 0.05,
			MaxSpeed: vehicle.Limit{Length: 1}, MaxAccel: vehicle.Limit{Length: 1},
		})
	}
	floor := site.New([]float64{24, 12},
		site.Obstacle{Box: &geom.Box{Min: geom.Vec{X: 8, Z: -1}, Max: geom.Vec{X: 16, Y: 5.45, Z: 1}}},
		site.Obstacle{Box: &geom.Box{Min: geom.Vec{X: 8, Y: 6.55, Z: -1}, Max: geom.Vec{X: 16, Y: 12, Z: 1}}})
	floor.Zones = zones
	floor.Places = []site.Place{{ID: "saw", At: saw}}
	atlas := roadmap.NewAtlas(floor, fleet)
	b := &bench{Meter: NewMeter(atlas), resources: resource.NewMap(atlas)}
	b.SetWays(b.resources.Ways())
	b.hold(step)
	return b
}

var saw = at(20, 9)

// hold shows the meter the same vehicles for some seconds. The others are absent.
func (b *bench) hold(seconds float64, fleet ...Sighting) {
	fleet = append(fleet, make([]Sighting, 3-len(fleet))...)
	for range int(seconds / step) {
		b.now += step
		b.Observe(b.now, fleet)
	}
}

// driveThrough takes a vehicle through the passage at a speed, and returns the passage's resource.
func (b *bench) driveThrough(speed float64) resource.ID {
	for x := 5.0; x < 19; x += speed * step {
		b.hold(step, Sighting{Activity: Moving, Position: at(x, 6), WaitsFor: Nobody})
	}
	return b.resources.Crossings(0, at(5, 6), at(19, 6))[0].Resource
}

func (b *bench) learned(id resource.ID, later float64) float64 {
	if delays := ByResource(b.Lessons(b.now+later), b.resources); int(id) < len(delays) {
		return delays[id]
	}
	return 0
}

func TestASlowStretchIsLearnedAndForgotten(t *testing.T) {
	b := newBench()
	passage := b.driveThrough(1)
	if delay := b.learned(passage, 0); delay > 0.01 {
		t.Errorf("a drive at top speed has taught a delay of %.2f s", delay)
	}
	for range 8 {
		b.driveThrough(0.5)
	}
	if delay := b.learned(passage, 0); delay < 6 || delay > 10 {
		t.Errorf("8 m at half speed have taught a delay of %.1f s, want nearly 8 s", delay)
	}
	if delay := b.learned(passage, 3600); delay > 0.1 {
		t.Errorf("after an hour the delay is still %.1f s", delay)
	}
}

func TestASpeedLimitIsNoDelay(t *testing.T) {
	area := site.Obstacle{Polygon: []geom.Vec{at(5, 4), at(19, 4), at(19, 8), at(5, 8)}}
	b := newBench(site.Zone{Shape: area, MaxSpeed: 0.5})
	if delay := b.learned(b.driveThrough(0.5), 0); delay > 0.2 {
		t.Errorf("a drive at the limit has taught a delay of %.1f s", delay)
	}
}

func TestASlowHandoverIsLearnedAndAQueueIsNot(t *testing.T) {
	working := Sighting{Activity: Working, Position: saw, Station: &saw, WaitsFor: Nobody}
	waiting := Sighting{Activity: Waiting, Position: at(20, 8), Station: &saw, WaitsFor: 0}
	coming := Sighting{Activity: Moving, Position: at(20, 8.5), Station: &saw, WaitsFor: Nobody}
	for _, extra := range []float64{0, 10} {
		b := newBench()
		stay := b.resources.Stay(0, saw)
		b.hold(60, working, waiting)
		b.hold(stay.Clear+stay.Enter+extra, Sighting{}, coming)
		b.hold(5, Sighting{}, working)
		if delay := b.learned(stay.Resource, 0); math.Abs(delay-extra/2) > 2*step {
			t.Errorf("one handover that took %v s too long has taught a delay of %.1f s, want half of that", extra, delay)
		}
	}
}

func TestAQueueIsChargedToWhatItsHeadUses(t *testing.T) {
	b := newBench()
	b.hold(10,
		Sighting{Activity: Working, Position: saw, Station: &saw, WaitsFor: Nobody},
		Sighting{Activity: Waiting, Position: at(19, 8), Station: &saw, WaitsFor: 0},
		Sighting{Activity: Waiting, Position: at(17, 6), WaitsFor: 1})
	b.hold(4,
		Sighting{Activity: Moving, Position: at(12, 6), WaitsFor: Nobody},
		Sighting{Activity: Waiting, Position: at(7, 5), Station: &saw, WaitsFor: 0})
	// Neither a broken vehicle nor a meeting on open floor says anything about the site.
	b.hold(30, Sighting{Position: at(12, 6)}, Sighting{Activity: Waiting, Position: at(7, 5), WaitsFor: 0})
	b.hold(30, Sighting{Activity: Moving, Position: at(4, 2), WaitsFor: Nobody}, Sighting{Activity: Waiting, Position: at(4, 3), WaitsFor: 0})

	got := b.Bottlenecks()
	if len(got) != 2 || got[0].Place != "saw" || got[0].Waiting != 20 || got[1].Kind != "narrow way" || got[1].Waiting != 4 {
		t.Errorf("the bottlenecks are %+v, want the saw with 20 s and the passage with 4 s", got)
	}
}
