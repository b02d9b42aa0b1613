package drivetest

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// testRobot tests a simulated robot that follows paths. misread is what its driver makes of each command.
func testRobot(t *testing.T, spec vehicle.Spec, room float64, misread func(*messages.Command)) (all, failed string) {
	const tick = 0.1
	spec.Lag = tick
	described := &messages.Spec{Tick: tick, Vehicle: messages.VehicleOf(&spec), Start: &messages.Start{Position: messages.Vec(spec.Bay), Heading: 1}}
	robot := simulator.New(simulator.Config{ID: spec.ID, Boot: 1, Spec: described, FollowsPaths: true, Lag: tick, Noise: 0.005,
		Observe: func(s simulator.Sample) {
			if s.Position.Dist(spec.Bay) > room {
				t.Fatalf("it left its room, at %v", s.Position)
			}
		}})
	r, ended := new(rig), false
	node := New(Config{ID: spec.ID, Boot: 7, Room: room, Spec: described,
		Found: func(f Finding) { r.findings = append(r.findings, f) }, Ended: func() { ended = true }})
	var commands messages.Output
	for now := 0.0; !ended; now += tick {
		if now > 600 {
			t.Fatalf("the test does not end: %v", r.findings)
		}
		var odometry messages.Output
		robot.Step(now, commands.Messages, &odometry)
		commands.Reset()
		node.Step(now, odometry.Messages, &commands)
		for _, e := range commands.Messages {
			if err := messages.Validate(e.Body); err != nil {
				t.Fatal(err)
			}
			if m, isCommand := e.Body.(*messages.Command); isCommand && misread != nil {
				misread(m)
			}
		}
	}
	return r.report()
}

func TestASoundRobotThatFollowsPathsPasses(t *testing.T) {
	for _, spec := range []vehicle.Spec{cart(), amr()} {
		for _, room := range []float64{0.5, 1, 4} {
			all, failed := testRobot(t, spec, room, nil)
			lacks := func(check string) bool { return !strings.Contains(all, check+": ") }
			if failed != "" || slices.ContainsFunc([]string{Odometry, Tracking, Arrival, Limits, Silence, Stopping}, lacks) {
				t.Errorf("%s with a room of %g:\n%s", spec.Drive, room, all)
			}
		}
	}
}

func TestEachFaultOfARobotThatFollowsPathsIsNamed(t *testing.T) {
	piece := func(change func(*messages.Piece)) func(*messages.Command) {
		return func(m *messages.Command) {
			if m.Path != nil && len(m.Path.Pieces) > 0 {
				change(&m.Path.Pieces[0])
			}
		}
	}
	var last *messages.Path
	for want, misread := range map[string]func(*messages.Command){
		"arrival: slowly ahead: it did not set off": func(m *messages.Command) { m.Path = nil },
		"silence: on the way back: left without":    func(m *messages.Command) { m.Hold = math.MaxInt32 },
		"stopping: on the way back: told to stop": func(m *messages.Command) {
			if m.Path == nil {
				m.Path = last
			}
			last = m.Path
		},
		"arrival: turning: it stopped 0.2": func(m *messages.Command) {
			if m.Path != nil && m.Path.Heading != nil {
				m.Path.Heading = new(*m.Path.Heading + 0.25)
			}
		},
		"tracking: round a bend: it strayed by 0.1": piece(func(p *messages.Piece) { p.Via, p.Core = nil, nil }),
		"limits: slowly ahead":                      piece(func(p *messages.Piece) { p.Limit *= 1.5 }),
		"arrival: slowly ahead: it stopped 0.0":     piece(func(p *messages.Piece) { p.To = messages.Vec(p.From.Geom().Lerp(p.To.Geom(), 0.9)) }),
	} {
		if all, failed := testRobot(t, amr(), 1, misread); !strings.HasPrefix(failed, want) {
			t.Errorf("want %q in:\n%s", want, all)
		}
	}
}
