package book

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/job"
)

// The keys of the records, each followed by an id.
const (
	taskKey  = "task/"
	routeKey = "route/"
)

type taskRecord struct {
	State      messages.TaskState `json:"state"`
	Number     int64              `json:"number"`
	Permit     string             `json:"permit,omitempty"`
	Former     string             `json:"former,omitempty"`
	Started    bool               `json:"started,omitempty"`
	Cancelling bool               `json:"cancelling,omitempty"`
	Failures   int                `json:"failures,omitempty"`
	Unloading  bool               `json:"unloading,omitempty"`
}

// routeRecord only saves solving afresh: it may name tasks that have moved on.
type routeRecord struct {
	Tasks []string `json:"tasks"`
}

func (b *Book) saveRoute(v *Assignee) {
	var r routeRecord
	for _, t := range v.Route {
		r.Tasks = append(r.Tasks, t.ID)
	}
	b.job.Store(routeKey+v.ID, r)
}

// Save records the tasks that this step has changed. It also forgets the oldest
// ended ones, and returns those.
func (b *Book) Save() (forgotten []*Task) {
	for _, t := range b.Tasks.takeUnsaved() {
		b.job.Store(taskKey+t.ID, taskRecord{
			State: t.Message(), Number: t.number, Permit: t.Permit, Former: t.formerPermit,
			Started: t.Started, Cancelling: t.cancelling, Failures: t.failures, Unloading: t.unloading,
		})
	}
	forgotten = b.Tasks.prune()
	for _, t := range forgotten {
		*counter(&b.job.Pruned, t.FinalState)++
		b.job.Due.SaveJob = true
		b.job.Erase(taskKey + t.ID)
	}
	return forgotten
}

// Restore takes up the tasks and routes where the records leave them. The job's
// record must have been read.
func (b *Book) Restore(stored map[string][]byte) error {
	counts, pruned := &b.Tasks.Counts, b.job.Pruned
	counts.Done = pruned.Done
	counts.Cancelled = pruned.Cancelled
	counts.Failed = pruned.Failed
	_, records, err := job.Read[taskRecord](stored, taskKey)
	if err != nil {
		return err
	}
	slices.SortStableFunc(records, func(a, b *taskRecord) int { return cmp.Compare(a.Number, b.Number) })
	for _, r := range records {
		if err := b.restoreTask(r); err != nil {
			return err
		}
	}
	b.Tasks.takeUnsaved() // the store has them all
	return b.restoreRoutes(stored)
}

func (b *Book) restoreTask(r *taskRecord) error {
	m := &r.State
	if err := messages.Validate(m); err != nil {
		return job.Damaged(taskKey+m.Task.ID, err)
	}
	t := b.Tasks.Find(m.Task.ID)
	if t == nil {
		b.Tasks.nextNumber = max(b.Tasks.nextNumber, r.Number)
		t = b.Tasks.add(new(m.Task.Task()), Added)
	}
	t.formerPermit = r.Former
	t.Started = r.Started
	t.Start = m.Start
	t.cancelling = r.Cancelling
	t.failures = r.Failures
	t.unloading = r.Unloading
	t.inheritPlan(m)
	if isFinal(m.State) {
		b.InheritEnd(t, m)
		return nil
	}
	if r.Permit == "" {
		return nil
	}
	t.Task = new(m.Task.Task()) // as it was permitted, whatever the scenario says now
	switch v := b.Assignee(m.Vehicle); {
	case v == nil:
		b.strand(t, m.Vehicle, r.Permit)
	case v.Held != nil:
		return fmt.Errorf("task %q is in the hands of %q, which has another", t.ID, m.Vehicle)
	default:
		if r.Permit == unknownPermit { // it was unlisted when the others answered
			v.SetAudited(false)
		}
		b.grant(v, t, r.Permit)
		if t.cancelling {
			b.Withdraw(v)
		}
	}
	return nil
}

func (b *Book) restoreRoutes(stored map[string][]byte) error {
	ids, records, err := job.Read[routeRecord](stored, routeKey)
	for i, r := range records {
		v := b.Assignee(ids[i])
		for _, id := range r.Tasks {
			t := b.Tasks.Find(id)
			if v == nil || t == nil || t.Ended() || t.Assignee != nil {
				continue
			}
			if _, allowed := t.WorkFor(v.Spec); allowed {
				t.Assignee = v
				v.Route = append(v.Route, t)
				b.Tasks.admit(t)
				b.Tasks.recount(t)
			}
		}
	}
	b.Routed = len(records) > 0
	return err
}
