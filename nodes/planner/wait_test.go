package planner

import (
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
)

func TestEveryLongWaitHasAReason(t *testing.T) {
	tasks := []task.Task{workAt("a", 4, 6, 200), workAt("b", 6, 6, 200), workAt("c", 8, 6, 200)}
	eachStrategy(t, carts(1, tasks), func(t *testing.T, r *rig) {
		r.wait(70)
		m := r.retained[messages.JobTopic.Path("test", "")].Body.(*messages.Job)
		if len(m.Waits) != 3 || len(m.Alarms)+len(m.Unfinished) > 0 || m.Waits[0].Reason != "cart-1 is working on it" {
			t.Fatalf("the job is %+v", m)
		}
		if reason := m.Waits[2].Reason; !strings.Contains(reason, "behind task") && !strings.Contains(reason, "backlog") {
			t.Errorf("the last task: %s", reason)
		}
	})
}

func TestAWaitThatNoProgressExplainsRaisesAnAlarm(t *testing.T) {
	r := newRig(t, carts(1, []task.Task{workAt("far", 50, 30, 1)}))
	r.wait(2)
	r.order(messages.Request{Action: messages.Pause})
	r.wait(50)
	if r.hasAlarm("") {
		t.Fatalf("too early: %v", r.planner.Job().Alarms)
	}
	r.wait(15)
	if !r.hasAlarm("the fleet is paused") {
		t.Fatalf("the alarms are %v", r.planner.Job().Alarms)
	}
	r.puppets[0].status = messages.Waiting
	r.judge = func(m *messages.Traffic) {
		m.Vehicles = []messages.Progress{{Vehicle: "cart-1", Arrival: -1, Reason: "has no way"}}
	}
	r.order(messages.Request{Action: messages.Resume})
	r.wait(65)
	want := messages.Wait{Task: "far", Reason: "cart-1 has no way"}
	if m := r.planner.Job(); !r.hasAlarm("task far has not got on") || !slices.Contains(m.Waits, want) {
		t.Fatalf("the job is %+v", m)
	}
	r.puppets[0].status = ""
	r.wait(1)
	if r.hasAlarm("") {
		t.Errorf("left over: %v", r.planner.Job().Alarms)
	}
}
