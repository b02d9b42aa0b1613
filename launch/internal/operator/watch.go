package operator

import (
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/takt-fleet/takt/messages"
)

// silentAfter is the seconds after which a node counts as silent. They must have
// passed both for the fleet and in fact, since a simulated fleet may run fast or stand still.
const silentAfter = 4

// Watch is a node that keeps a fleet's status up to date. Other goroutines may
// look at it while it is stepped.
type Watch struct {
	mu     sync.Mutex
	heard  heard
	site   *messages.Site
	now    moment
	began  moment
	spoken map[speaker]moment
}

type moment struct {
	fleet float64
	wall  time.Time
}

type speaker struct {
	topic *messages.Topic
	id    string
}

// NewWatch returns a watch that has heard nothing.
func NewWatch() *Watch {
	return &Watch{
		heard:  heard{states: map[string]*messages.State{}, tasks: map[string]*messages.TaskState{}},
		spoken: map[speaker]moment{},
	}
}

// Subscriptions implements [messages.Node].
func (w *Watch) Subscriptions() []messages.Subscription {
	return []messages.Subscription{
		{Topic: messages.SiteTopic}, {Topic: messages.JobTopic}, {Topic: messages.TaskTopic},
		{Topic: messages.FloorTopic}, {Topic: messages.TrafficTopic}, {Topic: messages.StateTopic}, {Topic: messages.EdgeTopic},
	}
}

// Step implements [messages.Node].
func (w *Watch) Step(now float64, inbox []messages.Envelope, _ *messages.Output) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.now = moment{now, time.Now()}
	if w.began.wall.IsZero() {
		w.began = w.now
	}
	for _, e := range inbox {
		w.heard.take(e.ID, e.Body, true)
		switch m := e.Body.(type) {
		case *messages.Site:
			w.site = m
		case *messages.Floor, *messages.Traffic, *messages.State, *messages.Edge:
			w.spoken[speaker{e.Topic, e.ID}] = w.now
		}
		if t := w.heard.tasks[e.ID]; e.Topic == messages.TaskTopic && t != nil {
			if e.Body == nil || !slices.Contains(openStates, t.State) {
				delete(w.heard.tasks, e.ID)
			}
		}
	}
}

func (w *Watch) longAgo(then moment) bool {
	return w.now.fleet-then.fleet > silentAfter && w.now.wall.Sub(then.wall) > silentAfter*time.Second
}

// Settled reports whether every node has had the time to be heard.
func (w *Watch) Settled() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return !w.began.wall.IsZero() && (w.longAgo(w.began) || w.heard.job != nil && w.heard.complete())
}

// Site returns the site as last published, or nil.
func (w *Watch) Site() *messages.Site {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.site
}

// Status returns the fleet's status, or nil if no planner has been heard yet.
// Its open tasks, which may be very many, are left out unless they are asked for.
func (w *Watch) Status(withOpenTasks bool) *Status {
	present := w.present(withOpenTasks)
	if present.job == nil {
		return nil
	}
	return present.status()
}

// present returns a copy of what has been heard, without the nodes that have fallen silent.
func (w *Watch) present(withOpenTasks bool) heard {
	w.mu.Lock()
	defer w.mu.Unlock()
	for who, then := range w.spoken {
		if !w.longAgo(then) {
			continue
		}
		delete(w.spoken, who)
		switch who.topic {
		case messages.FloorTopic:
			w.heard.live = false
		case messages.TrafficTopic:
			w.heard.traffic = nil
		case messages.EdgeTopic:
			delete(w.heard.edges, who.id)
		case messages.StateTopic:
			delete(w.heard.states, who.id)
		}
	}
	present := w.heard
	present.states = maps.Clone(present.states)
	present.edges = maps.Clone(present.edges)
	present.tasks = nil
	if withOpenTasks {
		present.tasks = maps.Clone(w.heard.tasks)
	}
	return present
}
