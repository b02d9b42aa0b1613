package monitor

import (
	"fmt"

	"github.com/takt-fleet/takt/messages"
)

// taskAlarms is the most tasks that each get an alarm of their own.
const taskAlarms = 50

// gatherAlarms lists the alarms of all nodes, once each, and adds those that a
// node cannot raise about itself. An alarm keeps its time while it holds.
func (m *Monitor) gatherAlarms() {
	type key struct{ vehicle, task, text string }
	since := map[key]float64{}
	for _, a := range m.alarms {
		since[key{a.Vehicle, a.Task, a.Text}] = a.Since
	}
	var alarms []Alarm
	listed := map[key]bool{}
	raise := func(vehicle, task, text string) {
		k := key{vehicle, task, text}
		if _, old := since[k]; !old {
			since[k] = round(m.time)
		}
		if !listed[k] {
			listed[k], alarms = true, append(alarms, Alarm{vehicle, task, text, since[k]})
		}
	}
	relay := func(list []messages.Alarm) {
		for _, a := range list {
			raise(a.Vehicle, "", a.Text)
		}
	}

	relay(m.edges.since(m.now - m.patience()))
	if m.floor.silent(m) {
		raise("", "", "the planner is silent: routes and tasks are as it left them")
	}
	if m.traffic.silent(m) {
		raise("", "", "the coordinator is silent: vehicles get no new regions")
	} else if m.traffic.body != nil {
		relay(m.traffic.body.Alarms)
	}
	for _, v := range m.vehicles {
		if s := v.state.body; s != nil && s.Alarm != "" && !v.state.silent(m) && v.doing(m).Status != messages.Removed {
			raise(v.spec.ID, "", s.Alarm)
		}
	}
	if job := m.job.body; job != nil {
		relay(job.Alarms)
		for _, t := range job.Unfinished[:min(len(job.Unfinished), taskAlarms)] {
			raise("", t.ID, t.Reason)
		}
		if more := len(job.Unfinished) - taskAlarms; more > 0 {
			raise("", "", fmt.Sprintf("%d more tasks cannot be done as things stand", more))
		}
	}
	m.alarms = alarms
}
