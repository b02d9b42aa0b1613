package planner

import (
	"strings"
	"testing"

	"github.com/takt-fleet/takt/messages"
)

func TestAVehiclePausedOnItsOwnOutlastsTheFleetsPause(t *testing.T) {
	for _, withStore := range []bool{true, false} {
		r := newRig(t, carts(2, nil))
		r.order(messages.Request{Action: messages.Pause, Vehicle: "cart-1"})
		r.order(messages.Request{Action: messages.Pause})
		r.wait(2)
		r.restart(withStore)
		answer := r.ask(messages.Request{Action: messages.Resume})
		r.wait(1)
		if !r.puppets[0].route.Paused || r.puppets[1].route.Paused || !strings.Contains(answer.Reason, "cart-1") {
			t.Fatalf("answered %+v, and left %+v", answer, r.planner.Job().Vehicles)
		}
		r.order(messages.Request{Action: messages.Resume})
		r.wait(1)
		if r.puppets[0].route.Paused {
			t.Fatal("with no pause of the fleet, resume left a vehicle paused")
		}
	}
}
