package messages

import (
	"fmt"
	"slices"
	"testing"
)

func TestTheDutyAtAPoint(t *testing.T) {
	here, there := Vec{X: 1}, Vec{X: 9}
	route := &Route{Order: Order{1, 5}, Stops: []Stop{
		{Task: "crate", At: here, To: &there, Heading: new(1.5), Work: 2, Unload: 3, Permit: "p"},
		{Task: "weld", At: there, Work: 4, Permit: "q"},
	}}
	loaded := &Work{ID: "p", Task: "crate", Kind: KindLoad, State: WorkDone}
	unloaded := &Work{ID: WorkID("p", KindUnload), Task: "crate", Kind: KindUnload, State: WorkDone}
	for _, c := range []struct {
		point   Piece
		planned int64
		latest  *Work
		want    string
	}{
		{Piece{To: here}, 6, nil, "drive on"},
		{Piece{To: here, Task: "crate"}, 5, nil, "stay, face 1.5, {p crate load 2}"},
		{Piece{To: there, Task: "crate"}, 5, nil, "drive on"},
		{Piece{To: there, Task: "crate", Unload: true}, 5, nil, "drive on"},
		{Piece{To: here, Task: "crate"}, 5, loaded, "drive on"},
		{Piece{To: there, Task: "crate", Unload: true}, 5, loaded, "stay, {p/unload crate unload 3}"},
		{Piece{To: there, Task: "crate", Unload: true}, 6, unloaded, "drive on"},
		{Piece{To: there, Task: "weld"}, 5, unloaded, "stay"}, // until the planner has stored the crate's end
		{Piece{To: there, Task: "new"}, 5, nil, "drive on"},
		{Piece{To: there, Task: "new"}, 6, nil, "stay"},
	} {
		duty, got := route.DutyAt(&c.point, Order{1, c.planned}, c.latest), "drive on"
		if duty.Stay {
			got = "stay"
		}
		if duty.Heading != nil {
			got += fmt.Sprint(", face ", *duty.Heading)
		}
		if duty.Work != nil {
			got += fmt.Sprintf(", {%s %s %s %g}", duty.Work.ID, duty.Work.Task, duty.Work.Kind, duty.Work.Seconds)
		}
		if got != c.want {
			t.Errorf("at %+v of route %d after %+v: %s, want %s", c.point, c.planned, c.latest, got, c.want)
		}
	}
}

func TestAddedTasksDoNotCrowdOutTheScenarios(t *testing.T) {
	var book Logbook
	for n := range 3 * keptListed {
		id := fmt.Sprint(n)
		route := &Route{Stops: []Stop{{Task: id, Permit: id, Added: n > 0}}}
		for _, state := range []string{WorkRunning, WorkDone, WorkDone} {
			book.Enter(route, &Work{ID: id, Task: id, Kind: KindWork, State: state})
		}
	}
	got := book.Recall(&Route{Recall: true})
	if len(got) != 1+keptAdded || got[0].Task != "0" || got[keptAdded].Task != fmt.Sprint(3*keptListed-1) || len(slices.Compact(got)) != len(got) {
		t.Errorf("it recalls %v", got)
	}
	if unasked := book.Recall(&Route{}); unasked != nil {
		t.Errorf("it recalls %d tasks unasked", len(unasked))
	}
}
