package sim

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/testkit/suite"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// lane is two rooms, from x = 0 to 6 and from 14 to 20, joined by one lane at y = 4.
const lane = `
site:
  size: [20, 8]
  obstacles: [{box: [[6, 0], [14, 3.55]]}, {box: [[6, 4.45], [14, 8]]}]
`

// carts lists vehicles a, b, c… in the given bays.
func carts(bays ...string) string {
	text := "vehicles:\n"
	for i, bay := range bays {
		text += fmt.Sprintf("  - {id: %c, bay: [%s], radius: 0.3, max_speed: 1.5, max_accel: 1}\n", 'a'+i, bay)
	}
	return text
}

func tasks(entries ...string) string { return "tasks: [{" + strings.Join(entries, "}, {") + "}]\n" }

func finished(job *messages.Job, id string) messages.Finished {
	for _, t := range job.Tasks {
		if t.ID == id {
			return t
		}
	}
	return messages.Finished{}
}

func TestLastTaskInALaneDoesNotBlockIt(t *testing.T) {
	job := newRig(t, Config{Scenario: parse(t, lane+carts("4, 2", "1, 6")+tasks(
		"id: in-lane, at: [10, 4], work: {a: 5}", "id: beyond, at: [18, 4], work: {b: 1}, release: 8"))}).finish()
	if through, stay := finished(job, "beyond"), finished(job, "in-lane"); through.Start < stay.Finish || job.Makespan > 50 {
		t.Errorf("b should follow as soon as a has left: %+v, %+v, makespan %.1f s", stay, through, job.Makespan)
	}
}

func TestHeadOnInOneLane(t *testing.T) {
	for _, sides := range [][2]int{{1, 1}, {3, 2}} {
		var bays, work []string
		for i := range sides[0] + sides[1] {
			from, to := 1, 17
			if i >= sides[0] {
				from, to = 19, 3
			}
			bays = append(bays, fmt.Sprintf("%d, %.1f", from, 1+1.4*float64(i)))
			work = append(work, fmt.Sprintf("id: t%d, at: [%d, %.1f], work: {%c: 1}", i, to, 1+1.4*float64(i), 'a'+i))
		}
		entries, inside := make([]int, len(bays)), make([]bool, len(bays))
		newRig(t, Config{Scenario: parse(t, lane+carts(bays...)+tasks(work...)), OnTick: func(_ float64, samples []simulator.Sample) {
			for v, s := range samples {
				was := inside[v]
				if inside[v] = s.Position.X > 6 && s.Position.X < 14; inside[v] && !was {
					entries[v]++
				}
			}
		}}).finish()
		for v, n := range entries {
			if n != 2 {
				t.Errorf("%d against %d: %c entered the lane %d times, not once each way", sides[0], sides[1], 'a'+v, n)
			}
		}
	}
}

func TestCrossingCostsOneVehicleOneCrossing(t *testing.T) {
	const site = `
site:
  size: [21, 21]
  obstacles: [{box: [[0, 0], [10, 10]]}, {box: [[11, 0], [21, 10]]}, {box: [[0, 11], [10, 21]]}, {box: [[11, 11], [21, 21]]}]
`
	fleet, east, north := carts("1, 10.5", "10.5, 1"), "id: east, at: [20, 10.5], work: {a: 9}", "id: north, at: [10.5, 20], work: {b: 9}"
	alone := newRig(t, Config{Scenario: parse(t, site+fleet+tasks(east))}).finish().Tasks[0].Start
	both := newRig(t, Config{Scenario: parse(t, site+fleet+tasks(east, north))}).finish()
	first, second := both.Tasks[0].Start-alone, both.Tasks[1].Start-alone
	// The crossing is held from braking distance before it until the body has left it.
	const crossing = 1.5/(2*1) + 4*0.375/1.5 + 0.75
	if first > 0.15 || second < 0.2 || second > crossing {
		t.Errorf("they are late by %.1f s and %.1f s; one should be on time, and the other late by at most %.1f s", first, second, crossing)
	}
}

func TestTenWantOneStationInADeadEnd(t *testing.T) {
	var bays, work []string
	for i := range 10 {
		bays = append(bays, fmt.Sprintf("%d, %.1f", 1+2*(i%2), 0.8+1.6*float64(i/2)))
		work = append(work, fmt.Sprintf("id: t%d, at: [9.5, 4], work: {%c: 1}", i, 'a'+i))
	}
	site := strings.Replace(lane, "[20, 8]", "[10, 8]", 1)
	if job := newRig(t, Config{Scenario: parse(t, strings.ReplaceAll(site, "[14,", "[10,")+carts(bays...)+tasks(work...))}).finish(); len(job.Tasks) != 10 {
		t.Errorf("%d of 10 were served", len(job.Tasks))
	}
}

func TestTwoSwapPlacesOverAndOver(t *testing.T) {
	swaps := suite.Size(40, 1000)
	s := parse(t, `
tick: 0.25
site: {size: [5, 4]}
simulation: {network: {delay: [0, 0.4]}, overrun: 1}
`+carts("1, 0.5", "4, 0.5"))
	r, places := newRig(t, Config{Scenario: s}), [2]geom.Vec{{X: 1.5, Y: 2.5}, {X: 3.5, Y: 2.5}}
	var largest [2]int // in the first half, and in the second
	for swap := range swaps {
		request := messages.Request{Action: messages.AddTasks}
		for v, id := range []string{"a", "b"} {
			request.Tasks = append(request.Tasks, messages.Task{ID: fmt.Sprint(id, swap), At: messages.Vec(places[(swap+v)%2]), By: []messages.WorkFor{{Vehicle: id, Work: 1}}})
		}
		r.ask(request)
		r.until("both have swapped", func() bool { return r.counts().Done+r.counts().Running == int64(2*swap+2) })
		if swap%10 == 9 {
			half := 2 * swap / swaps
			largest[half] = max(largest[half], footprint(r.Node(edge.Coordinator)))
		}
	}
	r.until("all is done", r.Ended)
	if len(r.finished) != 2*swaps || largest[1] > largest[0]*5/4 {
		t.Errorf("%d tasks were done; the coordinator held %d bytes in the first half and %d in the second", len(r.finished), largest[0], largest[1])
	}
}

// footprint adds up the bytes that can be reached from a pointer.
func footprint(root any) (bytes int) {
	seen := map[uintptr]bool{}
	var walk func(v reflect.Value)
	walk = func(v reflect.Value) {
		switch v.Kind() {
		case reflect.Pointer:
			if !v.IsNil() && !seen[v.Pointer()] && v.Type().Elem().Name() != "Pool" {
				seen[v.Pointer()], bytes = true, bytes+int(v.Type().Elem().Size())
				walk(v.Elem())
			}
		case reflect.Interface:
			walk(v.Elem())
		case reflect.Struct:
			for i := range v.NumField() {
				walk(v.Field(i))
			}
		case reflect.Slice:
			bytes += v.Len() * int(v.Type().Elem().Size())
			for i := range v.Len() {
				walk(v.Index(i))
			}
		case reflect.Map:
			for entry := v.MapRange(); entry.Next(); {
				bytes += int(v.Type().Key().Size() + v.Type().Elem().Size())
				walk(entry.Value())
			}
		}
	}
	walk(reflect.ValueOf(root))
	return bytes
}

func TestTaskOnTheWayHomeTurnsTheVehicleRound(t *testing.T) {
	s := parse(t, lane+carts("1, 4")+tasks("id: far, at: [18, 4], work: 1"))
	alone := newRig(t, Config{Scenario: s}).finish()
	for after := 0.0; alone.Tasks[0].Finish+after < alone.Makespan+1; after += 0.9 {
		r := newRig(t, Config{Scenario: s})
		r.wait(alone.Tasks[0].Finish + after)
		asked, from := r.Now(), r.samples[0].Position.X
		r.ask(messages.Request{Action: messages.AddTasks, Tasks: []messages.Task{{ID: "more", At: messages.Vec{X: 19, Y: 4}, Work: 1}}})
		const turning = 7 // s to use up what is granted, brake, and come back as far
		if took, direct := finished(r.finish(), "more").Start-asked, (19-from)/1.5; took > direct+turning {
			t.Errorf("asked at x = %.1f, it took %.1f s to a station %.1f s away", from, took, direct)
		}
	}
}
