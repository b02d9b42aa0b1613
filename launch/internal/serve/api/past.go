package api

import (
	"cmp"
	"net/http"
	"strconv"
	"time"

	"github.com/takt-fleet/takt/launch/internal/store/history"
	"github.com/takt-fleet/takt/messages"
)

// Task is a task as it was ordered, and what has become of it.
type Task struct {
	Definition
	Outcome
}

// Definition is a task's own keys, with its places looked up and its times on the job clock.
type Definition messages.Task

// Outcome is what has become of a task.
type Outcome struct {
	State   string `json:"state"`
	Vehicle string `json:"vehicle,omitempty"`
	Reason  string `json:"reason,omitempty"`

	StopsMade          int  `json:"stops_made"`
	AwaitsConfirmation bool `json:"awaits_confirmation,omitempty"`
	Late               bool `json:"late,omitempty"`
	ExpectedLate       bool `json:"expected_late,omitempty"`

	CreatedBy  string          `json:"created_by,omitempty"`
	CreatedAt  history.Instant `json:"created_at"`
	StartedAt  history.Instant `json:"started_at,omitempty"`
	FinishedAt history.Instant `json:"finished_at,omitempty"`
	UpdatedAt  history.Instant `json:"updated_at"`
}

func taskOf(t *history.Task) Task {
	s := &t.Status
	return Task{Definition(s.Task), Outcome{
		State: s.State, Vehicle: s.Vehicle, Reason: s.Reason,
		StopsMade: len(s.Stops.List()), AwaitsConfirmation: s.AwaitsConfirmation, Late: s.Late, ExpectedLate: s.ExpectedLate,
		CreatedBy: t.Origin.User, CreatedAt: t.CreatedAt, StartedAt: t.StartedAt, FinishedAt: t.FinishedAt, UpdatedAt: t.UpdatedAt,
	}}
}

// TaskPage is one page of tasks. Next is the cursor of the next, or empty after the last.
type TaskPage struct {
	Tasks []Task `json:"tasks"`
	Next  string `json:"next"`
}

// EventPage is one page of events, with a Next as in TaskPage.
type EventPage struct {
	Events []history.Event `json:"events"`
	Next   string          `json:"next"`
}

func (s *server) history() *history.History { return s.Follower.recorder.History() }

func (s *server) getTask(c *call) (any, error) {
	past, err := s.history().Task(c.PathValue("id"))
	if err != nil {
		return nil, err
	}
	if past == nil {
		return nil, fail(http.StatusNotFound, "there is no task %.256q", c.PathValue("id"))
	}
	return taskOf(past), nil
}

func (s *server) listTasks(c *call) (any, error) {
	query, err := readQuery(c.URL.Query())
	if err != nil {
		return nil, err
	}
	found, next, err := s.history().Tasks(query)
	page := TaskPage{Tasks: make([]Task, len(found)), Next: cursor(next)}
	for i := range found {
		page.Tasks[i] = taskOf(&found[i])
	}
	return page, err
}

func (s *server) listEvents(c *call) (any, error) {
	query, err := readQuery(c.URL.Query())
	if err != nil {
		return nil, err
	}
	found, next, err := s.history().Events(query)
	return EventPage{found, cursor(next)}, err
}

// A report covers a day unless it is told otherwise, and ten years at most.
const (
	defaultPeriod = 24 * time.Hour
	maxPeriod     = 3660 * defaultPeriod
)

func (s *server) report(c *call) (any, error) {
	since, err := readTime("since", c.URL.Query().Get("since"))
	if err != nil {
		return nil, err
	}
	until, err := readTime("until", c.URL.Query().Get("until"))
	if err != nil {
		return nil, err
	}
	until = cmp.Or(until, history.InstantOf(time.Now()))
	since = cmp.Or(since, history.InstantOf(until.Time().Add(-defaultPeriod)))
	if length := until.Time().Sub(since.Time()); length <= 0 || length > maxPeriod {
		return nil, fail(http.StatusBadRequest, "since must be before until, by ten years at most")
	}
	return s.history().Report(since, until)
}

func cursor(next int64) string {
	if next == 0 {
		return ""
	}
	return strconv.FormatInt(next, 10)
}
