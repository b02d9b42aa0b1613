// Package report gives the account of the job: its status and its end, the
// tasks' states, and the waits and alarms.
//
// Nothing waits without a reason that the operator can see. Of the other parts
// it changes only the job's end, and which task states are still to be sent.
package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/assigner"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/energy"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
	"github.com/takt-fleet/takt/nodes/planner/internal/floor"
	"github.com/takt-fleet/takt/nodes/planner/internal/job"
	"github.com/takt-fleet/takt/nodes/planner/internal/takeover"
)

const (
	// jobHeartbeat, in s, keeps the retained Job alive through a broker's restart.
	jobHeartbeat = 5.0
	// minJobGap is the least seconds between Jobs, which only people read.
	minJobGap = 1.0
	// tasksPerJobSecond spaces out the Jobs of a large fleet, which are long.
	tasksPerJobSecond = 500
	// The most tasks that a published Job lists, to fit in a message: of each
	// kind while it runs, and finished ones at its end.
	listedRunning, listedAtEnd = 5000, 50_000
	// taskStatesPerStep keeps a flood of tasks from crowding out routes.
	taskStatesPerStep = 200
)

// Reporter publishes what the other parts know.
type Reporter struct {
	Energy *energy.Manager

	job      *job.Job
	fleet    *fleet.Fleet
	floor    *floor.Floor
	book     *book.Book
	assigner *assigner.Assigner
	takeover *takeover.Takeover
	strategy string

	sentAt  float64 // when the Job was last published
	changed bool    // since then
	endSent bool    // it said that the job has ended

	progress progress
}

// New returns a reporter that has published nothing.
func New(j *job.Job, vehicles *fleet.Fleet, obstacles *floor.Floor, tasks *book.Book, a *assigner.Assigner, t *takeover.Takeover, strategy string) *Reporter {
	n := len(vehicles.Vehicles)
	return &Reporter{
		job: j, fleet: vehicles, floor: obstacles, book: tasks, assigner: a, takeover: t, strategy: strategy,
		sentAt:   math.Inf(-1),
		progress: progress{activeAt: make([]float64, n), freeAt: make([]float64, n)},
	}
}

// Postpone holds the next Job back as if one had just been published.
func (r *Reporter) Postpone() { r.sentAt = r.job.Now }

// JobChanged has the next Job published before its heartbeat is due.
func (r *Reporter) JobChanged() { r.changed = true }

// Status returns one of messages.JobRunning, JobDone and JobIncomplete.
func (r *Reporter) Status() string {
	tasks := &r.book.Tasks
	switch {
	case !r.job.Ended:
		return messages.JobRunning
	case tasks.Hopeless > 0 || tasks.Counts.Failed > r.job.Pruned.Failed:
		return messages.JobIncomplete
	}
	return messages.JobDone
}

// Job returns the present account of the job.
func (r *Reporter) Job() *messages.Job {
	j := r.job
	m := &messages.Job{
		Order: j.Order, Status: r.Status(), Strategy: r.strategy, Time: j.Time(),
		Makespan: j.Makespan, PlannedMakespan: j.PlannedMakespan, Replans: j.Replans, Rounds: j.Rounds, Regret: j.Regret,
		Counts: r.book.Tasks.Counts, Closed: r.floor.Closed, OutOfService: r.floor.OutOfService, Removals: r.fleet.Removals(), Paused: r.fleet.Paused,
		Alarms: r.alarms(), Waits: r.waits(), Bottlenecks: r.assigner.Bottlenecks(), Chargers: r.Energy.Chargers(),
	}
	for _, v := range r.book.Assignees {
		a := v.Assignment()
		a.Energy = r.Energy.Account(v)
		for _, t := range v.Tasks() {
			a.Route = append(a.Route, messages.Planned{Task: t.ID, Start: t.Expected.Start, Finish: t.Expected.Finish})
		}
		m.Vehicles = append(m.Vehicles, a)
		m.ExpectedEnd = max(m.ExpectedEnd, r.assigner.ExpectedHome(v))
	}
	if j.Ended {
		m.ExpectedEnd = m.Makespan
	} else if r.assigner.HasBacklog() { // the routes do not hold all tasks yet
		m.ExpectedEnd = max(m.ExpectedEnd, m.PlannedMakespan)
	}
	r.listTasks(m)
	return m
}

// listTasks enters the tasks that are done, and those that cannot be.
func (r *Reporter) listTasks(m *messages.Job) {
	m.Tasks = slices.Grow(m.Tasks, len(r.book.Tasks.Ended))
	for _, t := range r.book.Tasks.Ended {
		switch t.FinalState {
		case messages.TaskDone:
			m.Tasks = append(m.Tasks, messages.Finished{ID: t.ID, Vehicle: t.Assignee.ID, Start: t.Start, Finish: t.Finish, Stops: t.Periods, Late: t.Late})
		case messages.TaskFailed:
			m.Unfinished = append(m.Unfinished, messages.Unfinished{ID: t.ID, Reason: cmp.Or(t.Reason, "it has failed")})
		}
	}
	slices.SortStableFunc(m.Tasks, func(a, b messages.Finished) int { return cmp.Compare(a.Finish, b.Finish) })
	for _, t := range r.book.Tasks.Open {
		if !t.Ended() && t.Reason != "" {
			m.Unfinished = append(m.Unfinished, messages.Unfinished{ID: t.ID, Reason: t.Reason})
		}
	}
	for _, t := range r.book.Stranded() {
		m.Unfinished = append(m.Unfinished, messages.Unfinished{ID: t.ID, Reason: t.Reason})
	}
}

// Publish sends the tasks that have changed, and the job if that is due.
func (r *Reporter) Publish() {
	j := r.job
	for _, t := range r.book.Tasks.TakeUnsent(taskStatesPerStep) {
		m := t.Message()
		m.Order = j.NextOrder()
		j.Out.Send(messages.TaskTopic, t.ID, &m)
		r.changed = true
	}
	if j.Now-r.sentAt < r.jobGap()-j.Tick/2 {
		return
	}
	mostFinished := listedRunning
	if j.Ended {
		mostFinished = listedAtEnd
	}
	m := r.Job()
	m.Order = j.NextOrder()
	m.Tasks = m.Tasks[max(len(m.Tasks)-mostFinished, 0):]
	m.Unfinished = m.Unfinished[:min(len(m.Unfinished), listedRunning)]
	j.Out.Send(messages.JobTopic, "", m)
	if j.Due.SaveWithReport {
		j.Due.SaveJob = true
		j.Due.SaveWithReport = false
	}
	r.sentAt = j.Now
	r.changed = false
	r.endSent = j.Ended
}

// jobGap returns the seconds from the last Job to the next.
func (r *Reporter) jobGap() float64 {
	if r.job.Ended != r.endSent {
		return minJobGap
	}
	listed := min(len(r.book.Tasks.Ended), listedRunning) + len(r.book.Tasks.Open)
	gap := max(minJobGap, float64(listed)/tasksPerJobSecond)
	if !r.changed {
		return max(gap, jobHeartbeat)
	}
	return gap
}
