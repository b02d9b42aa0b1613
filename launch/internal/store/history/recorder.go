package history

import (
	"fmt"
	"sync"

	"github.com/takt-fleet/takt/messages"
)

// Recorder turns a fleet's requests, answers and task states into batches. Only
// SentBy may be called from another goroutine.
type Recorder struct {
	history *History
	speed   float64

	sendersLock sync.Mutex
	senders     recent[string] // users, by request

	unanswered recent[*messages.Request]
	answered   recent[bool]
	origins    recent[*Origin] // by task, until that is sighted
	batch      Batch
	sighted    map[string]int // each task's place in the batch
	lastNumber int64
	charging   charging
}

// NewRecorder returns a recorder for a fleet whose job clock runs speed times as
// fast as real time. A batch that a crash has left over must have been written.
func NewRecorder(h *History, speed float64) (*Recorder, error) {
	extent, err := h.Extent()
	return &Recorder{history: h, speed: speed, sighted: map[string]int{}, lastNumber: extent.LastBatch}, err
}

// History returns the history that the batches are meant for.
func (r *Recorder) History() *History { return r.history }

// SentBy notes who is sending a request. It must be called before that is delivered.
func (r *Recorder) SentBy(request, user string) {
	r.sendersLock.Lock()
	defer r.sendersLock.Unlock()
	if r.senders.get(request) == "" { // the first copy is the one that counts
		r.senders.set(request, user)
	}
}

func (r *Recorder) takeSender(request string) string {
	r.sendersLock.Lock()
	defer r.sendersLock.Unlock()
	return r.senders.take(request)
}

// Asked notes a request. It becomes an event with its answer.
func (r *Recorder) Asked(id string, request *messages.Request) {
	if r.unanswered.get(id) == nil && !r.answered.get(id) {
		r.unanswered.set(id, request)
	}
}

// Answered notes the answer to a request. Tasks that were added get no event for
// the act, since their own first events say who sent them.
func (r *Recorder) Answered(id string, answer *messages.Answer) {
	user := r.takeSender(id)
	request := r.unanswered.take(id)
	if request == nil {
		return
	}
	r.answered.set(id, true)
	if answer.Accepted && request.Action == messages.AddTasks {
		r.origins.reserve(len(request.Tasks))
		for i := range request.Tasks {
			r.origins.set(request.Tasks[i].ID, &Origin{Request: id, User: user, Digest: digest(&request.Tasks[i])})
		}
		return
	}
	e := Event{
		Kind: KindAct, What: brief(request.Action), Task: brief(request.Task), Vehicle: brief(request.Vehicle), Device: brief(request.Device),
		User: user, Text: answer.Reason, Refused: !answer.Accepted,
	}
	if len(request.Tasks) == 1 {
		e.Task = brief(request.Tasks[0].ID)
	}
	if request.Area != nil {
		e.Area = brief(request.Area.ID)
	}
	if e.Text == "" {
		e.Text = brief(request.Load)
	}
	r.Note(e)
}

// brief bounds text from a request that may have been refused for its length.
func brief(text string) string { return fmt.Sprintf("%.256s", text) }

// Note adds an event to the batch, which gives it its time and id.
func (r *Recorder) Note(e Event) { r.batch.Events = append(r.batch.Events, e) }

// Saw notes a task's state. jobTime is what the job clock shows now.
func (r *Recorder) Saw(status *messages.TaskState, jobTime float64) {
	now := r.history.Now()
	timeOfDay := func(t float64) Instant {
		const microseconds = 1e6
		if t <= 0 {
			return 0
		}
		return now - Instant(max(0, jobTime-t)/r.speed*microseconds)
	}
	id := status.Task.ID
	s := Sighting{Status: *status, Origin: r.origins.take(id), StartedAt: timeOfDay(status.Start), FinishedAt: timeOfDay(status.Finish)}
	if i, seen := r.sighted[id]; seen && s.Origin == nil && !hasGotOn(&r.batch.Tasks[i].Status, status) {
		s.Origin = r.batch.Tasks[i].Origin
		r.batch.Tasks[i] = s
		return
	}
	r.sighted[id] = len(r.batch.Tasks)
	r.batch.Tasks = append(r.batch.Tasks, s)
}

// Lost notes that the planner does not know a task which the history holds as open.
func (r *Recorder) Lost(t *Task) {
	status := t.Status
	status.State = messages.TaskFailed
	status.Reason = "the planner was started without it: send it again if it is still to be done"
	r.batch.Tasks = append(r.batch.Tasks, Sighting{Status: status, Lost: true})
}

// Take returns what has been noted since the last call, or nil if nothing has.
func (r *Recorder) Take() *Batch {
	if len(r.batch.Events)+len(r.batch.Tasks) == 0 {
		return nil
	}
	batch := r.batch
	r.batch = Batch{}
	clear(r.sighted)
	batch.Time = r.history.Now()
	batch.Number = max(r.lastNumber+1, int64(batch.Time))
	r.lastNumber = batch.Number
	return &batch
}

// recent is a map that forgets old entries, so that no sender can make it grow
// without end. It keeps at least the latest recentEntries.
type recent[V any] struct {
	newer, older map[string]V
	room         int // how many more entries newer takes
}

const recentEntries = 1000

func (m *recent[V]) get(key string) V {
	if value, found := m.newer[key]; found {
		return value
	}
	return m.older[key]
}

func (m *recent[V]) take(key string) V {
	value := m.get(key)
	if _, found := m.newer[key]; found {
		m.room++
	}
	delete(m.newer, key)
	delete(m.older, key)
	return value
}

// reserve sees to it that the next n entries push out no other.
func (m *recent[V]) reserve(n int) {
	if m.newer == nil {
		m.newer = map[string]V{}
	}
	m.room = max(m.room, n)
}

func (m *recent[V]) set(key string, value V) {
	if m.room == 0 {
		m.older = m.newer
		m.newer = map[string]V{}
		m.room = recentEntries
	}
	m.room--
	m.newer[key] = value
}
