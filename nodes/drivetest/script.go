package drivetest

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// plan lists the moves. Each is made when its turn comes, from the pose then.
// Every way out is followed by the way back, so the vehicle ends where it began.
func (t *Test) plan() []func() *move {
	script := []func() *move{func() *move {
		span := max(1.5, 10*t.tick)
		return &move{name: "standing", listen: span, cruise: span, judges: []func(*move){t.judgeOdometry, t.judgeEcho}}
	}}
	if t.spec.Drive == vehicle.Differential {
		ahead := func(shape func(string, geom.Vec) *move) func() *move {
			return func() *move { return shape("forwards", geom.Facing(t.heading)) }
		}
		about := func(sign float64, judges ...func(*move)) func() *move {
			return func() *move { return t.turn(sign*math.Pi, t.spec.MaxTurnRate, judges...) }
		}
		return append(script,
			func() *move {
				// Off both axes and diagonals, a mirrored or swapped axis shows.
				const quarter, skew = math.Pi / 2, math.Pi / 6
				angle := quarter*math.Ceil((t.heading+0.5-skew)/quarter) + skew - t.heading
				return t.turn(angle, min(0.4, t.spec.MaxTurnRate/2), t.judgeTurn)
			},
			ahead(t.gentle), about(1, t.judgeTurnRate), ahead(t.gentleSilence), about(-1, t.judgeTurnRate),
			ahead(t.dash), about(1), ahead(t.dashSilence),
			func() *move { return t.turn(geom.Turn(t.heading, t.first.Heading), t.spec.MaxTurnRate/2) })
	}
	axes := []string{"x", "y"}
	if t.spec.Bay.Z > 0 {
		axes = append(axes, "z")
	}
	for _, pair := range [][2]func(string, geom.Vec) *move{{t.gentle, t.gentleSilence}, {t.dash, t.dashSilence}} {
		for i, axis := range axes {
			var unit [3]float64
			unit[i] = 1
			out := geom.FromSlice(unit[:])
			script = append(script,
				func() *move { return pair[0]("towards +"+axis, out) },
				func() *move { return pair[1]("towards -"+axis, out.Scale(-1)) })
		}
	}
	return script
}

// reach is the length of a way out. The rest of the room is for a drive that errs.
func (t *Test) reach() float64 { return 0.7 * t.Room }

// gentle is a slow move, which even a weak drive can follow.
func (t *Test) gentle(name string, direction geom.Vec) *move {
	length := min(0.4, t.reach())
	peak := min(0.2, length/2, t.spec.MaxSpeed.Along(direction)/2, t.spec.MaxAccel.Along(direction))
	ramp := max(0.5, 3*t.tick, 4*peak/t.spec.MaxAccel.Along(direction))
	peak = min(peak, length/(ramp+t.spec.Lag+2*t.hold()))
	return &move{name: name, direction: direction, peak: peak, ramp: ramp, cruise: length/peak - ramp,
		judges: []func(*move){t.judgeSigns, t.judgeScale, t.judgeDelay}}
}

// dash is at the full acceleration, and as fast as the room allows.
func (t *Test) dash(name string, direction geom.Vec) *move {
	accel, cruise := t.spec.MaxAccel.Along(direction), 2*t.hold()+t.spec.Lag
	peak := min(t.spec.MaxSpeed.Along(direction), accel*(math.Sqrt(cruise*cruise+4*t.reach()/accel)-cruise)/2)
	return &move{name: name, direction: direction, peak: peak, ramp: peak / accel, cruise: cruise, judges: []func(*move){t.judgeLimits}}
}

func (t *Test) gentleSilence(name string, direction geom.Vec) *move {
	return t.silenced(t.gentle(name, direction))
}

func (t *Test) dashSilence(name string, direction geom.Vec) *move {
	return t.silenced(t.dash(name, direction))
}

// silenced makes a move end in silence, early enough to cover the same length.
func (t *Test) silenced(m *move) *move {
	m.cruise += (m.ramp-m.peak/t.spec.MaxAccel.Along(m.direction))/2 - t.hold() + t.tick/2
	m.silent, m.judges = true, []func(*move){t.judgeSilence}
	return m
}

// turn is on the spot, by an angle counter-clockwise.
func (t *Test) turn(angle, rate float64, judges ...func(*move)) *move {
	ramp := 2 * t.tick
	rate = min(rate, math.Abs(angle)/(3*ramp))
	name := "turning left"
	if angle < 0 {
		name = "turning right"
	}
	if rate == 0 {
		return &move{name: name}
	}
	return &move{name: name, peak: math.Copysign(rate, angle), ramp: ramp, cruise: math.Abs(angle)/rate - ramp, judges: judges}
}
