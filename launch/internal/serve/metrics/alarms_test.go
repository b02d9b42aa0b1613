package metrics

import (
	"net/http/httptest"
	"regexp"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/monitor"
)

func wantAlarms(t *testing.T, m *Metrics, want ...string) {
	t.Helper()
	response := httptest.NewRecorder()
	m.Handler().ServeHTTP(response, httptest.NewRequest("GET", "/metrics", nil))
	got := regexp.MustCompile(`(?m)^takt_alarms.*`).FindAllString(response.Body.String(), -1)
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func publish(m *Metrics, node string, body messages.Payload) {
	m.Stepped(&runner.Report{Node: node, Output: &messages.Output{Messages: []messages.Envelope{{Body: body}}}})
}

func TestNodesWithoutAMonitorCountTheirOwnAlarms(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := New(0.1, 1)
		publish(m, "coordinator", &messages.Traffic{Alarms: make([]messages.Alarm, 3)})
		publish(m, "planner", &messages.Job{Alarms: make([]messages.Alarm, 1)})
		publish(m, "controller:a", &messages.State{Alarm: "is stuck"})
		publish(m, "controller:b", &messages.State{Alarm: "is lost"})
		wantAlarms(t, m, `takt_alarms{node="controller"} 2`, `takt_alarms{node="coordinator"} 3`, `takt_alarms{node="planner"} 1`)

		// The coordinator falls silent, the planner has no news of the job, and one vehicle is well again.
		time.Sleep(leastPatience + time.Second)
		publish(m, "planner", &messages.Floor{})
		publish(m, "controller:a", &messages.State{})
		publish(m, "controller:b", &messages.State{Alarm: "is lost"})
		wantAlarms(t, m, `takt_alarms{node="controller"} 1`, `takt_alarms{node="coordinator"} 0`, `takt_alarms{node="planner"} 1`)
	})
}

func TestBesideAMonitorAnAlarmIsCountedOnce(t *testing.T) {
	m := New(0.1, 1)
	m.AddFleet(func() *monitor.View { return &monitor.View{Alarms: make([]monitor.Alarm, 1)} })
	publish(m, "coordinator", &messages.Traffic{Alarms: make([]messages.Alarm, 1)})
	wantAlarms(t, m, "takt_alarms 1")
}
