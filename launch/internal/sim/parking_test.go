package sim

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
)

// firstParkingSeed is where the seeds of cases with shared parking begin.
const firstParkingSeed = 9_000_000

var parkingCases = flag.Uint64("parking", 6, "how many random cases TestRandomParking runs")

// TestRandomParking holds fleets that share parking places to the three guarantees, on free floors and on lanes.
func TestRandomParking(t *testing.T) {
	checkRandomCases(t, firstParkingSeed, *parkingCases)
}

// parkingCase draws a run in which some or all vehicles have no bay.
func parkingCase(seed uint64) *fleetCase {
	g := newGenerator(seed, 1)
	for {
		var withBays *scenario.Scenario
		var size []float64
		if seed%2 == 0 {
			withBays, size = g.floor(0.15)
		} else {
			var text []byte
			text, size = g.layout(seed%8 != 1)
			withBays, _ = scenario.Parse("random.json", text)
		}
		if withBays == nil {
			continue
		}
		if s, err := scenario.Parse("random.json", g.shareParking(withBays, size)); err == nil {
			return g.seededCaseOn(s, size, seed)
		}
	}
}

// shareParking returns a scenario's text with bays turned into parking places, and perhaps more places, some in single file.
func (g generator) shareParking(s *scenario.Scenario, size []float64) []byte {
	var file struct {
		Tick       float64  `json:"tick"`
		Site       object   `json:"site"`
		Vehicles   []object `json:"vehicles"`
		Simulation object   `json:"simulation"`
	}
	var text bytes.Buffer
	if err := s.WriteJSON(&text); err != nil {
		panic(err)
	}
	if err := json.Unmarshal(text.Bytes(), &file); err != nil {
		panic(err)
	}
	places, _ := file.Site["places"].([]any)
	mark := func(at geom.Vec, heading float64) string {
		point := []float64{at.X, at.Y, at.Z}[:len(size)]
		place := object{"id": fmt.Sprint("rest", len(places)), "at": point}
		if i := slices.IndexFunc(places, func(p any) bool { return fmt.Sprint(p.(object)["at"]) == fmt.Sprint(point) }); i >= 0 {
			place = places[i].(object)
		} else {
			places = append(places, place)
		}
		place[pick(g, "parking", "parking", "charger")] = true
		if len(size) == 2 && g.chance(0.5) {
			place["heading"] = heading
		}
		return place["id"].(string)
	}
	share := pick(g, 1, 1, 0.6)
	for i := range s.Vehicles {
		v, written := &s.Vehicles[i], file.Vehicles[i]
		if i > 0 && !g.chance(share) {
			continue
		}
		delete(written, "bay")
		written["start"] = mark(v.Bay, v.Heading)
		switch {
		case v.Guided && g.chance(0.3): // on its spur, in front of the other
			front := mark(v.Bay.Plus(-2*v.Reach()-0.1, geom.Facing(v.Heading)), v.Heading)
			written["start"] = pick(g, front, written["start"].(string))
		case !v.Guided && g.chance(0.15):
			written["start"] = g.point(size)
		}
	}
	for range pick(g, 0, 0, 1, 3) {
		if len(s.Site.Lanes) > 0 && g.chance(0.7) {
			p := pick(g, s.Site.Places...)
			mark(p.At, math.Copysign(math.Pi/2, p.At.Y-size[1]/2))
		} else {
			mark(geom.FromSlice(g.point(size)), g.between(-3, 3))
		}
	}
	file.Site["places"] = places
	return must(json.Marshal(file))
}

// isHome reports whether a vehicle stands in its bay or, if it has none, at a parking place or charger.
func (r *rig) isHome(v int) bool {
	s := r.config.Scenario
	spec := &s.Vehicles[v]
	at := func(p geom.Vec) bool { return r.samples[v].Position.Dist(p) <= spec.Tolerance+spec.Margin }
	if !spec.SharesParking {
		return at(spec.Bay)
	}
	return slices.ContainsFunc(s.Atlas.Shared, func(p roadmap.SharedPlace) bool { return at(p.At) })
}

// checkParked asserts that a vehicle without a bay has ended at a place, facing as that asks, if any is to be had.
func (r *rig) checkParked(v int) error {
	const askew = 0.1 // rad
	s := r.config.Scenario
	spec, sample := &s.Vehicles[v], r.samples[v]
	for i := range s.Atlas.Shared {
		p := &s.Atlas.Shared[i]
		if r.isHome(v) {
			turns := spec.Drive == vehicle.Differential && p.Heading != nil && sample.Position.Dist(p.At) <= spec.Tolerance+spec.Margin
			if turns && math.Abs(geom.Turn(sample.Heading, *p.Heading)) > askew {
				return fmt.Errorf("%s ends at %s with the heading %.2f, not %.2f", spec.ID, p.ID, sample.Heading, *p.Heading)
			}
			continue
		}
		free := true
		for other, there := range r.samples {
			free = free && (other == v || there.Absent || there.Position.Dist(p.At) > spec.Reach()+s.Vehicles[other].Reach())
		}
		if free && p.Serves(spec) && !spec.KeepsHeading() && r.leads(v, p.At) {
			return fmt.Errorf("%s ends at %v, although %s is free", spec.ID, sample.Position, p.ID)
		}
	}
	return nil
}

// passesShared reports whether a line keeps some room from every shared place but those at which a way begins and ends.
func (r *rig) passesShared(a, b geom.Vec, room float64, start, goal geom.Vec) bool {
	const same = 0.3 // m
	return !slices.ContainsFunc(r.config.Scenario.Atlas.Shared, func(p roadmap.SharedPlace) bool {
		isAnEnd := p.At.Dist(start) < same || p.At.Dist(goal) < same
		return p.Radius > 0 && !isAnEnd && geom.Nearest(p.At, a, b).Dist(p.At) <= room+p.Radius
	})
}

func TestBothVehiclesOfABlindLaneWork(t *testing.T) {
	r := newRig(t, Config{Scenario: parse(t, `
site:
  size: [16, 8]
  obstacles: [{box: [[0, 0], [5, 2.5]]}, {box: [[0, 3.5], [5, 8]]}]
  places:
    - {id: rear, at: [1, 3], parking: true}
    - {id: front, at: [3, 3], heading: 0, parking: true}
vehicles:
  - {id: a, start: rear, radius: 0.3, max_speed: 1, max_accel: 1, drive: differential, max_turn_rate: 1.5}
  - {id: b, start: front, radius: 0.3, max_speed: 1, max_accel: 1, drive: differential, max_turn_rate: 1.5}
tasks:
  - {id: near, at: [8, 2], work: 20}
  - {id: far, at: [14, 6], work: 20}
`)})
	job, err := r.complete()
	if err != nil {
		t.Fatal(err)
	}
	if len(job.Tasks) != 2 || job.Tasks[0].Vehicle == job.Tasks[1].Vehicle {
		t.Fatalf("the tasks were done as %+v", job.Tasks)
	}
	firstHome := r.tracker.byID[job.Tasks[0].Vehicle]
	if at := r.samples[firstHome].Position; at.X > 2 {
		t.Errorf("the first to come home rests at %v, and not at the rear", at)
	}
}

func TestAnIdleVehicleParksNearTheWorkToCome(t *testing.T) {
	var orders string
	for i := range 6 { // each begins in the east, and ends in the middle
		orders += fmt.Sprintf("  - {id: t%d, at: east, to: middle, release: %d}\n", i, 45*i)
	}
	r := newRig(t, Config{Scenario: parse(t, `
objective: lead_time
site:
  places:
    - {id: west, at: [0, 0]}
    - {id: middle, at: [4, 0]}
    - {id: east, at: [20, 0]}
    - {id: by west, at: [0, 3], parking: true}
    - {id: by east, at: [20, 3], parking: true}
  lanes:
    - {from: west, to: middle, two_way: true}
    - {from: middle, to: east, two_way: true}
    - {from: west, to: by west, two_way: true}
    - {from: east, to: by east, two_way: true}
vehicles: [{id: a, start: by west, radius: 0.3, max_speed: 2, max_accel: 1}]
tasks:
`+orders)})
	for r.Now() < 45*5-1 {
		if err := r.tick(); err != nil {
			t.Fatal(err)
		}
	}
	if at := r.samples[0].Position; at.Dist(geom.Vec{X: 20, Y: 3}) > 0.1 {
		t.Errorf("before the last order it waits at %v", at)
	}
}
