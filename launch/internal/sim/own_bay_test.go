package sim

import "testing"

// A measured position is a little off, so the way from there to the bay may seem to be a whole lap.
func TestAClosedAreaDoesNotBlockATaskInAGuidedVehiclesOwnBay(t *testing.T) {
	const text = `
tick: 0.2
site:
  size: [20, 20]
  obstacles: [{box: [[11.8, 15.2], [12.4, 19.4]]}, {box: [[13.6, 15.2], [14.2, 19.4]]}]
  places:
    - {id: sw, at: [5, 5]}
    - {id: se, at: [13, 5]}
    - {id: ne, at: [13, 13]}
    - {id: nw, at: [5, 13]}
    - {id: spur, at: [13, 17]}
  lanes:
    - {from: sw, to: nw}
    - {from: nw, to: ne}
    - {from: ne, to: se}
    - {from: se, to: sw}
    - {from: ne, to: spur}
    - {from: spur, to: ne, reverse: true}
vehicles:
  - {id: a, bay: spur, heading: 1.5708, footprint: [[0.6, 0.25], [-0.3, 0.25], [-0.3, -0.25], [0.6, -0.25]], guided: true, max_speed: 1, max_accel: 1, drive: differential, max_turn_rate: 1.4}
simulation: {noise: 0.01}
`
	for seed := range uint64(6) {
		r := newRig(t, Config{Scenario: parse(t, text), Seed: seed})
		r.ask(add("away", 13, 5))
		r.until("it is back", func() bool { return r.job().Counts.Done == 1 && r.Ended() })
		r.ask(closing("wet", 13, 13))
		r.wait(2)
		r.ask(add("here", 13, 17))
		for range 20 {
			if r.wait(0.5); r.job().Counts.Blocked > 0 {
				t.Fatalf("seed %d: %+v", seed, r.job().Unfinished)
			}
		}
		if job := r.job(); job.Counts.Done != 2 {
			t.Errorf("seed %d: the task is not done: %+v", seed, job.Counts)
		}
	}
}
