package operator

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/messages"
)

func TestTheStatusSaysWhyThingsStand(t *testing.T) {
	h := heard{
		live: true,
		job: &messages.Job{Status: messages.JobRunning, Paused: true,
			Vehicles: []messages.Assignment{{Vehicle: "a", Service: messages.InService, Paused: true, PausedAlone: true, Load: messages.LoadUncertain}},
			Waits:    []messages.Wait{{Task: "weld", Reason: "it is behind task box on a"}}},
		traffic: &messages.Traffic{Unlisted: []string{"x"}, Vehicles: []messages.Progress{{Vehicle: "a", Reason: "has no way"}}},
		states:  map[string]*messages.State{"x": {Status: messages.Idle, Located: true, Position: messages.Vec{X: 3, Y: 4}}},
		tasks:   map[string]*messages.TaskState{"weld": {Task: messages.Task{ID: "weld"}, State: messages.TaskAssigned}},
	}
	var text strings.Builder
	if err := h.status().Print(&text); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"The fleet is paused.", "on its own account, load uncertain", "idle, unlisted", "3.0, 4.0", "a has no way.", "behind task box"} {
		if !strings.Contains(text.String(), want) {
			t.Errorf("%q is not in\n%s", want, &text)
		}
	}
	data, err := json.Marshal(h.status())
	for _, want := range []string{`"reason":"has no way"`, `"unlisted":[{"id":"x"`, `"load":"uncertain"`, `"wait":"it is behind`} {
		if err != nil || !strings.Contains(string(data), want) {
			t.Errorf("%s is not in %s (%v)", want, data, err)
		}
	}
}

func TestTheStatusShowsPlacesAndWhatNeedsAttention(t *testing.T) {
	round := messages.Task{ID: "round", Priority: 2, Stops: []messages.TaskStop{{Place: "store"}, {Place: "press 1"}, {At: messages.Vec{X: 5, Y: 6}}}}
	h := heard{
		live: true,
		site: &messages.Site{Places: []messages.Place{{ID: "gate", At: messages.Vec{X: 3, Y: 4}}}},
		job: &messages.Job{Status: messages.JobRunning, Vehicles: []messages.Assignment{{Vehicle: "a", Service: messages.InService}},
			Tasks: []messages.Finished{{ID: "old", Vehicle: "a", Late: true}}},
		traffic: &messages.Traffic{},
		states:  map[string]*messages.State{"a": {Status: messages.Idle, Located: true, Position: messages.Vec{X: 3.02, Y: 4}}},
		tasks: map[string]*messages.TaskState{
			"round": {Task: round, State: messages.TaskRunning, Vehicle: "a", Stops: messages.PeriodsOf(messages.Period{}), AwaitsConfirmation: true, Late: true},
			"box":   {Task: messages.Task{ID: "box", Place: "store", Due: &messages.Moment{Seconds: 90}}, State: messages.TaskPending, ExpectedLate: true},
		},
	}
	var text strings.Builder
	if err := h.status().Print(&text); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"Task round waits at press 1 to be confirmed", "Late: round.", "Expected to be late: box.", "Ended late: old.", "a idle gate",
		"round running a press 1, (5, 6) 2 - late; waits to be confirmed", "box pending - store - 90.0 s expected to be late",
	} {
		if !strings.Contains(strings.Join(strings.Fields(text.String()), " "), want) {
			t.Errorf("%q is not in\n%s", want, &text)
		}
	}
}
