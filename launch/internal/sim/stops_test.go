package sim

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/testkit/suite"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/controller"
	"github.com/takt-fleet/takt/nodes/simulator"
)

const (
	tug = "vehicles: [{id: a, bay: [1, 2], capacity: 4, radius: 0.3, max_speed: 2, max_accel: 2}]\n"
	// milkRun has one pick and three drops.
	milkRun = "id: round, stops: [{at: [3, 2], work: 2, load: 3, action: pick, params: {height: 0.5}}, " +
		"{at: [7, 2], work: 2, load: -1}, {at: [7, 6], work: 2, load: -1}, {at: [3, 6], work: 2, load: -1}]"
)

// orderRig also follows the tasks' states, and the work that drives are ordered to do.
type orderRig struct {
	*rig
	states map[string]*messages.TaskState
	orders []messages.WorkOrder
}

func newOrderRig(t *testing.T, c Config, text string) *orderRig {
	c.Scenario = parse(t, text)
	r := &orderRig{rig: newRig(t, c), states: map[string]*messages.TaskState{}}
	r.listen(messages.TaskTopic, func(id string, body messages.Payload) { r.states[id] = body.(*messages.TaskState) })
	r.listen(messages.CommandTopic, func(_ string, body messages.Payload) {
		if w := body.(*messages.Command).Work; w != nil && !slices.Contains(r.orders, *w) {
			r.orders = append(r.orders, *w)
		}
	})
	return r
}

func (r *orderRig) tell(request messages.Request) {
	r.t.Helper()
	if a := r.ask(request); !a.Accepted {
		r.t.Fatalf("%s was refused: %s", request.Action, a.Reason)
	}
}

func (r *orderRig) untilState(id, state, words string) {
	r.t.Helper()
	r.until(fmt.Sprintf("%s is %s: %s", id, state, words), func() bool {
		m := r.states[id]
		return m != nil && m.State == state && strings.Contains(m.Reason, words)
	})
}

func (r *orderRig) untilMade(id string, stops int) {
	r.t.Helper()
	r.until(fmt.Sprintf("%s has made %d stops", id, stops), func() bool { return r.states[id] != nil && len(r.states[id].Stops.List()) >= stops })
}

func TestOnePickAndSeveralDropsAreOneTask(t *testing.T) {
	r := newOrderRig(t, Config{}, open+tug+tasks(milkRun))
	stops := finished(r.finish(), "round").Stops.List()
	if len(stops) != 4 || slices.ContainsFunc(stops, func(p messages.Period) bool { return math.Abs(p.Finish-p.Start-2) > 1e-6 }) {
		t.Errorf("its stops are %v", stops)
	}
	var got []string
	for _, w := range r.orders {
		got = append(got, fmt.Sprintf("%s %g%s%s", w.Kind, w.Load, w.Action, w.Params))
	}
	if want := []string{`load 3pick{"height":0.5}`, "unload -1", "unload -1", "unload -1"}; !slices.Equal(got, want) {
		t.Errorf("the drive was told %q", got)
	}
}

// The rig asserts that each stop is made once, and in its turn.
func TestNoRestartLosesOrRepeatsAStop(t *testing.T) {
	text := open + tug + tasks(milkRun, "id: box, at: [4, 2], to: [6, 6], work: 1, unload: 1")
	for i, nodes := range [][]string{{edge.Planner}, {edge.Controller + "a"}, {edge.Planner, edge.Coordinator, edge.Controller + "a"}} {
		for at := 1 + 0.7*float64(i); at < 26; at += suite.Size(9.3, 3.1) {
			for _, forgetful := range []bool{false, true} {
				t.Run(fmt.Sprintf("%v at %.1f, forgetful %v", nodes, at, forgetful), func(t *testing.T) {
					r := newOrderRig(t, Config{Forgetful: forgetful}, text)
					r.wait(at)
					r.restart(func() { r.wait(1.5) }, nodes...)
					if job := r.finish(); len(finished(job, "round").Stops.List()) != 4 || r.trails["round"].made != 4 || r.attempts["round"]+r.attempts["box"] != 2 {
						t.Errorf("after %v attempts, the result is %+v", r.attempts, job.Tasks)
					}
				})
			}
		}
	}
}

func TestATaskFollowsAnotherAndSaysSoIfThatIsCancelled(t *testing.T) {
	r := newOrderRig(t, Config{}, open+carts("1, 2", "1, 6")+tasks(
		"id: weld, at: [17, 2], work: {a: 5}", "id: paint, at: [3, 6], work: {b: 1}, after: [weld]", "id: pack, at: [5, 6], after: [paint]"))
	r.tell(messages.Request{Action: messages.CancelTask, Task: "weld"})
	r.untilState("paint", messages.TaskBlocked, "task weld, which was cancelled")
	r.untilState("pack", messages.TaskBlocked, "task paint, which is blocked")
	r.restart(nil, edge.Planner)
	r.tell(messages.Request{Action: messages.RetryTask, Task: "weld"})
	r.restart(nil, edge.Planner)
	job := r.finish()
	if weld, paint := finished(job, "weld"), finished(job, "paint"); job.Counts.Done != 3 || job.Counts.Cancelled != 0 || paint.Start < weld.Finish {
		t.Errorf("the result is %+v", job)
	}
}

func TestAFailedTaskKeepsItsReasonAndCanBeRetried(t *testing.T) {
	r := newOrderRig(t, Config{}, open+carts("1, 2", "1, 6")+tasks("id: box, at: [3, 2], to: [17, 2], work: 1", "id: next, at: [5, 6], after: [box]")+
		"simulation: {events: [{at: 8, breakdown: a}]}\n")
	r.untilState("box", messages.TaskBlocked, "broken down")
	r.tell(messages.Request{Action: messages.RemoveDead, Vehicle: "a"})
	r.untilState("box", messages.TaskFailed, "with the load on board")
	r.untilState("next", messages.TaskBlocked, "task box, which has failed")
	r.tell(messages.Request{Action: messages.RetryTask, Task: "box"})
	r.finish()
	if m := r.states["box"]; m.Vehicle != "b" || m.Reason != "" || !strings.Contains(m.FormerReason, "taken off the floor") {
		t.Errorf("its state is %+v", m)
	}
}

func TestAVehicleFacesAsToldAtADropAndInItsBay(t *testing.T) {
	r := newOrderRig(t, Config{}, "site: {size: [10, 6], places: [{id: belt, at: [8, 4], heading: -1}]}\n"+
		"vehicles: [{id: a, bay: [1, 1], heading: 2, radius: 0.3, max_speed: 1.5, max_accel: 1, drive: differential, max_turn_rate: 1}]\n"+
		tasks("id: box, at: [4, 1], to: belt, unload: 1"))
	r.until("it unloads", func() bool { return r.working[0].Running() && r.working[0].Kind == messages.KindUnload })
	atBelt := r.samples[0].Heading
	r.until("the job has ended", r.Ended)
	if inBay := r.samples[0].Heading; math.Abs(geom.Turn(atBelt, -1)) > 0.05 || math.Abs(geom.Turn(inBay, 2)) > 0.05 || r.job().Makespan < r.Now()-2 {
		t.Errorf("it faced %.2f at the belt and %.2f in its bay, and the makespan is %.1f at %.1f s", atBelt, inBay, r.job().Makespan, r.Now())
	}
}

func TestAnEarlyVehicleWaitsOffTheStationAndBeginsOnTime(t *testing.T) {
	r := newOrderRig(t, Config{}, open+carts("1, 2")+tasks("id: meet, stops: [{at: [17, 6], work: 1, earliest: 150, latest: 152}]"))
	r.wait(140)
	if d := r.samples[0].Position.Dist(geom.Vec{X: 17, Y: 6}); d < 0.6 || len(r.job().Alarms) > 0 || len(r.job().Waits) != 1 {
		t.Errorf("it waits %.1f m from the station, and the job is %+v", d, r.job())
	}
	if done := finished(r.finish(), "meet"); done.Start < 150 || done.Late {
		t.Errorf("it was done as %+v", done)
	}
}

func TestAStopWaitsForItsConfirmationThroughRestarts(t *testing.T) {
	for _, forgetful := range []bool{false, true} {
		r := newOrderRig(t, Config{AsksToConfirm: true, Forgetful: forgetful},
			open+tug+tasks("id: kit, stops: [{at: [4, 2], work: 1, load: 1, confirm: true}, {at: [9, 2], load: -1}]"))
		if a := r.ask(messages.Request{Action: messages.ConfirmStop, Task: "kit"}); a.Accepted {
			t.Error("a stop was confirmed before it had begun")
		}
		r.wait(10)
		r.restart(nil, edge.Planner, edge.Coordinator, edge.Controller+"a")
		r.wait(70)
		if at := r.samples[0].Position; at.Dist(geom.Vec{X: 4, Y: 2}) > 0.1 || !r.states["kit"].AwaitsConfirmation || !r.alarmed("a", "takt task confirm kit") {
			t.Fatalf("the vehicle is at %v, and the task is %+v", at, r.states["kit"])
		}
		r.tell(messages.Request{Action: messages.ConfirmStop, Task: "kit"})
		if stops := finished(r.finish(), "kit").Stops.List(); stops[0].Finish < 80 || len(r.orders) != 2 {
			t.Errorf("its stops are %v, by the orders %v", stops, r.orders)
		}
	}
}

func TestCancellingWithALoadOnBoard(t *testing.T) {
	for _, fleet := range []string{tug, carts("1, 2")} { // with a permit for each stop, and with one for both
		r := newOrderRig(t, Config{}, open+fleet+tasks("id: box, at: [3, 2], to: [18, 6], work: 1", "id: later, at: [5, 6], release: 8"))
		r.untilMade("box", 1)
		if a := r.ask(messages.Request{Action: messages.CancelTask, Task: "box"}); a.Accepted || !strings.Contains(a.Reason, "--with-load") {
			t.Errorf("answered %+v", a)
		}
		r.tell(messages.Request{Action: messages.CancelTask, Task: "box", WithLoad: true})
		r.restart(nil, edge.Planner)
		r.untilState("box", messages.TaskCancelled, "its load was left on a")
		r.wait(25)
		if !r.alarmed("a", "takt vehicle load a empty") || len(r.orders) != 1 {
			t.Errorf("the alarms are %v, after the orders %v", r.job().Alarms, r.orders)
		}
		r.tell(messages.Request{Action: messages.DeclareLoad, Vehicle: "a", Load: messages.LoadEmpty})
		if job := r.finish(); job.Counts.Done != 1 || job.Counts.Cancelled != 1 {
			t.Errorf("the counts are %+v", job.Counts)
		}
	}
}

func TestADropThatIsCutShortWaitsForAWordOnItsLoad(t *testing.T) {
	for _, c := range []struct {
		word   messages.Request
		state  string
		orders int
	}{
		{messages.Request{Action: messages.RetryTask, Task: "round"}, messages.TaskDone, 5},
		{messages.Request{Action: messages.DeclareLoad, Vehicle: "a", Load: messages.LoadOnBoard}, messages.TaskDone, 5},
		{messages.Request{Action: messages.ConfirmStop, Task: "round"}, messages.TaskDone, 4},
		{messages.Request{Action: messages.DeclareLoad, Vehicle: "a", Load: messages.LoadEmpty}, messages.TaskFailed, 2},
	} {
		r := newOrderRig(t, Config{}, open+tug+tasks(milkRun)+"simulation: {events: [{at: 8.5, forget: a}]}\n")
		r.wait(20)
		r.restart(nil, edge.Planner)
		r.wait(5)
		if !r.alarmed("a", "the load of stop 2") || len(r.orders) != 2 {
			t.Fatalf("the alarms are %v, after the orders %v", r.job().Alarms, r.orders)
		}
		if c.word.Action == messages.ConfirmStop {
			r.trails["round"].made++
		}
		r.tell(c.word)
		r.untilState("round", c.state, "")
		if len(r.orders) != c.orders {
			t.Errorf("after %+v, the orders are %v", c.word, r.orders)
		}
	}
}

func TestLatenessIsForetoldAndADueTimeCanBeChanged(t *testing.T) {
	r := newOrderRig(t, Config{}, open+carts("1, 2")+tasks("id: rush, at: [18, 6], work: 20, due: 25"))
	r.wait(3)
	if m := r.states["rush"]; !m.ExpectedLate || m.Late || !r.alarmed("", "rush") {
		t.Errorf("at first it is %+v", m)
	}
	r.tell(messages.Request{Action: messages.ChangeTask, Task: "rush", Due: &messages.Moment{Seconds: 90}, Priority: new(int64(2))})
	r.restart(nil, edge.Planner)
	r.wait(3)
	if m := r.states["rush"]; m.ExpectedLate || m.Task.Due.Seconds != 90 || m.Task.Priority != 2 {
		t.Errorf("with more time it is %+v", m)
	}
	r.tell(messages.Request{Action: messages.ChangeTask, Task: "rush", Due: &messages.Moment{Seconds: 10}})
	if done := finished(r.finish(), "rush"); !done.Late || !r.states["rush"].Late {
		t.Errorf("it was done as %+v", done)
	}
}

// older passes on a node's messages without the features of this release.
type older struct{ messages.Node }

func (o older) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	o.Node.Step(now, inbox, out)
	for _, m := range out.Messages {
		switch body := m.Body.(type) {
		case *messages.State:
			body.Features = 0
		case *messages.Traffic:
			body.Features &^= messages.FeatureStops
		case *messages.Odometry:
			body.Features = 0
		}
	}
}

func TestOlderNodesGetOnlyWhatTheyUnderstand(t *testing.T) {
	text := open + carts("1, 2", "1, 6", "19, 6") + tasks(
		"id: plain, at: [3, 2], to: [5, 2], vehicles: [a], priority: 1, earliest: 5",
		"id: tour, stops: [{at: [3, 3]}, {at: [3, 5]}, {at: [4, 4]}], vehicles: [a, b]",
		"id: lift, at: [4, 5], action: lift",
		"id: stuck, at: [6, 4], action: lift, vehicles: [a, b]")
	c := Config{Scenario: parse(t, text)}
	c.Replace = map[string]func(int64, func(simulator.Sample)) messages.Node{
		edge.Controller + "a": func(boot int64, _ func(simulator.Sample)) messages.Node { return older{controller.New("a", boot)} },
		edge.Simulator + "b": func(boot int64, observe func(simulator.Sample)) messages.Node {
			drive := c.simulatorConfig(1)
			drive.Boot, drive.Observe = boot, observe
			return older{simulator.New(drive)}
		},
	}
	r := newOrderRig(t, c, text)
	r.strays[0] = true // the rig cannot see this controller's region
	r.until("the job has ended", r.Ended)
	job := r.job()
	who := finished(job, "plain").Vehicle + finished(job, "tour").Vehicle + finished(job, "lift").Vehicle
	if who != "abc" || len(job.Unfinished) != 1 || !strings.Contains(job.Unfinished[0].Reason, "too old to understand") {
		t.Errorf("the result is %+v, and unfinished are %+v", job.Tasks, job.Unfinished)
	}
}

func TestAnOlderCoordinatorGetsNoRound(t *testing.T) {
	text := open + tug + tasks(milkRun, "id: box, at: [4, 2], to: [6, 6], size: 2")
	c := Config{Scenario: parse(t, text)}
	c.Replace = map[string]func(int64, func(simulator.Sample)) messages.Node{
		edge.Coordinator: func(boot int64, _ func(simulator.Sample)) messages.Node {
			return older{must(c.edgeConfig().NewNode(t.Context(), edge.Coordinator, boot, nil))}
		},
	}
	r := newOrderRig(t, c, text)
	r.untilState("round", messages.TaskBlocked, "too old to understand")
	r.untilState("box", messages.TaskDone, "")
	if len(r.orders) != 2 {
		t.Errorf("the drive was told %v", r.orders)
	}
}

func TestRequestsNamePlacesAndTimesOfDay(t *testing.T) {
	r := newOrderRig(t, Config{Speed: 2}, "site: {size: [20, 8], places: [{id: store, at: [4, 2]}, {id: press, at: [9, 6]}]}\n"+tug)
	send := func(tasks string) messages.Answer {
		request := must(messages.Decode(messages.RequestTopic, must(messages.FromJSON([]byte(`{"action": "add", "tasks": [`+tasks+`]}`)))))
		defer func() { r.failure = nil }() // the rig takes every task for sound
		defer clear(r.tasks)               // and knows no places
		return r.ask(*request.(*messages.Request))
	}
	for bad, want := range map[string]string{
		`{"id": "x", "at": "stroe"}`:                                                         `task "x": there is no place "stroe"; did you mean "store"?`,
		`{"id": "x", "at": "store", "after": "y"}`:                                           `task "x": it comes after "y", and there is no such task`,
		`{"id": "x", "at": "store", "after": "y"}, {"id": "y", "at": "store", "after": "x"}`: `task "x": it is in a cycle`,
		`{"id": "x", "at": "store", "to": "press", "size": 5}`:                               `task "x": no vehicle can hold its load of 5`,
		`{"id": "x", "stops": [{"at": "store", "load": 1}, {"at": "press"}]}`:                `task "x": its loads do not add up`,
		`{"id": "x", "stops": [{"at": "store"}, {"at": [40, 2]}]}`:                           `task "x": stop 2: `,
	} {
		if a := send(bad); a.Accepted || !strings.Contains(a.Reason, want) {
			t.Errorf("%s got %+v", bad, a)
		}
	}
	tomorrow := time.Now().Add(24 * time.Hour).Format(time.RFC3339)
	if a := send(`{"id": "x", "at": "store", "to": "press", "due": "` + tomorrow + `"}`); !a.Accepted {
		t.Fatal(a.Reason)
	}
	r.untilState("x", messages.TaskDone, "")
	const day = 24 * 60 * 60
	if m := r.states["x"].Task; m.To.X != 9 || m.ToPlace != "press" || math.Abs(m.Due.Seconds-2*day) > day/10 {
		t.Errorf("the task is %+v, due at %+v", m, m.Due)
	}
}
