package planner

import (
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
)

// failWork runs until the one puppet does work of a kind, and lets that fail.
func failWork(t *testing.T, kind string) (*rig, *puppet) {
	r := newRig(t, carts(1, []task.Task{carry("box", 5, 6, 20, 6)}))
	v := r.puppets[0]
	r.until("it works", func() bool { return v.state.Work.Running() && v.state.Work.Kind == kind })
	work := *v.state.Work
	work.State = messages.WorkFailed
	v.state.Work, v.load = &work, nil
	r.wait(3)
	return r, v
}

func TestADriveThatSensesItsLoadSettlesTheDoubt(t *testing.T) {
	r, v := failWork(t, messages.KindLoad)
	r.expect("box", messages.TaskBlocked, "its load may be on cart-1")
	v.state.Load = messages.LoadEmpty
	r.finish(messages.JobDone)
}

func TestAReleasedControllerIsNotToldToCarryOn(t *testing.T) {
	r, v := failWork(t, messages.KindLoad)
	a := r.ask(messages.Request{Action: messages.DeclareLoad, Vehicle: v.ID, Load: messages.LoadOnBoard})
	r.wait(30)
	if a.Accepted || !strings.Contains(a.Reason, "too old") || r.starts["box"] != 1 {
		t.Fatalf("answered %+v, and begun %d times", a, r.starts["box"])
	}
}

func TestAfterAFailedDropAVehicleGetsNoWorkUntilItIsEmpty(t *testing.T) {
	r, v := failWork(t, messages.KindUnload)
	r.expect("box", messages.TaskFailed, "perhaps with the load on board")
	r.order(adding(carry("next", 5, 6, 20, 6)))
	r.order(messages.Request{Action: messages.DeclareLoad, Vehicle: v.ID, Load: messages.LoadOnBoard})
	r.restart(true)
	r.wait(40)
	if r.starts["next"] > 0 || !r.hasAlarm("take it off") {
		t.Fatalf("the job is %+v", r.planner.Job())
	}
	r.order(messages.Request{Action: messages.DeclareLoad, Vehicle: v.ID, Load: messages.LoadEmpty})
	r.until("the next is done", func() bool { return r.finishes["next"] == 1 })
}
