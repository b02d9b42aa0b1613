package api

import (
	"slices"
	"time"

	"github.com/takt-fleet/takt/launch/internal/operator"
	"github.com/takt-fleet/takt/launch/internal/store/history"
	"github.com/takt-fleet/takt/messages"
)

const (
	// alarmPause is the least time between two looks at the alarms. It bounds what
	// an alarm that comes and goes can add to the history.
	alarmPause  = time.Second
	expiryPause = time.Minute
)

// Follower is a node that follows a fleet for the API. It keeps the present
// status, enters alarms in the history, and lets what is old expire. Into a
// temporary history, which no planner writes to, it also enters tasks and acts.
type Follower struct {
	watch    *operator.Watch
	recorder *history.Recorder

	alarms               []messages.Alarm // as last entered; nil before that
	alarmsDue, expiryDue time.Time
	job                  *messages.Job
	jobHeardAt           float64
}

// NewFollower returns a follower for the recorder's history.
func NewFollower(recorder *history.Recorder) *Follower {
	return &Follower{watch: operator.NewWatch(), recorder: recorder}
}

// Subscriptions implements [messages.Node].
func (f *Follower) Subscriptions() []messages.Subscription {
	subscriptions := f.watch.Subscriptions()
	if f.recorder.History().Temporary() {
		subscriptions = append(subscriptions, messages.Subscription{Topic: messages.RequestTopic}, messages.Subscription{Topic: messages.AnswerTopic})
	}
	return subscriptions
}

// Step implements [messages.Node].
func (f *Follower) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	f.watch.Step(now, inbox, out)
	for _, err := range []error{f.record(now, inbox), f.enterAlarms(), f.expire()} {
		if err != nil {
			out.Note("%v", err)
		}
	}
}

func (f *Follower) record(now float64, inbox []messages.Envelope) error {
	if !f.recorder.History().Temporary() {
		return nil
	}
	// The planner may hear a request, and answer it, before it reaches this node's mailbox.
	for _, e := range inbox {
		if request, isRequest := e.Body.(*messages.Request); isRequest {
			f.recorder.Asked(e.ID, request)
		}
	}
	for _, e := range inbox {
		switch m := e.Body.(type) {
		case *messages.Job:
			f.job = m
			f.jobHeardAt = now
		case *messages.Answer:
			f.recorder.Answered(e.ID, m)
		case *messages.TaskState:
			jobTime := 0.0
			if f.job != nil {
				jobTime = f.job.Time + now - f.jobHeardAt
			}
			f.recorder.Saw(m, jobTime)
		}
	}
	if batch := f.recorder.Take(); batch != nil {
		return f.recorder.History().Write(batch)
	}
	return nil
}

func (f *Follower) enterAlarms() error {
	if time.Now().Before(f.alarmsDue) || !f.watch.Settled() {
		return nil
	}
	f.alarmsDue = time.Now().Add(alarmPause)
	status := f.watch.Status(false)
	if status == nil || f.alarms != nil && slices.Equal(status.Alarms, f.alarms) {
		return nil
	}
	if err := f.recorder.History().SetAlarms(status.Alarms); err != nil {
		return err
	}
	f.alarms = status.Alarms
	return nil
}

func (f *Follower) expire() error {
	if time.Now().Before(f.expiryDue) {
		return nil
	}
	more, err := f.recorder.History().Expire()
	pause := expiryPause
	if more && err == nil {
		pause = alarmPause // leaves the disk to the planner in between
	}
	f.expiryDue = time.Now().Add(pause)
	return err
}
