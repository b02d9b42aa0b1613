package monitor

import (
	"maps"
	"slices"

	"github.com/takt-fleet/takt/messages"
)

// maxEdges bounds the edges whose alarms are kept.
const maxEdges = 100

// edgeAlarms are the alarms of edges that share a store, by the edges' names.
type edgeAlarms map[string]edgeAlarm

type edgeAlarm struct {
	text  string
	heard float64 // on the runner's clock
}

func (a edgeAlarms) hear(now float64, name string, m *messages.Edge) {
	delete(a, name)
	if m.Alarm != "" && len(a) < maxEdges {
		a[name] = edgeAlarm{m.Alarm, now}
	}
}

// since returns the alarms that have been heard since a time, and forgets the others.
func (a edgeAlarms) since(time float64) (alarms []messages.Alarm) {
	if len(a) == 0 {
		return nil
	}
	maps.DeleteFunc(a, func(_ string, alarm edgeAlarm) bool { return alarm.heard < time })
	for _, name := range slices.Sorted(maps.Keys(a)) {
		alarms = append(alarms, messages.Alarm{Text: a[name].text})
	}
	return alarms
}
