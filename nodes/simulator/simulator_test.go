package simulator

import (
	"fmt"
	"testing"

	"github.com/takt-fleet/takt/messages"
)

func cart(start messages.Start) *Simulator {
	v := messages.Vehicle{ID: "cart", Radius: 0.3, Tolerance: 0.05, MaxSpeed: []float64{1}, MaxAccel: []float64{1}}
	s := New(Config{ID: "cart", Boot: 1, Spec: &messages.Spec{Tick: 0.1, Vehicle: v, Start: &start}})
	s.Step(0, nil, new(messages.Output))
	return s
}

func after(s *Simulator, now float64, c *messages.Command) *messages.Odometry {
	var out messages.Output
	s.Step(now, []messages.Envelope{{Topic: messages.CommandTopic, ID: "cart", Body: c}}, &out)
	return out.Messages[0].Body.(*messages.Odometry)
}

// The drive keeps its limits, and brakes once its command no longer holds.
func Example() {
	drive := cart(messages.Start{})
	odometry := after(drive, 10, &messages.Command{Boot: 1, Seq: 1, Hold: 3, Velocity: messages.Vec{X: 99}})
	fmt.Println(odometry.Position.Geom(), odometry.Velocity.Geom())
	// Output: (3, 0) (0, 0)
}

func TestWorkRunsOnceAlsoAcrossRestarts(t *testing.T) {
	order := func(boot int64) *messages.Command {
		return &messages.Command{Boot: boot, Seq: 1, Hold: 99, Work: &messages.WorkOrder{ID: "1", Task: "weld", Kind: messages.KindWork, Seconds: 4}}
	}
	half := after(cart(messages.Start{}), 1, order(1))
	resumed := cart(messages.Start{Time: half.Time, Work: half.Work})
	if work := after(resumed, 20, order(2)).Work; !work.Finished() || work.Start != 0 || work.Finish != 4 {
		t.Errorf("%+v", work)
	}
}
