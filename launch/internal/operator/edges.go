package operator

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/show/prose"
	"github.com/takt-fleet/takt/messages"
)

// Leader is the edge that leads, of several that share a store.
type Leader struct {
	Name     string   `json:"name"`
	URL      string   `json:"url,omitempty"`
	Standbys []string `json:"standbys"` // in the order in which they would take over
}

// edges is what each edge has last said, by its name.
type edges map[string]*messages.Edge

// with returns the edges after one has spoken. A leader's word replaces that of the one before.
func (e edges) with(name string, m *messages.Edge) edges {
	const most = 100 // so that no sender can make it grow without end
	if e == nil || len(e) > most {
		e = edges{}
	}
	if m.Role == messages.EdgeLeading {
		maps.DeleteFunc(e, func(_ string, other *messages.Edge) bool { return other.Role == messages.EdgeLeading })
	}
	e[name] = m
	return e
}

func (e edges) leader() *Leader {
	for name, m := range e {
		if m.Role == messages.EdgeLeading {
			return &Leader{name, m.URL, append([]string{}, m.Standbys...)}
		}
	}
	return nil
}

func (e edges) alarms() (alarms []messages.Alarm) {
	for _, name := range slices.Sorted(maps.Keys(e)) {
		if text := e[name].Alarm; text != "" {
			alarms = append(alarms, messages.Alarm{Text: text})
		}
	}
	return alarms
}

// whyNoPlanner completes the complaint that no planner is heard.
func (e edges) whyNoPlanner() string {
	if alarms := e.alarms(); len(alarms) > 0 {
		return prose.Plain(alarms[0].Text)
	}
	return "is one running?"
}

func (l *Leader) print(w io.Writer) {
	standbys := "none"
	if len(l.Standbys) > 0 {
		standbys = strings.Join(l.Standbys, ", ")
	}
	fmt.Fprintf(w, "The edge %s leads. Standing by: %s.\n", prose.Plain(l.Name), prose.Plain(standbys))
}
