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
