package metrics

import (
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/monitor"
)

// scrape returns the metrics of a process that has had one of everything.
func scrape() string {
	m := New(0.1, 2)
	m.AddRole(func() string { return messages.EdgeStandby })
	m.AddBroker(func() int { return 3 })
	m.AddFleet(func() *monitor.View {
		return &monitor.View{
			Job: &messages.Job{Status: messages.JobRunning, ExpectedEnd: 90, Replans: 4, Bottlenecks: []messages.Bottleneck{{Kind: messages.AtStation, Place: "press", Waiting: 12.5}}, Counts: messages.Counts{Blocked: 2},
				Chargers: []messages.ChargerUse{{ID: "dock"}}},
			Devices: []messages.DeviceReport{{ID: "gate", Kind: "door"}},
			Vehicles: []monitor.Vehicle{
				{ID: "a\"}\n", Status: messages.Silent, Age: 12, Spent: monitor.Spent{Waiting: 5}},
				{ID: "b", Battery: &messages.BatteryState{Level: 0.5}, Assignment: &messages.Assignment{Energy: &messages.Energy{}}},
				{ID: "gone", Status: messages.Removed, Age: 99, Spent: monitor.Spent{Waiting: 2}},
			},
		}
	})
	states := []messages.Envelope{{Topic: messages.StateTopic}}
	regions := &messages.Output{Messages: []messages.Envelope{{Topic: messages.RegionTopic}}}
	m.Stepped(&runner.Report{Node: "coordinator", Took: 250 * time.Millisecond, Waited: 250 * time.Millisecond, Inbox: states, Output: regions})
	m.Stepped(&runner.Report{Node: "coordinator", Took: 60 * time.Millisecond, Output: regions}) // a heartbeat answers no state
	for _, id := range []string{"a", "b"} {
		m.Stepped(&runner.Report{Node: "controller:" + id, Took: 40 * time.Millisecond, Output: &messages.Output{Dropped: []string{"stale"}}})
	}
	m.Worked("planner", "solve", 2*time.Second)
	response := httptest.NewRecorder()
	m.Handler().ServeHTTP(response, httptest.NewRequest("GET", "/metrics", nil))
	return response.Body.String()
}

func TestMetricsSayWhatWasObserved(t *testing.T) {
	text := scrape()
	for _, line := range []string{
		`takt_tick_overruns_total{node="coordinator"} 2`, `takt_tick_overruns_total{node="controller"} 0`,
		`takt_tick_duration_seconds_count{node="controller"} 2`, `takt_messages_dropped_total{node="controller",reason="stale"} 2`,
		`takt_state_to_region_seconds_sum 0.5`, `takt_solve_duration_seconds_sum{kind="solve",node="planner"} 2`, `takt_broker_clients 3`,
		`takt_makespan_estimate_seconds 90`, `takt_replans_total 4`, `takt_tasks{state="blocked"} 2`, `takt_job_status{status="running"} 1`,
		`takt_bottleneck_waiting_seconds{kind="station",place="press"} 12.5`,
		`takt_vehicle_time_seconds_total{activity="waiting"} 7`, `takt_vehicles{status="silent"} 1`, `takt_vehicle_report_age_seconds{vehicle="a\"}\n"} 12`,
	} {
		if !strings.Contains(text, "\n"+line+"\n") {
			t.Error("missing:", line)
		}
	}
	if strings.Contains(text, `vehicle="gone"`) {
		t.Error("a removed vehicle would raise alerts")
	}
}

func TestTheManualAndTheRulesNameTheMetricsThatThereAre(t *testing.T) {
	served := map[string]bool{}
	for _, match := range regexp.MustCompile(`# TYPE (takt_\w+)`).FindAllStringSubmatch(scrape(), -1) {
		served[match[1]] = true
	}
	named := map[string]map[string]bool{"dashboard.md": {}, "alerts.yml": {}}
	for file := range named {
		text, err := os.ReadFile("../../../../docs/" + file)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range regexp.MustCompile(`takt_\w+`).FindAllString(string(text), -1) {
			if named[file][name] = true; !served[name] {
				t.Errorf("docs/%s names %s, which is not served", file, name)
			}
		}
	}
	for name := range served {
		if !named["dashboard.md"][name] {
			t.Errorf("docs/dashboard.md leaves out %s", name)
		}
	}
}

func TestANodeIsHealthyWhileItStepsAndHears(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := New(0.1, 1)
		expect := func(complaint string) {
			t.Helper()
			if err := m.Health(); (err == nil) != (complaint == "") || err != nil && err.Error() != complaint {
				t.Errorf("got %v, want %q", err, complaint)
			}
		}
		step := func(inbox int) {
			m.Stepped(&runner.Report{Node: "controller:a", Inbox: make([]messages.Envelope, inbox), Output: new(messages.Output)})
		}
		m.Expect("controller:a")
		expect("the controller is not running")
		step(1)
		time.Sleep(leastPatience - time.Second)
		step(0)
		expect("")
		time.Sleep(2 * time.Second)
		expect("the controller hears nothing of its fleet")
		time.Sleep(leastPatience)
		expect("the controller is not running")
		m.Release("controller:a")
		expect("")
	})
}
