package sim

import (
	"testing"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/messages"
)

func TestACancelOnAnOldStoreHidesNoWork(t *testing.T) {
	for name, c := range map[string]struct {
		fleet, task string
		away        float64 // s for which the vehicle is not heard
		state       string
	}{
		"it was finished":      {carts("1, 2"), "at: [5, 2], work: 3", 10, messages.TaskDone},
		"it still runs":        {carts("1, 2"), "at: [5, 2], work: 30", 2, messages.TaskDone},
		"its load is on board": {carts("1, 2"), "at: [5, 2], work: 3, to: [15, 6]", 10, messages.TaskDone},
		"a stop has loaded":    {tug, "at: [5, 2], work: 3, to: [15, 6]", 10, messages.TaskDone},
		"more stops were left": {tug, "stops: [{at: [5, 2], work: 3}, {at: [15, 6], work: 1}]", 10, messages.TaskCancelled},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, Config{Scenario: parse(t, open+c.fleet+tasks("id: t, release: 2, "+c.task))})
			r.wait(1)
			old := r.switchStores(emptyStores(edge.Planner))
			r.until("a works", func() bool { return r.working[0].Running() })
			r.Silence("a", true)
			r.restart(func() { // the broker, too, has lost what the other planner said of the task
				r.must(r.Conn().Publish(broker.Message{Topic: messages.TaskTopic.Path("main", "t"), Retain: true}))
				r.switchStores(old)
			}, edge.Planner)
			r.wait(1)
			if answer := r.ask(messages.Request{Action: messages.CancelTask, Task: "t"}); !answer.Accepted {
				t.Fatalf("the cancel was refused: %s", answer.Reason)
			}
			r.wait(c.away)
			r.Silence("a", false)
			r.wait(5)
			counts := r.finish().Counts
			if done := c.state == messages.TaskDone; done != (counts.Done == 1) || done == (counts.Cancelled == 1) {
				t.Errorf("the task should be %s, but the counts are %+v", c.state, counts)
			}
			if c.state == messages.TaskDone && len(r.finished["t"]) != 1 {
				t.Error("the vehicle did not finish the task")
			}
		})
	}
}
