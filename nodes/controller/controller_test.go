package controller

import (
	"testing"

	"github.com/takt-fleet/takt/messages"
)

// moves reports whether a controller at rest at the origin drives after some regions.
func moves(regions ...*messages.Region) bool {
	c, now := New("cart", 5), 0.0
	cart := messages.Vehicle{ID: "cart", Radius: 0.3, Tracking: 0.025, Tolerance: 0.05, MaxSpeed: []float64{1}, MaxAccel: []float64{1}}
	inbox := []messages.Envelope{{Body: &messages.Spec{Tick: 0.1, Vehicle: cart}}}
	last := new(messages.Command)
	for _, region := range regions {
		var out messages.Output
		odometry := &messages.Odometry{Boot: 1, Time: now, CommandBoot: 5, CommandSeq: last.Seq}
		c.Step(now, append(inbox, messages.Envelope{Body: odometry}, messages.Envelope{Body: region}), &out)
		last, now = out.Messages[0].Body.(*messages.Command), now+0.1
	}
	return last.Velocity.X > 0
}

func TestOnlyASoundRegionMovesTheVehicle(t *testing.T) {
	region := func(change func(*messages.Region)) *messages.Region {
		m := &messages.Region{Order: messages.Order{Epoch: 2, Seq: 2}, Boot: 5, Lease: 1, Radius: 0.325, Pieces: []messages.Piece{{To: messages.Vec{X: 3}}}}
		change(m)
		return m
	}
	sound := region(func(*messages.Region) {})
	if !moves(sound) {
		t.Fatal("a sound region does not move it")
	}
	inTheWay := []messages.Forbidden{{Vehicle: "other", Radius: 0.3, Cores: [][]messages.Vec{{{X: 2, Y: 0.5}}}}}
	for name, regions := range map[string][]*messages.Region{
		"for an earlier boot":      {region(func(m *messages.Region) { m.Boot = 4 })},
		"too narrow":               {region(func(m *messages.Region) { m.Radius = 0.3 })},
		"over a forbidden region":  {region(func(m *messages.Region) { m.Forbidden = inTheWay })},
		"elsewhere":                {region(func(m *messages.Region) { m.Pieces[0].From.Y, m.Pieces[0].To.Y = 1, 1 })},
		"of an older epoch":        {region(func(m *messages.Region) { m.Epoch, m.Seq, m.Halt = 3, 1, true }), sound},
		"a late copy after a halt": {region(func(m *messages.Region) { m.Seq, m.Halt = 3, true }), sound},
	} {
		if moves(regions...) {
			t.Errorf("a region %s moves it", name)
		}
	}
}
