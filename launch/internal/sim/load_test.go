package sim

import (
	"fmt"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/messages"
)

// loadRig has one vehicle with a transport task and a later one, and counts the
// loadings that its drive begins for the first.
type loadRig struct {
	*rig
	loadings map[string]bool
}

func newLoadRig(t *testing.T, events string, forgetful bool) loadRig {
	text := open + carts("1, 2") + tasks("id: box, at: [3, 2], work: 3, to: [17, 6], unload: 3", "id: later, at: [5, 6], work: 1, release: 12") +
		"simulation: {events: [" + events + "]}\n"
	r := loadRig{newRig(t, Config{Scenario: parse(t, text), Forgetful: forgetful}), map[string]bool{}}
	r.listen(messages.OdometryTopic, func(_ string, body messages.Payload) {
		if w := body.(*messages.Odometry).Work; w != nil && w.Kind == messages.KindLoad {
			r.loadings[fmt.Sprint(w.ID, w.Start)] = true
		}
	})
	return r
}

// expectDoubt checks that the operator is asked, and that nothing is done meanwhile.
func (r loadRig) expectDoubt() {
	r.t.Helper()
	r.wait(40)
	job := r.job()
	if !r.alarmed("a", "takt vehicle load a empty") || job.Vehicles[0].Load != messages.LoadUncertain || len(r.finished) > 0 || len(r.loadings) != 1 {
		r.t.Fatalf("after %d loadings, the job is %+v", len(r.loadings), job)
	}
}

func (r loadRig) declare(load string) {
	r.t.Helper()
	if a := r.ask(messages.Request{Action: messages.DeclareLoad, Vehicle: "a", Load: load}); !a.Accepted {
		r.t.Fatal(a.Reason)
	}
}

func (r loadRig) expectLoadings(n int) {
	r.t.Helper()
	if job := r.finish(); len(r.loadings) != n || job.Counts.Done != 2 || job.Vehicles[0].Load != messages.LoadEmpty {
		r.t.Fatalf("after %d loadings, the job is %+v", len(r.loadings), job)
	}
}

func TestAForgottenLoadIsCarriedOnThroughEveryRestart(t *testing.T) {
	for _, restarted := range [][]string{nil, {edge.Planner}, {edge.Controller + "a"}, {edge.Planner, edge.Coordinator, edge.Controller + "a"}} {
		for _, forgetful := range []bool{false, true} {
			t.Run(fmt.Sprint(restarted, forgetful), func(t *testing.T) {
				r := newLoadRig(t, "{at: 10, forget: a}", forgetful)
				r.expectDoubt()
				r.restart(nil, restarted...)
				r.expectDoubt()
				r.declare(messages.LoadOnBoard)
				r.wait(3)
				r.restart(nil, restarted...)
				r.wait(3)
				if r.alarmed("a", "takt vehicle load") { // the store and the controller's memory were both lost
					if !forgetful || len(restarted) < 2 {
						t.Fatal("the operator is asked again")
					}
					r.declare(messages.LoadOnBoard)
				}
				r.expectLoadings(1)
			})
		}
	}
}

func TestADriveThatForgetsAtTheStationDoesNotLoadAgainUnasked(t *testing.T) {
	for _, also := range []string{"", ", {at: 5, restart: a}", ", {at: 4.5, restart: planner, for: 10}"} {
		r := newLoadRig(t, "{at: 5, forget: a}"+also, false)
		r.expectDoubt()
		r.declare(messages.LoadEmpty)
		r.expectLoadings(2)
	}
}

func TestAFailedPickIsPickedAgainOnceTheVehicleIsKnownToBeEmpty(t *testing.T) {
	for _, forgetful := range []bool{false, true} {
		r := newLoadRig(t, "{at: 0, fumble: a}", forgetful)
		r.expectDoubt()
		r.declare(messages.LoadEmpty)
		r.wait(1.5)
		r.restart(nil, edge.Planner)
		r.expectLoadings(2)
	}
}
