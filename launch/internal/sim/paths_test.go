package sim

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/simulator"
)

// Two robots that follow paths share a narrow way with one that takes velocities.
const pathFleet = `
site:
  size: [12, 6]
  obstacles: [{box: [[4, 0], [8, 2.4]]}, {box: [[4, 3.6], [8, 6]]}]
  zones: [{id: slow, box: [[5, 2], [7, 4]], max_speed: 0.6}]
vehicles:
  - {id: a, bay: [1, 1], radius: 0.3, max_speed: 1.5, max_accel: 1.5, lag: 0.2, drive: differential, max_turn_rate: 2}
  - {id: b, bay: [11, 1], radius: 0.3, max_speed: 1.5, max_accel: 1.5, lag: 0.2}
  - {id: c, bay: [1, 5], radius: 0.3, max_speed: 1.5, max_accel: 1.5, lag: 0.2}
tasks:
  - {id: east, at: [2, 4], heading: 2, to: [10, 5], work: 1, unload: 1, vehicles: [a]}
  - {id: west, at: [10, 3], to: [2.5, 1], work: 1, unload: 1, vehicles: [b]}
  - {id: lamp, at: [9, 1], work: 1, vehicles: [c]}
`

func TestRobotsThatFollowPathsFinishUnderLossAndRestarts(t *testing.T) {
	c := Config{Seed: 1, Scenario: parse(t, pathFleet+`
simulation:
  follow_paths: [a, b]
  lag: 0.1
  noise: 0.01
  network: {loss: 0.3, delay: [0, 0.5]}
  events: [{at: 9, restart: a}, {at: 13, restart: b, for: 3}, {at: 20, restart: coordinator}, {at: 30, stall: a, for: 3}]
`)}
	driveLink{Loss: 0.2, Commands: 1, Freeze: 9}.install(&c)
	r := newRig(t, c)
	paths := map[string]int{}
	r.listen(messages.CommandTopic, func(id string, body messages.Payload) {
		m := body.(*messages.Command)
		if id != "c" && (m.Speed != 0 || m.TurnRate != 0 || m.Velocity != messages.Vec{}) {
			t.Errorf("%s was sent a velocity: %+v", id, m)
		}
		if m.Path == nil {
			return
		}
		paths[id]++
		for i := 1; i < len(m.Path.Pieces); i++ {
			if before, piece := m.Path.Pieces[i-1].Path(), m.Path.Pieces[i].Path(); !before.Joins(&piece) {
				t.Errorf("the path of %s has a corner: %+v", id, m.Path)
			}
		}
	})
	if r.finish(); paths["a"] == 0 || paths["b"] == 0 || paths["c"] != 0 {
		t.Errorf("paths were sent so often: %v", paths)
	}
}

// flawedRobot is a simulated drive whose messages a test changes.
type flawedRobot struct {
	*simulator.Simulator
	command  func(*messages.Command)
	odometry func(*messages.Odometry)
}

func (f flawedRobot) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	inbox = slices.Clone(inbox)
	for i, e := range inbox {
		if m, ok := e.Body.(*messages.Command); ok && f.command != nil {
			changed := *m
			f.command(&changed)
			inbox[i].Body = &changed
		}
	}
	f.Simulator.Step(now, inbox, out)
	for _, e := range out.Messages {
		if f.odometry != nil {
			f.odometry(e.Body.(*messages.Odometry))
		}
	}
}

func TestAnAlarmSaysWhyARobotDoesNotGetAlongItsPath(t *testing.T) {
	for i, test := range []struct {
		flaw  flawedRobot
		alarm string
	}{
		{flawedRobot{command: func(m *messages.Command) { m.Path = nil }}, "does not follow its commands"},
		{flawedRobot{command: func(m *messages.Command) {
			if m.Path != nil && m.Path.Heading != nil {
				m.Path = nil
			}
		}}, "does not follow its commands"},
		{flawedRobot{command: func(m *messages.Command) {
			if m.Path != nil && len(m.Path.Pieces) > 0 {
				m.Path = &messages.Path{ID: 1, Pieces: []messages.Piece{{From: messages.Vec{X: 1, Y: 1}, To: messages.Vec{X: 1, Y: 0.5}}}}
			}
		}}, "outside its region"},
		{flawedRobot{odometry: func(m *messages.Odometry) { m.Features &^= messages.FeatureLimits }}, "cannot keep to speed limits"},
	} {
		t.Run(fmt.Sprint(i, " ", test.alarm), func(t *testing.T) {
			c := Config{Scenario: parse(t, pathFleet+"simulation: {follow_paths: [a]}\n")}
			drive := c.simulatorConfig(0)
			c.Replace = map[string]func(int64, func(simulator.Sample)) messages.Node{
				edge.Simulator + "a": func(boot int64, observe func(simulator.Sample)) messages.Node {
					drive.Boot, drive.Observe = boot, observe
					test.flaw.Simulator = simulator.New(drive)
					return test.flaw
				},
			}
			r := newRig(t, c)
			r.strays[0] = true
			raised := false
			r.listen(messages.TrafficTopic, func(_ string, body messages.Payload) {
				for _, a := range body.(*messages.Traffic).Alarms {
					raised = raised || a.Vehicle == "a" && strings.Contains(a.Text, test.alarm)
				}
			})
			r.until("the alarm is raised", func() bool { return raised })
		})
	}
}
