package history

import (
	"context"
	"log/slog"
	"strings"

	"github.com/takt-fleet/takt/messages"
)

// The kinds of event.
const (
	KindTask     = "task"     // What is the task's state
	KindAlarm    = "alarm"    // What is Raised or Cleared
	KindAct      = "act"      // What is the action of an operator's request
	KindEdge     = "edge"     // What is Started or Restored
	KindCharging = "charging" // What is Charged
)

// Kinds lists the kinds of event.
var Kinds = []string{KindTask, KindAlarm, KindAct, KindEdge, KindCharging}

// What has happened to an alarm, to the edge, or to a battery.
const (
	Raised   = "raised"
	Cleared  = "cleared"
	Started  = "started"
	Restored = "restored" // started on a copy of its stores, so later events may be lost
	Charged  = "charged"
)

// Event is one thing that has happened.
type Event struct {
	// ID is the event's time in microseconds, or as little more as puts it above
	// the id before. So ids also go on rising after an older backup is restored.
	ID      int64   `json:"id"`
	Time    Instant `json:"time"`
	Kind    string  `json:"kind"`
	What    string  `json:"what"`
	Task    string  `json:"task,omitempty"`
	Vehicle string  `json:"vehicle,omitempty"`
	Area    string  `json:"area,omitempty"`
	Device  string  `json:"device,omitempty"`
	User    string  `json:"user,omitempty"` // who asked for it, if that is known
	Text    string  `json:"text,omitempty"`
	Refused bool    `json:"refused,omitempty"` // of an act; Text says why

	Visit *Visit `json:"visit,omitempty"` // to a charger

	ordered bool // it is a task's first
}

func (e *Event) terms() []string {
	return termsOf("task", e.Task, "user", e.User, "vehicle", e.Vehicle, "kind", e.Kind)
}

func (e *Event) time() Instant { return e.Time }

func (e *Event) mentions(text string) bool {
	return strings.Contains(strings.Join([]string{e.What, e.Task, e.Vehicle, e.Area, e.Device, e.User, e.Text}, "\n"), text)
}

// log writes one line, unless the event is just a step on a task's way.
func (e *Event) log(log *slog.Logger) {
	level := slog.LevelInfo
	message := e.Kind + " " + e.What
	switch {
	case e.ordered:
		message = "task added"
	case e.Refused:
		message += " refused"
	case e.What == Raised || e.What == Restored || e.What == messages.TaskFailed:
		level = slog.LevelWarn
	case e.Kind == KindCharging, e.Kind == KindTask && !hasEnded(e.What) && e.What != messages.TaskBlocked:
		level = slog.LevelDebug
	}
	var attributes []slog.Attr
	for _, pair := range [][2]string{{"task", e.Task}, {"vehicle", e.Vehicle}, {"area", e.Area}, {"device", e.Device}, {"user", e.User}, {"text", e.Text}} {
		if pair[1] != "" {
			attributes = append(attributes, slog.String(pair[0], pair[1]))
		}
	}
	log.LogAttrs(context.Background(), level, message, attributes...)
}
