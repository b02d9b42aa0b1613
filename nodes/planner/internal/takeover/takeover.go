// Package takeover deals with other planners, earlier or still running. Package
// election decides who leads; this one takes over what the other has done.
//
// Whoever follows another planner gives no permit until the audit has ended,
// that is until every vehicle on the floor has said what it was permitted.
package takeover

import (
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/election"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
	"github.com/takt-fleet/takt/nodes/planner/internal/floor"
	"github.com/takt-fleet/takt/nodes/planner/internal/job"
)

// Takeover is what is known of other planners.
type Takeover struct {
	job      *job.Job
	fleet    *fleet.Fleet
	floor    *floor.Floor
	book     *book.Book
	election *election.Planner

	// The latest word of another planner on the job, and on each open task.
	jobHeard  messages.Order
	taskHeard map[*book.Task]messages.Order
}

// New begins a life of the planner, and gives the job its epoch. The store must have been read.
func New(j *job.Job, vehicles *fleet.Fleet, obstacles *floor.Floor, tasks *book.Book, boot int64) *Takeover {
	past := &election.Past{Epoch: j.Epoch, Lineage: j.Lineage, Copied: j.Copied}
	t := &Takeover{
		job: j, fleet: vehicles, floor: obstacles, book: tasks,
		election:  election.NewPlanner(boot, past),
		taskHeard: map[*book.Task]messages.Order{},
	}
	t.recordLife()
	return t
}

// recordLife has the present epoch and lineage stored, and numbers messages in that epoch.
func (t *Takeover) recordLife() {
	j := t.job
	j.Epoch = t.election.Epoch()
	j.Lineage = t.election.Lineage()
	if j.Order.Epoch != j.Epoch {
		j.Order = messages.Order{Epoch: j.Epoch}
	}
	j.Due.SaveJob = true
}

// StandsBy reports whether this planner leaves the fleet to another.
func (t *Takeover) StandsBy() bool { return t.election.StandsBy() }

// SecondIsRunning reports whether another planner stands by for this one.
func (t *Takeover) SecondIsRunning() bool { return t.election.SecondIsRunning(t.job.Now) }

// Obeyed notes that a vehicle has confirmed a route of this life.
func (t *Takeover) Obeyed() { t.election.Obeyed() }

// Notice takes note of an epoch that shows in a message.
func (t *Takeover) Notice(epoch int64) {
	if first := t.election.Notice(epoch); first {
		t.fleet.FreezeRemovals()
	}
}

// HearFloor takes a messages.Floor as its planner's heartbeat.
func (t *Takeover) HearFloor(m *messages.Floor) {
	if foreign := t.election.HearHeartbeat(t.job.Now, t.job.Booted, m.Epoch); foreign {
		t.fleet.FreezeRemovals()
	}
}

// Decide acts on the election, once a step.
func (t *Takeover) Decide() {
	switch t.election.Decide(t.job.Now) {
	case election.GivesWay:
		t.job.Out.Note("another planner is running, with a later epoch: this one stands by")
	case election.TakesOver:
		t.job.Out.Note("the other planner is gone: this one takes over")
		t.beginAudit()
	case election.Audits:
		t.beginAudit()
	}
}

func (t *Takeover) beginAudit() {
	t.recordLife()
	t.job.Preceded = true
	t.job.Auditing = true
	t.job.Due.Solve = true
	t.job.Due.Sweep = true
	for _, v := range t.book.Assignees {
		v.SetAudited(false)
		t.book.Withdraw(v)
		v.AskAgain()
	}
}

// Audit ends the wait for the vehicles' word. With no sign of another planner,
// those that are not heard are not waited for long.
func (t *Takeover) Audit() {
	if !t.job.Auditing {
		return
	}
	skipSilent := !t.job.Preceded && t.fleet.StartWaitOver()
	for _, v := range t.fleet.Vehicles {
		accountedFor := v.Audited || t.fleet.OffFloor(v.ID)
		skipped := skipSilent && (!v.Located() || v.Unheard())
		if !accountedFor && !skipped {
			return
		}
	}
	t.job.Auditing = false
	t.election.Audited()
	t.recordLife()
	clear(t.taskHeard)
}

// HearJob takes over from another planner's account what operators have said,
// the job clock, and the finished tasks.
func (t *Takeover) HearJob(m *messages.Job) {
	j := t.job
	t.Notice(m.Epoch)
	if !t.countsAsNews(m) {
		return
	}
	t.jobHeard = m.Order
	if m.Time > j.Time() && !j.SharedClock {
		j.StartAt(m.Time)
	}
	if m.PlannedMakespan > 0 {
		j.SetFirstPlan(m.PlannedMakespan, m.Rounds, m.Regret)
	}
	for _, done := range m.Tasks {
		if task := t.book.Tasks.Find(done.ID); task != nil && !task.Ended() {
			t.book.InheritEnd(task, &messages.TaskState{State: messages.TaskDone, Vehicle: done.Vehicle, Start: done.Start, Finish: done.Finish, Stops: done.Stops, Late: done.Late})
			delete(t.taskHeard, task)
		}
	}
	j.InheritChargers(m.Chargers)
	t.fleet.TakeOver(m)
	t.floor.Inherit(m.Closed, m.OutOfService)
	j.Due.SaveJob = true
	j.FloorChanged()
}

func (t *Takeover) countsAsNews(m *messages.Job) bool {
	if !t.election.Foreign(m.Epoch) || !m.After(t.jobHeard) {
		return false
	}
	// A lower epoch counts only as a predecessor's, which the broker has kept.
	auditDue := t.job.Resumed && t.election.Unaudited()
	fromPredecessor := (t.job.Auditing || auditDue) && t.job.Uptime() < election.PlannerGone
	return m.Epoch >= t.election.Epoch() || fromPredecessor
}

// HearTask takes over a task from another planner's account of it.
func (t *Takeover) HearTask(m *messages.TaskState) {
	if !t.election.Foreign(m.Epoch) {
		return
	}
	t.Notice(m.Epoch)
	theirs := new(m.Task.Task())
	task := t.book.Tasks.Find(m.Task.ID)
	if task == nil && (t.job.Auditing || t.election.IsNews(m.Epoch)) {
		task = t.book.Tasks.Add(theirs)
	}
	if task == nil || !m.After(t.taskHeard[task]) {
		return
	}
	if !task.SameTask(theirs) {
		return
	}
	t.taskHeard[task] = m.Order
	t.book.Inherit(task, m)
	if task.Ended() {
		delete(t.taskHeard, task)
	}
}
