package drivetest

import "math"

type point struct{ time, value float64 }

// curve is a value over time, linear between its points.
type curve []point

// speeds returns what the drive reported along the move.
func (m *move) speeds() (c curve) {
	for _, s := range m.samples {
		c = append(c, point{s.time, s.Velocity.Dot(m.direction)})
	}
	return c
}

// ideal returns what a drive without delay would have reported, at the same
// times, that follows each command at an acceleration.
func (m *move) ideal(accel, tick float64) (c curve) {
	var speed, target float64
	asked, time := m.asked[1:], m.samples[0].time
	for _, s := range m.samples {
		step := accel * (s.time - time)
		speed, time = max(speed-step, min(speed+step, target)), s.time
		if len(asked) > 0 && asked[0].time == s.time+tick {
			target, asked = asked[0].value, asked[1:]
		}
		c = append(c, point{time, speed})
	}
	return c
}

// integral returns the area under the curve, and its centre of gravity in time.
func (c curve) integral() (area, centre float64) {
	for i := 1; i < len(c); i++ {
		a, b := c[i-1], c[i]
		dt := b.time - a.time
		area += dt * (a.value + b.value) / 2
		centre += dt * ((a.time-c[0].time)*(a.value+b.value)/2 + dt*(a.value+2*b.value)/6)
	}
	return area, c[0].time + centre/area
}

func (c curve) peak() (most float64) {
	for _, p := range c {
		most = max(most, p.value)
	}
	return most
}

// flanks returns how long the curve takes from a fifth of its peak up to four
// fifths, and down again. A delay changes neither.
func (c curve) flanks() (rise, fall float64) {
	crossings := func(level float64) (first, last float64) {
		first = math.Inf(1)
		for i := 1; i < len(c); i++ {
			if a, b := c[i-1], c[i]; a.value < level != (b.value < level) {
				last = a.time + (b.time-a.time)*(level-a.value)/(b.value-a.value)
				first = min(first, last)
			}
		}
		return first, last
	}
	lowUp, lowDown := crossings(0.2 * c.peak())
	highUp, highDown := crossings(0.8 * c.peak())
	return highUp - lowUp, lowDown - highDown
}
