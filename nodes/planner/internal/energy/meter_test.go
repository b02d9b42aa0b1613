package energy

import (
	"math"
	"testing"

	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// bench is a meter on a battery that is reported once a second, in whole percents.
type bench struct {
	meter
	time, level float64
}

func newBench() *bench {
	rated := &vehicle.Battery{Runtime: 20_000, Range: 10_000, ChargeTime: 1000}
	return &bench{meter: newMeter(&vehicle.Spec{MaxSpeed: vehicle.Limit{Length: 1}, Battery: rated}), level: 1}
}

func (b *bench) run(seconds int, speed, change float64) (jumps float64) {
	for range seconds {
		b.time, b.level = b.time+1, b.level+change
		report := &messages.BatteryState{Level: math.Round(100*b.level) / 100, Charging: change > 0}
		jumps += b.observe(&messages.State{Time: b.time, Velocity: messages.Vec{X: speed}, Battery: report}, false)
	}
	return jumps
}

func TestTheMeterTellsTimeFromDistanceInWholePercents(t *testing.T) {
	const runtime, reach, chargeTime = 10_000.0, 4000.0, 2000.0
	b := newBench()
	for range 3 {
		for range 2 {
			b.run(1200, 0, -1/runtime)
			b.run(700, 1, -1/runtime-1/reach)
		}
		b.run(int((1-b.level)*chargeTime), 0, 1/chargeTime)
	}
	for want, rate := range map[float64]float64{runtime: b.perSecond, reach: b.perMetre, chargeTime: b.chargeRate} {
		if math.Abs(rate*want-1) > 0.15 {
			t.Errorf("%g is learned as %g", want, 1/rate)
		}
	}
}

func TestAJumpIsNoticedAndTeachesNothing(t *testing.T) {
	b := newBench()
	rated := b.drain(100, 100)
	if jumps := b.run(50, 1, -0.0001); jumps != 0 {
		t.Errorf("plain use is a jump of %g", jumps)
	}
	if jump := b.run(1, 1, -0.3); math.Abs(jump+0.3) > 0.011 || b.drain(100, 100) != rated {
		t.Errorf("the jump is %g, and the drain %g in place of %g", jump, b.drain(100, 100), rated)
	}
}
