package main

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/takt-fleet/takt/launch/internal/operator"
	"github.com/takt-fleet/takt/messages"
)

func TestOrdersAreGivenChangedAndRetriedByPlaceAndTime(t *testing.T) {
	f := newOperatedFleet(t)
	inAnHour := time.Now().Add(time.Hour).Format(time.RFC3339)
	f.takt(0, "Added task a.", "task add a --at store --work 1 --to 17 --size 0.5 --priority 2 --due 10m")
	f.takt(0, "Added task b.", "task add b --after a --due "+inAnHour+" --stops", "[{at: press 1, load: 1}, {at: [20, 20], load: -1}]")
	f.takt(2, `did you mean "store"`, "task add c --at stoer --work 1")
	list := fileWith(t, "orders.csv", "id,x,y,work,after,size\nc,9,9,1,b,12\n")
	f.takt(0, `the column "size" is ignored`, "task add --file", list)
	f.takt(0, "Changed task a.", "task change a --priority=-1 --no-due")
	f.takt(0, "Cancelled task c.", "task cancel c --with-load")
	f.takt(0, "Task c will be done again.", "task retry c")
	f.takt(2, "refused", "task confirm b")
	f.awaitStatus(func(s *operator.Status) bool {
		open := map[string]operator.OpenTask{}
		for _, task := range s.Open {
			open[task.ID] = task
		}
		a, b := open["a"], open["b"]
		changed := a.Priority == -1 && a.Due == nil && slices.Equal(a.Stations, []string{"store", "17"})
		return len(open) == 3 && changed && b.Due != nil && *b.Due > 3000 && b.Stations[0] == "press 1"
	})
}

func TestAnAreaIsDrawnRoundPlaces(t *testing.T) {
	f := newOperatedFleet(t)
	f.takt(0, "Closed area a.", "area close a --circle 17,1.5")
	f.takt(0, "Closed area b.", "area close b --box", "store, press 1")
	want := []messages.Area{
		{ID: "a", Obstacle: messages.Obstacle{Circle: &messages.Vec{X: 5, Y: 12}, Radius: 1.5}},
		{ID: "b", Obstacle: messages.Obstacle{Polygon: []messages.Vec{{X: 10, Y: 5}, {X: 14, Y: 5}, {X: 14, Y: 12}, {X: 10, Y: 12}}}},
	}
	f.awaitStatus(func(s *operator.Status) bool { return reflect.DeepEqual(s.Closed, want) })
}
