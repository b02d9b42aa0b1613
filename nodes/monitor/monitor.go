// Package monitor is the node that keeps a picture of a fleet, for dashboards,
// reports and metrics. It reads only public topics and sends nothing, so a
// fleet runs the same with or without it. Its memory has a bound, however long
// it runs.
package monitor

import (
	"reflect"

	"github.com/takt-fleet/takt/messages"
)

const (
	defaultTick = 0.1 // s, until the site is known
	// setBack is how far, in s, the job clock must seem to fall before it is
	// believed: less is a message that was held up.
	setBack = 2.0
	// The most tasks that are followed, and of those cleared, remembered.
	maxTasks, maxGone = 200_000, 2000
)

// Monitor follows one fleet. It is a [messages.Node].
type Monitor struct {
	revision int64 // counts steps; each part of the picture notes when it last changed
	whole    int64 // a reader from before this revision must start afresh

	now, began, swept float64 // on the runner's clock
	time, offset      float64 // the job clock, and how far it is ahead of the runner's

	site     *messages.Site
	vehicles []*follower // in the site's order
	byID     map[string]*follower
	heat     heat

	job     latest[messages.Job]
	floor   latest[messages.Floor]
	traffic latest[messages.Traffic]
	edges   edgeAlarms

	tasks        map[string]*latest[messages.TaskState]
	tasksChanged int64
	gone         []cleared
	alarms       []Alarm
}

// cleared is a task that the planner has forgotten.
type cleared struct {
	id       string
	revision int64
}

// New returns a monitor that has heard nothing.
func New() *Monitor {
	return &Monitor{tasks: map[string]*latest[messages.TaskState]{}, edges: edgeAlarms{}}
}

// Subscriptions implements [messages.Node].
func (m *Monitor) Subscriptions() []messages.Subscription {
	return []messages.Subscription{
		{Topic: messages.SiteTopic}, {Topic: messages.JobTopic}, {Topic: messages.TaskTopic}, {Topic: messages.FloorTopic},
		{Topic: messages.TrafficTopic}, {Topic: messages.StateTopic}, {Topic: messages.RegionTopic}, {Topic: messages.EdgeTopic},
	}
}

// Step implements [messages.Node].
func (m *Monitor) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	if m.revision++; m.revision == 1 {
		m.began, m.swept, m.offset = now, now, -now
	}
	m.now = now
	for _, e := range inbox {
		if reason := m.hear(e); reason != "" {
			out.Drop(reason)
		}
	}
	if m.job.body == nil || m.job.body.Time > 0 { // the job clock stands until the job starts
		m.time = max(m.time, now+m.offset)
	}
	// In real time a large fleet causes many steps a tick.
	if elapsed := now - m.swept; elapsed >= m.tick()/2 || len(inbox) > 0 && elapsed == 0 {
		m.swept = now
		for _, v := range m.vehicles {
			m.follow(v, elapsed)
		}
		m.gatherAlarms()
	}
}

// hear takes in one message, or says why not.
func (m *Monitor) hear(e messages.Envelope) (dropped string) {
	switch body := e.Body.(type) {
	case nil:
		if e.Topic == messages.TaskTopic {
			m.forgetTask(e.ID)
		}
	case *messages.Site:
		m.hearSite(body)
	case *messages.Job:
		if first := m.job.body == nil; m.job.take(m, body, body.Order) {
			m.setClock(body.Time, first)
			m.assign()
		}
	case *messages.Edge:
		m.edges.hear(m.now, e.ID, body)
	case *messages.Floor:
		m.floor.take(m, body, body.Order)
	case *messages.Traffic:
		if m.traffic.take(m, body, body.Order) {
			for i := range body.Vehicles {
				if v := m.byID[body.Vehicles[i].Vehicle]; v != nil {
					v.progress = body.Vehicles[i]
				}
			}
		}
	case *messages.TaskState:
		return m.hearTask(e.ID, body)
	case *messages.State, *messages.Region:
		if v := m.byID[e.ID]; v != nil {
			v.hear(m, body)
		} else if m.site != nil {
			return "unknown vehicle"
		}
	}
	return ""
}

func (m *Monitor) hearSite(site *messages.Site) {
	if reflect.DeepEqual(site, m.site) { // from a restarted coordinator
		return
	}
	m.site, m.whole, m.began = site, m.revision, m.now
	m.vehicles, m.byID, m.heat = nil, map[string]*follower{}, newHeat(site)
	for i := range site.Vehicles {
		v := &follower{spec: &site.Vehicles[i]}
		m.vehicles, m.byID[v.spec.ID] = append(m.vehicles, v), v
	}
	m.assign()
}

func (m *Monitor) assign() {
	if job := m.job.body; job != nil {
		for i := range job.Vehicles {
			if v := m.byID[job.Vehicles[i].Vehicle]; v != nil {
				v.assignment = &job.Vehicles[i]
			}
		}
	}
}

// setClock follows the planner's job clock. What was seen before the first word
// of that clock is moved onto it; when the clock starts anew, so does the history.
func (m *Monitor) setClock(time float64, first bool) {
	shift := time - (m.now + m.offset)
	m.offset += shift
	switch {
	case first:
		m.time, m.whole, m.alarms = time, m.revision, nil
		for _, v := range m.vehicles {
			for i := range v.spans {
				v.spans[i].Start = max(0, round(v.spans[i].Start+shift))
			}
		}
	case time < m.time-max(setBack, 3*m.tick()):
		m.time, m.whole, m.alarms = time, m.revision, nil
		m.heat.clear()
		for _, v := range m.vehicles {
			v.spans, v.spent = nil, Spent{}
		}
	}
}

func (m *Monitor) hearTask(id string, task *messages.TaskState) (dropped string) {
	if id != task.Task.ID {
		return "task on another's topic"
	}
	if m.tasks[id] == nil {
		if len(m.tasks) >= maxTasks {
			return "too many tasks"
		}
		m.tasks[id] = new(latest[messages.TaskState])
	}
	if m.tasks[id].take(m, task, task.Order) {
		m.tasksChanged = m.revision
	}
	return ""
}

func (m *Monitor) forgetTask(id string) {
	if m.tasks[id] == nil {
		return
	}
	delete(m.tasks, id)
	if m.gone = append(m.gone, cleared{id, m.revision}); len(m.gone) > maxGone {
		m.whole, m.gone = max(m.whole, m.gone[0].revision), m.gone[1:]
	}
}

func (m *Monitor) tick() float64 {
	if m.site == nil {
		return defaultTick
	}
	return m.site.Tick
}

// patience is how long, in s, a node that speaks every second may be unheard
// before it counts as silent.
func (m *Monitor) patience() float64 { return max(4, 5*m.tick()) }

// latest holds the newest message of one kind.
type latest[T any] struct {
	body     *T
	order    messages.Order
	heard    float64 // on the runner's clock
	revision int64
}

// take keeps a message unless it is an old one. A lower epoch counts once the
// higher has fallen silent, as when a whole fleet is started anew.
func (l *latest[T]) take(m *Monitor, body *T, order messages.Order) bool {
	if l.body != nil && !order.After(l.order) && (order.Epoch == l.order.Epoch || !l.silent(m)) {
		return false
	}
	*l = latest[T]{body, order, m.now, m.revision}
	return true
}

// age is the seconds since the last message or, with none, since the listening began.
func (l *latest[T]) age(m *Monitor) float64 {
	if l.body == nil {
		return m.now - m.began
	}
	return m.now - l.heard
}

func (l *latest[T]) silent(m *Monitor) bool { return l.age(m) > m.patience() }
