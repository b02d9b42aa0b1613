package report

import (
	"slices"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
)

// Conclude ends the job when nothing more can be done and the fleet is at rest,
// and opens it again when there is work, or a vehicle that was cut off drives home.
func (r *Reporter) Conclude() {
	j, tasks := r.job, &r.book.Tasks
	if j.Ended {
		drivesHome := func(v *book.Assignee) bool { return v.Driving() && !v.AtHome() && !r.Energy.OutCharging(v) }
		if tasks.Doable() > 0 || slices.ContainsFunc(r.book.Assignees, drivesHome) {
			j.Reopen()
		}
		return
	}
	hopeMayReturn := tasks.Hopeless > 0 && r.assigner.SolvePending()
	if tasks.Doable() > 0 || !j.Started || j.Auditing || hopeMayReturn {
		return
	}
	makespan := 0.0
	for _, v := range r.book.Assignees {
		if v.Availability == fleet.Removed {
			continue
		}
		if !atRest(v) || (v.Progress.CutOff && r.floor.AwaitsDevice()) || r.Energy.DelaysEnd(v) {
			return
		}
		makespan = max(makespan, v.JobTime(v.State.Moved))
	}
	for _, t := range tasks.Ended {
		makespan = max(makespan, t.Finish)
	}
	j.End(makespan)
	j.Out.Note("the job is %s after %.1f s", r.Status(), makespan)
}

// atRest reports whether a vehicle has got as far as it will.
func atRest(v *book.Assignee) bool {
	if !v.Located() {
		return false
	}
	still := v.State.Moved < v.State.Time
	homeOrCutOff := v.AtHome() || v.Progress.CutOff
	if v.Availability == fleet.Outdated {
		return still
	}
	switch v.State.Status {
	case messages.Broken:
		return still || v.Unheard()
	case messages.Idle:
		return v.FollowsLatestRoute() && homeOrCutOff
	case messages.Paused, messages.Stalled:
		return v.FollowsLatestRoute() && still && v.AtHome()
	case messages.Waiting: // with a load that it cannot deliver
		return v.FollowsLatestRoute() && len(v.InHand) > 0 && homeOrCutOff
	}
	return false
}
