package history

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/takt-fleet/takt/messages"
)

// Batch is what one step of the planner has to tell.
type Batch struct {
	Number int64      `json:"number"` // above that of every earlier batch
	Time   Instant    `json:"time"`
	Events []Event    `json:"events,omitempty"`
	Tasks  []Sighting `json:"tasks,omitempty"`
}

// Sighting is a task's state at one moment. It need not differ from the last.
type Sighting struct {
	Status     messages.TaskState `json:"status"`
	Origin     *Origin            `json:"origin,omitempty"` // if it has just been added
	StartedAt  Instant            `json:"started_at,omitempty"`
	FinishedAt Instant            `json:"finished_at,omitempty"`
	Lost       bool               `json:"lost,omitempty"`
}

// Write stores a batch, whole or not at all. A batch that is no later than the
// last one written is ignored, so it is safe to write one again after a crash.
func (h *History) Write(b *Batch) error {
	return h.update(func(w *writer) error {
		about := w.tx.Bucket(aboutBucket)
		if b.Number <= decodeKey(about.Get(lastBatchKey)) {
			return nil
		}
		for _, e := range b.Events {
			if err := w.add(&e, b.Time); err != nil {
				return err
			}
		}
		for i := range b.Tasks {
			if err := w.sight(&b.Tasks[i], b.Time); err != nil {
				return err
			}
		}
		return about.Put(lastBatchKey, encodeKey(b.Number))
	})
}

// add gives an event its time and id, and stores it.
func (w *writer) add(e *Event, now Instant) error {
	about := w.tx.Bucket(aboutBucket)
	e.Time = now
	e.ID = max(decodeKey(about.Get(lastEventKey))+1, int64(now))
	w.written = append(w.written, *e)
	return cmp.Or(events.put(w, e.ID, e), about.Put(lastEventKey, encodeKey(e.ID)))
}

// sight brings a task's row up to date, with an event if the task has got on.
func (w *writer) sight(s *Sighting, now Instant) error {
	id := s.Status.Task.ID
	old, key, err := w.findTask(id)
	if err != nil {
		return err
	}
	hasExpired := old == nil && s.FinishedAt != 0 && s.FinishedAt < w.oldestKept
	if hasExpired { // a quiet planner remembers its last tasks for longer than the history does
		return nil
	}
	t := follow(old, s, now)
	if old != nil {
		if bytes.Equal(messages.Marshal(old), messages.Marshal(t)) {
			return nil
		}
		if err := tasks.delete(w, key, old); err != nil {
			return err
		}
	}
	isNew := old == nil || s.Origin != nil
	if isNew || hasGotOn(&old.Status, &t.Status) {
		e := Event{Kind: KindTask, What: t.Status.State, Task: id, Vehicle: t.Status.Vehicle, Text: describe(&t.Status)}
		if isNew {
			e.User = t.Origin.User
			e.ordered = !t.Ended()
		}
		if err := w.add(&e, now); err != nil {
			return err
		}
		key = e.ID
		t.UpdatedAt = now
	}
	if w.isShared {
		w.sighted = append(w.sighted, taskRow{key, messages.Marshal(t)})
	}
	w.putLater(idsBucket, []byte(id), encodeKey(key))
	return tasks.put(w, key, t)
}

// follow returns a task's row after a sighting. old is nil if it had none.
func follow(old *Task, s *Sighting, now Instant) *Task {
	t := &Task{CreatedAt: min(now, cmp.Or(s.StartedAt, s.FinishedAt, now))}
	// A planner with a new store does the scenario's tasks once more.
	begunAnew := old != nil && old.Status.State == messages.TaskDone && s.Status.State != messages.TaskDone
	if old != nil && s.Origin == nil && !begunAnew {
		*t = *old
	}
	if s.Origin != nil {
		t.Origin = *s.Origin
	}
	if t.Status.Start != s.Status.Start {
		t.StartedAt = 0
	}
	if t.StartedAt == 0 && s.StartedAt != 0 {
		t.StartedAt = max(s.StartedAt, t.CreatedAt)
	}
	t.Status = s.Status
	t.Status.Order = messages.Order{}
	t.Lost = s.Lost
	if !t.Ended() {
		t.FinishedAt = 0
	} else if t.FinishedAt == 0 {
		t.FinishedAt = max(cmp.Or(s.FinishedAt, now), t.StartedAt, t.CreatedAt)
	}
	return t
}

// hasGotOn reports whether a change is worth an event. A change of plans is not.
func hasGotOn(before, after *messages.TaskState) bool {
	return before.State != after.State || describe(before) != describe(after)
}

// describe says what a task's state alone does not.
func describe(s *messages.TaskState) string {
	var parts []string
	if made := len(s.Stops.List()); made > 0 && !hasEnded(s.State) {
		parts = append(parts, fmt.Sprintf("stop %d is made", made))
	}
	if s.AwaitsConfirmation {
		parts = append(parts, "it awaits confirmation")
	}
	if s.Late {
		parts = append(parts, "it is late")
	}
	if s.Reason != "" {
		parts = append(parts, s.Reason)
	}
	return strings.Join(parts, "; ")
}

// SetAlarms says which alarms hold now. It writes an event for each that is new,
// and for each that no longer holds.
func (h *History) SetAlarms(alarms []messages.Alarm) error {
	now := h.Now()
	return h.update(func(w *writer) error {
		bucket := w.tx.Bucket(alarmsBucket)
		before, err := readAlarms(w.tx)
		holds := map[messages.Alarm]bool{}
		for _, a := range alarms {
			holds[a] = true
		}
		for _, e := range before {
			if a := (messages.Alarm{Vehicle: e.Vehicle, Text: e.Text}); !holds[a] {
				e.What = Cleared
				err = cmp.Or(err, w.add(&e, now), bucket.Delete(alarmKey(a)))
			}
		}
		for _, a := range alarms {
			if bucket.Get(alarmKey(a)) == nil {
				e := &Event{Kind: KindAlarm, What: Raised, Vehicle: a.Vehicle, Text: a.Text}
				err = cmp.Or(err, w.add(e, now), bucket.Put(alarmKey(a), messages.Marshal(e)))
			}
		}
		return err
	})
}

func alarmKey(a messages.Alarm) []byte {
	sum := sha256.Sum256(messages.Marshal(&a))
	return sum[:]
}

// expiryBatch is the most rows of a table that one call of Expire deletes, so
// that the planner's next write does not wait long.
const expiryBatch = 500

// Expire deletes some of the events and ended tasks that are older than the
// history keeps. It reports whether more are left.
func (h *History) Expire() (more bool, err error) {
	if err := h.trimShared(); err != nil {
		return false, err
	}
	query := Query{Until: h.oldestKept(), Limit: expiryBatch}
	old, _, err := h.Events(query)
	if err != nil || len(old) == 0 { // a task expires with its last event
		return false, err
	}
	return len(old) == expiryBatch, h.update(func(w *writer) error {
		for i := range old {
			if err := w.expire(&old[i]); err != nil {
				return err
			}
		}
		return w.tx.Bucket(aboutBucket).Put(expiredKey, encodeKey(old[len(old)-1].ID))
	})
}

func (w *writer) expire(e *Event) error {
	if err := events.delete(w, e.ID, e); err != nil || e.Kind != KindTask {
		return err
	}
	t, key, err := w.findTask(e.Task)
	if err != nil || key != e.ID || !t.Ended() {
		return err
	}
	w.putLater(idsBucket, []byte(e.Task), nil)
	return tasks.delete(w, key, t)
}
