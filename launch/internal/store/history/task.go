package history

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"strings"

	"github.com/takt-fleet/takt/messages"
)

// Two groups of states, which a query may name as it would a state.
const (
	StatesOpen  = "open"
	StatesEnded = "ended"
)

// States lists what a query may ask for.
var States = []string{
	messages.TaskPending, messages.TaskAssigned, messages.TaskRunning, messages.TaskBlocked,
	messages.TaskDone, messages.TaskCancelled, messages.TaskFailed, StatesOpen, StatesEnded,
}

// Task is what is known of one task.
type Task struct {
	Status messages.TaskState `json:"status"` // as last heard
	Origin Origin             `json:"origin"`

	CreatedAt  Instant `json:"created_at"`
	StartedAt  Instant `json:"started_at,omitempty"`
	FinishedAt Instant `json:"finished_at,omitempty"`
	UpdatedAt  Instant `json:"updated_at"` // the time of its latest event

	// Lost says that it was open when the planner started without it. It counts as
	// failed, and may be sent again.
	Lost bool `json:"lost,omitempty"`
}

// Origin is the request that added a task. It is empty for one of the scenario.
type Origin struct {
	Request string `json:"request,omitempty"`
	User    string `json:"user,omitempty"`
	Digest  []byte `json:"digest,omitempty"` // of the task as it was sent
}

// Ended reports whether the task is done, cancelled or failed.
func (t *Task) Ended() bool { return hasEnded(t.Status.State) }

// Is reports whether an order asks for this very task, and not just for its id.
func (t *Task) Is(order *messages.Task) bool {
	sent := digest(order)
	return bytes.Equal(sent, t.Origin.Digest) || bytes.Equal(sent, digest(&t.Status.Task))
}

// digest sums up a task. The order of keys in its params makes no difference,
// and neither do the points that the planner fills in.
func digest(t *messages.Task) []byte {
	const size = 16 // bytes
	plain := *t
	if plain.Place != "" || len(plain.Stops) > 0 {
		plain.At = messages.Vec{}
	}
	if plain.ToPlace != "" {
		plain.To = nil
	}
	// JSON fails only for a task that is not valid, and no such task is in the history.
	text, _ := json.Marshal(&plain)
	var sorted any
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	_ = decoder.Decode(&sorted)
	text, _ = json.Marshal(sorted)
	sum := sha256.Sum256(text)
	return sum[:size]
}

func hasEnded(state string) bool {
	return state == messages.TaskDone || state == messages.TaskCancelled || state == messages.TaskFailed
}

func (t *Task) terms() []string {
	group := StatesOpen
	if t.Ended() {
		group = StatesEnded
	}
	return termsOf("vehicle", t.Status.Vehicle, "state", t.Status.State, "state", group)
}

func (t *Task) time() Instant { return t.UpdatedAt }

func (t *Task) mentions(text string) bool { return strings.Contains(t.Status.Task.ID, text) }
