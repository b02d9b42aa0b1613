package main

import (
	"reflect"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/operator"
	"github.com/takt-fleet/takt/messages"
)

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
