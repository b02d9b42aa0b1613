package sim

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/testkit/suite"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/controller"
	"github.com/takt-fleet/takt/nodes/simulator"
)

const open = "site: {size: [20, 8]}\n"

func add(id string, x, y float64, by ...messages.WorkFor) messages.Request {
	return messages.Request{Action: messages.AddTasks, Tasks: []messages.Task{{ID: id, At: messages.Vec{X: x, Y: y}, Work: 2, By: by}}}
}

func (r *rig) alarmed(vehicle, words string) bool {
	return slices.ContainsFunc(slices.Concat(r.tracker.traffic.Alarms, r.tracker.job.Alarms), func(a messages.Alarm) bool {
		return a.Vehicle == vehicle && strings.Contains(a.Text, words)
	})
}

func TestEdgeRestartsAtAnyMoment(t *testing.T) {
	s := parse(t, lane+carts("1, 2", "1, 6", "19, 6")+tasks(
		"id: t1, at: [17, 2], work: {a: 2}", "id: t2, at: [3, 4], work: {c: 1}", "id: t3, at: [4, 7], work: 1, to: [10, 4], unload: 1"))
	for _, forgetful := range []bool{false, true} {
		for at := 0.5; at < 30; at += suite.Size(11.1, 3.7) {
			r := newRig(t, Config{Scenario: s, Forgetful: forgetful})
			r.wait(at)
			r.ask(add("added", 16, 7))
			r.wait(0.2)
			for _, down := range []bool{true, false} {
				for _, name := range []string{edge.Planner, edge.Coordinator} {
					if err := r.Down(name, down); err != nil {
						t.Fatal(err)
					}
				}
				r.wait(3)
			}
			if job := r.finish(); len(job.Tasks) != 4 {
				t.Errorf("restarted at %g s: %v", at, job.Tasks)
			}
		}
	}
}

func TestLostAssignmentStartsAllTheSameAndCanBeCancelled(t *testing.T) {
	for _, cancel := range []string{"never", "while it is lost", "once it has arrived"} {
		r := newRig(t, Config{Scenario: parse(t, open+carts("1, 4"))})
		r.wait(2)
		r.Silence("a", true)
		r.ask(add("t", 15, 4))
		for _, now := range []string{"while it is lost", "once it has arrived"} {
			if r.wait(2); cancel == now && !r.ask(messages.Request{Action: messages.CancelTask, Task: "t"}).Accepted {
				t.Errorf("cancelling %s was refused", cancel)
			}
			if now == "while it is lost" {
				r.Silence("a", false)
			}
		}
		if job := r.finish(); (len(job.Tasks) == 1) != (cancel == "never") || job.Counts.Done+job.Counts.Cancelled != 1 {
			t.Errorf("cancelled %s: %+v", cancel, job.Counts)
		}
	}
}

func TestFaultWithAnotherCloseBehind(t *testing.T) {
	r := newRig(t, Config{Scenario: parse(t, lane+carts("4, 4", "2, 2")+
		tasks("id: t1, at: [19, 6], work: {a: 30}", "id: t2, at: [18, 2], work: {b: 1}")+"simulation: {events: [{at: 5, breakdown: a}]}")})
	r.wait(6)
	if a, b := r.samples[0].Position, r.samples[1].Position; a.X < 8 || a.X-b.X > 5 {
		t.Fatalf("b at %v is not close behind a at %v", b, a)
	}
	job, err := r.complete()
	if err != nil || len(job.Unfinished) != 2 || !strings.Contains(job.Unfinished[1].Reason, "a is broken down") {
		t.Errorf("%v, %+v", err, job)
	}
}

// shaky is a drive that can be put elsewhere, and whose position can be off.
type shaky struct {
	*simulator.Simulator
	config  simulator.Config
	drift   func(now float64) geom.Vec
	putDown *geom.Vec
}

// shake makes the first vehicle's drive a shaky one.
func shake(c *Config) *shaky {
	s := &shaky{config: c.simulatorConfig(0), drift: func(float64) geom.Vec { return geom.Vec{} }}
	c.Replace = map[string]func(int64, func(simulator.Sample)) messages.Node{
		edge.Simulator + s.config.ID: func(boot int64, observe func(simulator.Sample)) messages.Node {
			s.config.Boot, s.config.Observe = boot, func(sample simulator.Sample) {
				sample.Absent = s.putDown != nil
				observe(sample)
			}
			s.Simulator = simulator.New(s.config)
			return s
		}}
	return s
}

func (s *shaky) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	s.Simulator.Step(now, inbox, out)
	if s.putDown != nil {
		s.config.Boot, s.config.Spec.Start, s.putDown = s.config.Boot+1, &messages.Start{Position: messages.Vec(*s.putDown)}, nil
		s.Simulator = simulator.New(s.config)
		out.Reset()
		s.Simulator.Step(now, nil, out)
	}
	for _, e := range out.Messages {
		m := e.Body.(*messages.Odometry)
		m.Position = messages.Vec(m.Position.Geom().Add(s.drift(now)))
	}
}

func TestVehicleRebootsSomewhereElse(t *testing.T) {
	// The places are open floor, the lane that b needs, next to b's station, and b's bay.
	for _, place := range []geom.Vec{{X: 17, Y: 7}, {X: 12, Y: 4}, {X: 17.6, Y: 2}, {X: 1.1, Y: 6}} {
		c := Config{Scenario: parse(t, lane+carts("1, 2", "1, 6")+tasks("id: mine, at: [5, 7], work: {a: 9}", "id: far, at: [18, 2], work: {b: 1}"))}
		drive := shake(&c)
		r := newRig(t, c)
		r.wait(2)
		drive.putDown, r.strays[0] = &place, true
		r.Down(edge.Controller+"a", true)
		r.Down(edge.Controller+"a", false)
		r.wait(5)
		delete(r.strays, 0)
		if job := r.finish(); finished(job, "mine").Vehicle != "a" {
			t.Errorf("put down at %v: %+v", place, job.Tasks)
		}
	}
}

func TestDeadVehicleIsCarriedOffAndPutBack(t *testing.T) {
	r := newRig(t, Config{Scenario: parse(t, lane+carts("4, 4", "1, 6")+
		tasks("id: t1, at: [19, 6], work: {a: 1, b: 60}", "id: t2, at: [18, 2], work: {b: 1}")+"simulation: {events: [{at: 4, breakdown: a}]}")})
	if job, err := r.complete(); err != nil || len(job.Unfinished) != 2 {
		t.Fatalf("with the lane blocked: %v, %+v", err, job)
	}
	r.ask(messages.Request{Action: messages.RemoveDead, Vehicle: "a"})
	r.until("b has got through", func() bool { return len(r.finished) == 2 })
	r.ask(messages.Request{Action: messages.RestoreToUse, Vehicle: "a"})
	r.ask(add("again", 17, 7, messages.WorkFor{Vehicle: "a", Work: 1}))
	if job := r.finish(); finished(job, "again").Vehicle != "a" {
		t.Errorf("%+v", job.Tasks)
	}
}

func TestVehicleDropsOffTheNetworkAroundALoad(t *testing.T) {
	s := parse(t, open+carts("1, 2", "1, 6")+tasks("id: load, at: [12, 1], work: {a: 2, b: 20}, to: [18, 7], unload: 1"))
	t.Run("before", func(t *testing.T) {
		r := newRig(t, Config{Scenario: s})
		r.wait(2)
		r.Silence("a", true)
		r.until("another has done it", func() bool { return len(r.finished) == 1 })
		r.Silence("a", false)
		if job := r.finish(); job.Tasks[0].Vehicle != "b" {
			t.Errorf("%+v", job.Tasks)
		}
	})
	t.Run("after", func(t *testing.T) {
		r := newRig(t, Config{Scenario: s})
		r.until("a has loaded", func() bool { return r.working[0].Carrying() })
		r.Silence("a", true)
		r.wait(120)
		if flagged := r.job().Unfinished; len(flagged) != 1 || !strings.Contains(flagged[0].Reason, "silent") || r.working[1] != nil {
			t.Errorf("flagged: %+v; b's work: %+v", flagged, r.working[1])
		}
		r.Silence("a", false)
		if job := r.finish(); job.Tasks[0].Vehicle != "a" {
			t.Errorf("%+v", job.Tasks)
		}
	})
}

func TestCancelAtFullSpeedIsLost(t *testing.T) {
	r := newRig(t, Config{Scenario: parse(t, lane+carts("1, 4", "19, 6")+tasks("id: t, at: [18, 2], work: {a: 1}"))})
	r.until("a is in the lane", func() bool { return len(r.samples) > 0 && r.samples[0].Position.X > 8 })
	r.Silence("a", true)
	held := r.held[0]
	r.ask(messages.Request{Action: messages.CancelTask, Task: "t"})
	r.ask(add("behind", 3, 7, messages.WorkFor{Vehicle: "b", Work: 1}))
	r.wait(60)
	obstacles := r.tracker.traffic.Obstacles
	if end := held[len(held)-1].C; len(obstacles) != 1 || len(r.finished) != 0 ||
		!slices.ContainsFunc(obstacles[0].Shapes(), func(s geom.Shape) bool { return s.Nearest(end).Dist(end) < 1e-6 }) {
		t.Errorf("the region up to %v is not kept: %+v", end, obstacles)
	}
	r.Silence("a", false)
	if job := r.finish(); job.Counts.Cancelled != 1 || job.Counts.Done != 1 {
		t.Errorf("%+v", job.Counts)
	}
}

func TestPositionsDrift(t *testing.T) {
	text := lane + carts("1, 2", "19, 6") + tasks("id: t1, at: [18, 2], work: {a: 1}", "id: t2, at: [3, 7], work: {b: 1}")
	t.Run("within the margin", func(t *testing.T) {
		c := Config{Scenario: parse(t, text)}
		shake(&c).drift = func(now float64) geom.Vec { return geom.Facing(now / 5).Scale(0.045) }
		r := newRig(t, c)
		r.drift = 0.045
		r.finish()
	})
	t.Run("beyond it", func(t *testing.T) {
		c := Config{Scenario: parse(t, text)}
		drive := shake(&c)
		r := newRig(t, c)
		r.wait(2)
		steady := drive.drift
		drive.drift, r.strays[0] = func(now float64) geom.Vec { return geom.Facing(17 * now).Scale(0.2) }, true
		r.wait(3)
		stood := r.samples[0].Position
		if r.wait(20); r.samples[0].Position != stood || !r.alarmed("a", "margin") {
			t.Errorf("it went from %v to %v, with the alarms %v", stood, r.samples[0].Position, r.tracker.traffic.Alarms)
		}
		drive.drift = steady
		r.finish()
	})
}

func TestSecondCoordinatorOrControllerIsNoticedAndHarmless(t *testing.T) {
	s := parse(t, lane+carts("1, 2", "19, 6", "1, 6")+tasks(
		"id: t1, at: [18, 2], work: {a: 1}", "id: t2, at: [3, 7], work: {b: 1}", "id: t3, at: [10, 4], work: {c: 3}"))
	for _, name := range []string{edge.Coordinator, edge.Controller + "a"} {
		for _, at := range []float64{0, 0.3, 4, 9.5} {
			var log strings.Builder
			r := newRig(t, Config{Scenario: s, Log: logTo(&log)})
			r.wait(at)
			var twin messages.Node = controller.New("a", 77)
			if name == edge.Coordinator {
				config := r.config.edgeConfig()
				config.SharedClock = false
				twin, _ = config.NewNode(t.Context(), name, 999_999, nil)
			} else {
				r.strays[0] = true // which of the two holds its region is theirs to settle
			}
			r.join(name, twin)
			if r.finish(); !strings.Contains(log.String(), "another "+strings.TrimSuffix(name, ":a")) {
				t.Errorf("a second %s from %g s was not noticed:\n%s", name, at, &log)
			}
		}
	}
}

// join adds a node that someone has started by mistake.
func (r *rig) join(name string, node messages.Node) {
	host, err := runner.Attach(runner.Config{Name: fmt.Sprint("second ", name), Fleet: "main", Node: node, Conn: r.Conn(), Log: r.config.Log})
	if err != nil {
		r.t.Fatal(err)
	}
	r.nodes = append(r.nodes, &simNode{name: name, node: node, host: host})
}

func TestClosedAreaDefersItsTasksAndTurnsTrafficAside(t *testing.T) {
	area := &messages.Area{ID: "spill", Obstacle: messages.Obstacle{Box: []messages.Vec{{X: 8, Y: 0}, {X: 12, Y: 6}}}}
	closed, outline := true, area.Site()
	r := newRig(t, Config{Scenario: parse(t, open+carts("1, 2")), OnTick: func(time float64, samples []simulator.Sample) {
		if closed && outline.Distance(samples[0].Position) < 0.3 {
			t.Fatalf("at %g s it is in the closed area", time)
		}
	}})
	r.ask(messages.Request{Action: messages.CloseArea, Area: area})
	r.ask(add("inside", 10, 3))
	r.ask(add("beyond", 18, 2))
	if r.wait(60); len(r.finished["beyond"]) != 1 || r.counts().Blocked != 1 {
		t.Errorf("done: %v; %+v", r.finished, r.counts())
	}
	closed = false
	r.ask(messages.Request{Action: messages.ReopenArea, Area: area})
	r.finish()
}

func TestDriveWhoseLagIsOffTheStatedOneGetsThere(t *testing.T) {
	for _, lags := range [][2]float64{{0, 0.1}, {0, 0.2}, {0.02, 0.1}, {0.1, 0}, {0.1, 0.2}, {0.2, 0.1}, {0.2, 0.3}} {
		for _, drive := range []string{"drive: omni", "drive: differential, max_turn_rate: 2"} {
			text := fmt.Sprintf("vehicles: [{id: a, bay: [1, 2], radius: 0.3, max_speed: 1.2, max_accel: 1, lag: %g, %s}]\nsimulation: {lag: %g}\n", lags[0], drive, lags[1])
			outcome, err := Run(t.Context(), Config{Scenario: parse(t, "site: {size: [12, 8], obstacles: [{circle: [6, 4], radius: 1.5}]}\n"+text+
				tasks("id: t1, at: [10, 6], heading: -2", "id: t2, at: [9, 2]"))})
			if job := outcome.Job; err != nil || job.Makespan > 1.5*job.PlannedMakespan {
				t.Errorf("%s, stated and real lag %v: %.1f s for a plan of %.1f s: %v", drive, lags, job.Makespan, job.PlannedMakespan, err)
			}
		}
	}
}

func TestDriveThatLagsLessThanStatedStaysInItsRegion(t *testing.T) {
	for _, lag := range []float64{0, 0.25} {
		newRig(t, Config{Scenario: parse(t, fmt.Sprintf("tick: 0.25\nsimulation: {lag: %g}\n", lag)+open+
			"vehicles: [{id: a, bay: [6.6, 7], heading: 2.7, radius: 0.44, max_speed: 1.1, max_accel: 1.4, drive: differential, max_turn_rate: 1.9, lag: 0.5}]\n"+
			tasks("id: t1, at: [3.2, 4], to: [4.4, 5.5]", "id: t2, at: [4.4, 5.5], to: [5.7, 4.8]", "id: t3, at: [9, 2], to: [8, 3]"))}).finish()
	}
}

func TestJobGoesOnWhenACutOffVehicleCanGoHome(t *testing.T) {
	r := newRig(t, Config{Scenario: parse(t, lane+carts("1, 4")+tasks("id: t, at: [18, 2], work: 5"))})
	r.until("it works", func() bool { return r.working[0] != nil })
	area := &messages.Area{ID: "lane", Obstacle: messages.Obstacle{Circle: &messages.Vec{X: 10, Y: 4}, Radius: 1}}
	r.ask(messages.Request{Action: messages.CloseArea, Area: area})
	r.until("the job has ended", r.Ended)
	early := r.job().Makespan
	r.schedule(timedRequest{r.Now(), messages.Request{Action: messages.ReopenArea, Area: area}})
	if job := r.finish(); job.Makespan < early+8 {
		t.Errorf("the makespan was %.1f s, and is %.1f s after the way home", early, job.Makespan)
	}
}

func TestTrafficSqueezesPastAWreckWhereverThereIsRoom(t *testing.T) {
	for width := 1.55; width < 2.2; width += 0.09 { // so that the roadmap's rows fall in every way
		site := fmt.Sprintf("site: {size: [20, 8], obstacles: [{box: [[6, 0], [14, 3]]}, {box: [[6, %g], [14, 8]]}]}\n", 3+width)
		job, err := newRig(t, Config{Scenario: parse(t, site+carts("4, 5.5", "1, 1")+
			tasks("id: last, at: [10, 4.17], work: {a: 60}", "id: beyond, at: [18, 2], work: {b: 1}, release: 12")+
			"simulation: {events: [{at: 10, breakdown: a}]}")}).complete()
		if err != nil || len(job.Tasks) != 1 {
			t.Errorf("in a lane of %.2f m: %v, %+v", width, err, job)
		}
	}
}
