package planner

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/request"
)

func cancelling(id string) messages.Request {
	return messages.Request{Action: messages.CancelTask, Task: id}
}

func TestWrongRequestsAreRefusedWithTheReasonAndChangeNothing(t *testing.T) {
	r := newRig(t, carts(2, []task.Task{workAt("weld", 9, 9, 500), workAt("quick", 4, 4, 0)}))
	r.until("one works and one is done", func() bool { return r.starts["weld"] > 0 && r.finishes["quick"] > 0 })
	good, stranger, high := workAt("good", 5, 5, 1), workAt("x", 5, 5, 1), workAt("x", 5, 5, 1)
	stranger.By, high.At.Z = []task.Work{{Vehicle: "crane"}}, 2
	area := func(action string, x float64) messages.Request {
		return messages.Request{Action: action, Area: &messages.Area{ID: "a", Obstacle: messages.Obstacle{Circle: &messages.Vec{X: x}, Radius: 1}}}
	}
	before := r.planner.Counts()
	for reason, request := range map[string]messages.Request{
		"not one of":                   {Action: "dance"},
		"tasks is missing":             adding(),
		"task.work is NaN":             adding(good, workAt("x", 5, 5, math.NaN())),
		`a task "weld" already`:        adding(good, workAt("weld", 5, 5, 1)),
		"given twice":                  adding(good, good),
		`no vehicle or group "crane"`:  adding(good, stranger),
		"the site is flat":             adding(good, high),
		"no room to stand":             adding(good, workAt("x", 70, 5, 1)),
		"where the load goes":          adding(carry("x", 5, 5, 70, 5)),
		"longer than 256 bytes":        adding(workAt(strings.Repeat("x", 300), 5, 5, 1)),
		`no task "x"`:                  cancelling("x"),
		"done already":                 cancelling("quick"),
		"is not interrupted":           cancelling("weld"),
		`no vehicle "crane"`:           {Action: messages.Pause, Vehicle: "crane"},
		"vehicle is missing":           {Action: messages.RemoveDead},
		`there is no closed area "a"`:  area(messages.ReopenArea, 5),
		`area "a" lies outside the si`: area(messages.CloseArea, 500),
	} {
		if a := r.ask(request); a.Accepted || !strings.Contains(a.Reason, reason) {
			t.Errorf("got %+v, want %q", a, reason)
		}
	}
	if after := r.planner.Counts(); after != before {
		t.Errorf("the counts went from %+v to %+v", before, after)
	}
}

func TestARequestCountsOnceEvenAcrossARestart(t *testing.T) {
	r := newRig(t, carts(1, nil))
	r.finish(messages.JobDone)
	for range 2 {
		r.order(adding(workAt("weld", 9, 9, 1)))
		r.restart(true)
		r.requests = 0
		clear(r.answers)
	}
	if m := r.finish(messages.JobDone); len(m.Tasks) != 1 {
		t.Errorf("did %+v", m.Tasks)
	}
}

func TestATaskStartsOrIsCancelledThoughItsPermitOrTheAnswerIsLost(t *testing.T) {
	for _, lost := range []string{"permit", "answer"} {
		for _, cancel := range []bool{false, true} {
			r := newRig(t, carts(1, []task.Task{workAt("weld", 20, 20, 5)}))
			v := r.puppets[0]
			if lost == "answer" {
				r.permitted("weld")
			} else {
				r.until("it is near", func() bool { return v.state.Position.Geom().Dist(r.config.Tasks[0].At) < 5.5 })
				v.deaf = true
				r.until("it is permitted", func() bool { return r.planner.book.Assignees[0].Held != nil })
			}
			v.silent, v.status = true, messages.Stalled
			want := messages.TaskDone
			if cancel {
				r.order(cancelling("weld"))
				want = messages.TaskCancelled
			}
			r.wait(3)
			v.silent, v.deaf = false, false
			r.wait(3)
			v.status = ""
			r.finish(messages.JobDone)
			if r.expect("weld", want, ""); cancel && r.starts["weld"] > 0 {
				t.Errorf("with the %s lost, it began all the same", lost)
			}
		}
	}
}

func TestEndedTasksAndAnswersDoNotPileUp(t *testing.T) {
	config := carts(1, []task.Task{workAt("own", 5, 5, 0)})
	config.Strategy = "dispatch"
	r := newRig(t, config)
	const n = 2 * request.KeptAnswers
	for i := range n {
		r.order(adding(workAt(fmt.Sprint("order-", i), 5+float64(i)/1e4, 5, 0)))
		r.wait(0.4)
	}
	r.finish(messages.JobDone)
	r.restart(true)
	m := r.finish(messages.JobDone)
	if m.Counts.Done != n+1 || m.Tasks[0].ID != "own" || len(r.retained) > book.KeptTasks*6/5 || len(r.store) > book.KeptTasks*6/5+request.KeptAnswers {
		t.Errorf("counts %+v, first %v, %d retained, %d records", m.Counts, m.Tasks[0], len(r.retained), len(r.store))
	}
}

func TestVehiclesIsUnderstoodAndOtherKeysAreNamed(t *testing.T) {
	type object = map[string]any
	r := newRig(t, carts(2, nil))
	send := func(request object) *messages.Answer {
		m, err := messages.Decode(messages.RequestTopic, messages.Marshal(request))
		if err != nil {
			t.Fatal(err)
		}
		return r.ask(*m.(*messages.Request))
	}
	at := []float64{4, 6} // nearer to cart-2
	a := send(object{"action": "add", "source": "mes", "tasks": []object{
		{"id": "one", "at": at, "work": 3, "vehicles": []string{"cart-1"}, "colour": object{"level": 1}},
		{"id": "two", "at": at, "release": 30, "by": []object{{"vehicle": "cart", "seconds": 1}}},
	}})
	for _, key := range []string{"source", "tasks.colour", "tasks.by.seconds"} {
		if !a.Accepted || !strings.Contains(a.Reason, key) || strings.Contains(a.Reason, "vehicles") {
			t.Errorf("for %s, answered %+v", key, a)
		}
	}
	if done := r.finish(messages.JobDone).Tasks[0]; done.Vehicle != "cart-1" || done.Finish-done.Start < 2.9 {
		t.Errorf("did %+v", done)
	}
	for _, bad := range []any{[]string{}, []string{"crane"}, "crane", 7} {
		if a := send(object{"action": "add", "tasks": []object{{"id": "bad", "at": at, "vehicles": bad}}}); a.Accepted {
			t.Errorf("accepted the vehicles %v", bad)
		}
	}
	a = send(object{"action": "close", "area": object{"id": "wet", "circle": at, "radius": 1, "until": 9}})
	if !a.Accepted || !strings.HasSuffix(a.Reason, ": area.until") {
		t.Errorf("answered %+v", a)
	}
}
