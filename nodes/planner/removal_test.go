package planner

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
)

// answerRemovals plays a coordinator of the given life that gives every removal
// the same outcome, or none.
func (r *rig) answerRemovals(epoch int64, outcome string) {
	r.judge = func(m *messages.Traffic) {
		m.Epoch, m.Features = epoch, messages.FeatureRemovals
		if r.floor == nil || outcome == "" {
			return
		}
		for _, stamp := range r.floor.Removals {
			m.Removals = append(m.Removals, messages.RemovalOutcome{Removal: stamp, Outcome: outcome})
		}
	}
}

func removing(id string) messages.Request {
	return messages.Request{Action: messages.RemoveDead, Vehicle: id}
}

func (r *rig) hasAlarm(text string) bool {
	return slices.ContainsFunc(r.planner.Job().Alarms, func(a messages.Alarm) bool { return strings.Contains(a.Text, text) })
}

func TestARemovalKeepsItsStamp(t *testing.T) {
	r := newRig(t, carts(2, nil))
	r.answerRemovals(1, "")
	r.wait(2)
	v := r.puppets[0]
	v.silent = true
	lastSeq := v.state.Seq
	r.wait(2)
	r.order(removing(v.ID))
	first := r.floor.Removals[0]
	if first.Traffic.Epoch != 1 || first.Boot != v.state.Boot || first.Seq != lastSeq || !r.floor.Features.Has(messages.FeatureRemovals) {
		t.Fatalf("sent %+v", r.floor)
	}
	r.answerRemovals(2, "")
	r.wait(2)
	renewed := r.floor.Removals[0]
	if renewed.Traffic.Epoch != 2 {
		t.Fatalf("a fresh word that nobody answered is still %+v", renewed)
	}
	kept := func(after string) {
		t.Helper()
		r.wait(7)
		if !slices.Equal(r.floor.Removals, []messages.Removal{renewed}) {
			t.Fatalf("after %s, %+v became %+v", after, renewed, r.floor.Removals)
		}
	}
	r.answerRemovals(2, messages.RemovalVoid)
	kept("an answer")
	r.answerRemovals(3, "")
	kept("a new coordinator")
	r.restart(true)
	kept("a restart")
	r.restart(false)
	kept("a takeover")
	r.order(removing(v.ID))
	if r.floor.Removals[0].Traffic.Epoch != 3 {
		t.Fatalf("the repeated word is %+v", r.floor.Removals)
	}
	renewed = r.floor.Removals[0]
	r.wait(fleet.RestampWithin)
	r.answerRemovals(4, "")
	kept("a minute")
}

// outdatedRemoval returns a rig whose planner has come back on a store in which
// the vehicle that now works is removed.
func outdatedRemoval(t *testing.T) (*rig, *puppet) {
	r := newRig(t, carts(2, nil))
	r.answerRemovals(1, "")
	v := r.puppets[0]
	r.wait(1)
	r.order(removing(v.ID))
	old := maps.Clone(r.store)
	r.restart(true)
	r.order(messages.Request{Action: messages.RestoreToUse, Vehicle: v.ID})
	r.order(adding(workAt("weld", 2, 6, 100)))
	r.until("it works", func() bool { return v.state.Work.Running() })
	r.wait(1)
	delete(r.retained, messages.JobTopic.Path("test", ""))
	r.store = old
	r.restart(true)
	return r, v
}

func TestAnInheritedRemovalWaitsForTheCoordinator(t *testing.T) {
	r, v := outdatedRemoval(t)
	v.silent = true
	r.answerRemovals(1, messages.RemovalVoid)
	r.wait(40)
	if r.starts["weld"] != 1 || !r.hasAlarm("repeat `takt vehicle remove "+v.ID) {
		t.Fatalf("begun %d times, with the alarms %v", r.starts["weld"], r.planner.Job().Alarms)
	}
	v.status = messages.Broken
	r.answerRemovals(1, messages.RemovalFollowed)
	r.finish(messages.JobDone)
}

func TestAnOutdatedRemovalIsDropped(t *testing.T) {
	for _, released := range []bool{false, true} {
		r, _ := outdatedRemoval(t)
		r.answerRemovals(1, messages.RemovalOutdated)
		if released {
			r.judge = nil
		}
		r.finish(messages.JobDone)
		if len(r.floor.Removed) > 0 || r.starts["weld"] != 1 {
			t.Errorf("released %v: removed %v, begun %d times", released, r.floor.Removed, r.starts["weld"])
		}
	}
}

func TestAnUnlistedOrVoidlyRemovedVehicleBlocksTheWay(t *testing.T) {
	for _, id := range []string{"stray", "cart-2"} {
		r := newRig(t, carts(2, nil))
		outcome := messages.RemovalVoid
		judge := func(m *messages.Traffic) {
			m.Features = messages.FeatureRemovals
			for _, stamp := range r.floor.Removals {
				m.Removals = append(m.Removals, messages.RemovalOutcome{Removal: stamp, Outcome: outcome})
			}
			if outcome == messages.RemovalFollowed {
				return
			}
			body := messages.ForbiddenOf(id, []geom.Shape{geom.Disc(geom.Vec{X: 20, Y: 20}, 1)})
			m.Obstacles = []messages.Obstruction{{Forbidden: body, Reason: messages.Unlisted}}
			m.Unlisted = []string{"stray"}
		}
		r.wait(2)
		r.judge = judge
		r.wait(1)
		r.order(removing(id))
		r.order(adding(workAt("weld", 20, 20, 1)))
		r.restart(true)
		r.wait(5)
		r.expect("weld", messages.TaskBlocked, id+" blocks the way")
		if !slices.Equal(r.floor.Removed, []string{id}) {
			t.Fatalf("removed %v", r.floor.Removed)
		}
		outcome = messages.RemovalFollowed
		r.finish(messages.JobDone)
		if slices.Contains(r.floor.Removed, "stray") {
			t.Error("the removal outlives the unlisted vehicle")
		}
	}
}

func TestATaskStaysWithAVehicleThatIsDeletedFromTheScenario(t *testing.T) {
	for _, end := range []string{"removed", "listed again", "listed again after a lost store"} {
		tasks := []task.Task{workAt("weld", 5, 6, 20)}
		r := newRig(t, carts(2, tasks))
		v := r.permitted("weld")
		r.until("it works", func() bool { return v.state.Work.Running() })
		r.wait(1)
		v.silent = true
		r.config = carts(1, tasks)
		r.restart(!strings.HasSuffix(end, "lost store"))
		r.wait(10)
		r.restart(true)
		r.finish(messages.JobIncomplete)
		r.wait(2)
		r.expect("weld", messages.TaskBlocked, "cart-2, which is not in the scenario")
		if end == "removed" {
			v.status = messages.Broken
			r.order(removing(v.ID))
		} else {
			v.silent, r.config = false, carts(2, tasks)
			r.restart(true)
		}
		r.finish(messages.JobDone)
	}
}
