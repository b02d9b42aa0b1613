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
	Stopwise   bool               `json:"stopwise,omitempty"`
	Confirmed  bool               `json:"confirmed,omitempty"`
	Abandoning bool               `json:"abandoning,omitempty"`
	Changed    bool               `json:"changed,omitempty"`
}

// routeRecord only saves solving afresh: it may name tasks that have moved on.
type routeRecord struct {
	Tasks []string `json:"tasks"`
	// Stops has an index for each of Tasks. Without it, each stands for all its stops.
	Stops []int `json:"stops,omitempty"`
}

func (v *Assignee) saveRoute() {
	var r routeRecord
	for _, s := range v.Route {
		r.Tasks = append(r.Tasks, s.Task.ID)
		r.Stops = append(r.Stops, s.Index)
	}
	v.job.Store(routeKey+v.ID, r)
}

// Save records the tasks that this step has changed. It also forgets the oldest
// ended ones, and returns those.
func (b *Book) Save() (forgotten []*Task) {
	for _, t := range b.Tasks.takeUnsaved() {
		b.job.Store(taskKey+t.ID, taskRecord{
			State: t.Message(), Number: t.number, Permit: t.Permit, Former: t.formerPermit,
			Started: t.Started, Cancelling: t.cancelling, Failures: t.failures, Unloading: t.unloading(),
			Stopwise: t.stopwise, Confirmed: t.confirmed, Abandoning: t.abandoning, Changed: t.changed,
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
		if err := (restorer{b}).restoreTask(r); err != nil {
			return err
		}
	}
	b.Tasks.takeUnsaved() // the store has them all
	return restorer{b}.restoreRoutes(stored)
}

// restorer fills a new book from the records.
type restorer struct{ *Book }

func (b restorer) restoreTask(r *taskRecord) error {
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
	t.cancelling = r.Cancelling
	t.abandoning = r.Abandoning
	t.failures = r.Failures
	t.stopwise = r.Stopwise
	t.inheritNotes(m)
	stored := m.Task.Task()
	if r.Changed {
		b.Change(t, stored.Priority, stored.Due)
	}
	if isFinal(m.State) {
		b.InheritEnd(t, m)
		return nil
	}
	if r.Permit == "" && !r.Started {
		return nil
	}
	t.define(&stored) // as it was permitted, whatever the scenario says now
	if r.Started {
		t.inheritProgress(m)
		t.confirmed = r.Confirmed
	}
	if r.Unloading && t.Made == 0 { // a record without the times of stops
		t.passStop(t.Start)
		t.beginStop(t.Start)
	}
	return b.restoreHold(t, m.Vehicle, r.Permit)
}

// restoreHold puts a task back in a vehicle's hands.
func (b restorer) restoreHold(t *Task, vehicle, permit string) error {
	v := b.Assignee(vehicle)
	if v == nil {
		b.strand(t, vehicle, permit)
		return nil
	}
	if permit == unknownPermit { // it was unlisted when the others answered
		v.SetAudited(false)
	}
	switch betweenStops := t.stopwise && t.Started && !t.Begun; {
	case permit == "" || permit == unknownPermit && betweenStops:
		b.hand(v, t, t.stopwise)
		b.revoke(t)
	case v.Held != nil:
		return fmt.Errorf("task %q is in the hands of %q, which has another", t.ID, vehicle)
	default:
		b.grant(v, t, permit, t.stopwise)
		b.pursueCancel(t)
	}
	return nil
}

func (b restorer) restoreRoutes(stored map[string][]byte) error {
	ids, records, err := job.Read[routeRecord](stored, routeKey)
	for i, r := range records {
		v := b.Assignee(ids[i])
		if v == nil {
			continue
		}
		v.Route, _ = v.arrange(r.stops(&b.Tasks, v))
		for _, t := range v.Tasks() {
			t.Assignee = v
			b.Tasks.admit(t)
			b.Tasks.recount(t)
		}
	}
	b.Routed = len(records) > 0
	return err
}

// stops returns the record's stops, but for those of tasks that are gone or are another vehicle's.
func (r *routeRecord) stops(tasks *List, v *Assignee) (stops []Stop) {
	for i, id := range r.Tasks {
		switch t := tasks.Find(id); {
		case t == nil || t.Assignee != nil && t.Assignee != v:
		case i < len(r.Stops):
			stops = append(stops, Stop{t, r.Stops[i]})
		default:
			stops = append(stops, t.Remaining()...)
		}
	}
	return stops
}
