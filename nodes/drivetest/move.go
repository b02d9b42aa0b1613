package drivetest

import (
	"math"

	"github.com/takt-fleet/takt/fleet/control"
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// sample is one odometry, with a heading that does not wrap.
type sample struct {
	time  float64 // on the drive's clock
	heard float64 // on ours
	vehicle.State
}

// move is a ramp up to a peak speed, a while at that, and a stop: straight on,
// or turning on the spot.
type move struct {
	name      string
	direction geom.Vec // zero for a turn, and for standing still
	peak      float64  // m/s, or rad/s counter-clockwise
	ramp      float64  // s from rest to the peak, and back
	cruise    float64  // s at the peak
	silent    bool     // it ends with no more commands, in place of the ramp down
	listen    float64  // s at its start without commands
	trip      *trip    // if not nil, it takes the place of the ramps
	judges    []func(*move)

	samples []sample
	asked   curve   // the speed that each command asked for, at the time by which it should be reached
	ceased  float64 // the Since of the last command before the silence
	trouble string  // why it was broken off
	stopped float64 // when that was, on our clock
}

func (m *move) turning() bool { return m.direction == (geom.Vec{}) && m.peak != 0 }
func (m *move) last() sample  { return m.samples[len(m.samples)-1] }

// speed is the profile, at a time from the move's start.
func (m *move) speed(time float64) float64 {
	if m.peak == 0 {
		return 0
	}
	return m.peak * max(0, min(1, time/m.ramp, (2*m.ramp+m.cruise-time)/m.ramp))
}

// elapsed is on our clock until the drive's has been checked.
func (m *move) elapsed() float64 {
	if m.peak == 0 {
		return m.last().heard - m.samples[0].heard
	}
	return m.last().time - m.samples[0].time
}

// next returns the control that answers the latest odometry, if one is due.
func (t *Test) next(m *move) (u vehicle.Control, speak bool) {
	now := m.last()
	switch {
	case m.trouble != "":
		m.asked = append(m.asked, point{now.time + t.tick, 0})
		return u, true
	case m.elapsed() < m.listen, m.ceased != 0:
		return u, false
	case m.peak == 0:
		return u, now.heard >= t.answered+0.75*t.tick
	case len(m.asked) == 0:
		m.asked = curve{{now.time, 0}}
	case now.time < m.asked[len(m.asked)-1].time-0.25*t.tick:
		return u, false // a drive may report more often than once a tick
	}
	speed := m.speed(m.elapsed() + t.tick)
	if m.silent && m.elapsed()+t.tick > m.ramp+m.cruise-1e-9 {
		speed, m.ceased = m.peak, now.time
	}
	m.asked = append(m.asked, point{now.time + t.tick, speed})
	switch {
	case m.turning():
		u.TurnRate = speed
	case t.spec.Drive == vehicle.Differential:
		u.Speed = speed
	default:
		u.Velocity = m.direction.Scale(speed)
	}
	return u, true
}

// guard breaks a move off when the vehicle does what it should not.
func (t *Test) guard(m *move) {
	now, start, peak := m.last(), m.samples[0], math.Abs(m.peak)
	switch {
	case m.trouble != "" || peak == 0:
		return
	case now.Position.Dist(t.first.Position) > t.Room:
		m.trouble = "it left its room"
	case m.turning() && math.Abs(now.Heading-start.Heading) > 1.5*peak*(m.ramp+m.cruise)+0.2:
		m.trouble = "it turned too far"
	case m.turning() && now.Velocity.Len() > 0.1:
		m.trouble = "it drove off when told to turn on the spot"
	case !m.turning() && now.Velocity.Len() > 1.5*peak+0.02:
		m.trouble = "it went too fast"
	case m.ceased != 0 && now.time > t.restBy(m) && now.Velocity.Len() > control.Still:
		m.trouble = "it went on without commands"
	default:
		return
	}
	m.stopped = now.heard
}

// restBy is when a drive that was left without commands must stand, with time to spare.
func (t *Test) restBy(m *move) float64 {
	return m.ceased + t.hold() + t.spec.Lag + 1.25*m.peak/t.spec.MaxAccel.Along(m.direction) + 3*t.tick
}

// over reports whether a move has been commanded in full and the vehicle stands,
// or has had ample time to.
func (t *Test) over(m *move) bool {
	const settle, ample = 0.6, 5 // s
	after := m.elapsed() - m.listen - 2*m.ramp - m.cruise
	switch {
	case m.trip != nil:
		return t.tripOver(m)
	case m.peak == 0:
		return after >= 0
	case m.trouble != "":
		after = m.last().heard - m.stopped
	case m.ceased != 0:
		after = m.last().time - t.restBy(m)
	}
	return after > ample || after > settle+t.spec.Lag && m.resting(settle/2)
}

// resting reports whether the vehicle has stood for the last so many seconds.
func (m *move) resting(seconds float64) bool {
	for i := len(m.samples) - 1; i >= 0 && m.samples[i].time >= m.last().time-seconds; i-- {
		if s := m.samples[i]; s.Velocity.Len() > control.Still || m.turning() && math.Abs(s.Heading-m.last().Heading) > 0.02 {
			return false
		}
	}
	return true
}

// conclude judges a move, as far as its checks build on sound ones.
func (t *Test) conclude(m *move) {
	for _, judge := range m.judges {
		if !t.unsafe {
			judge(m)
		}
	}
	switch {
	case (m.peak != 0 || m.trip != nil) && !m.resting(0):
		t.find(Setup, false, "", "%s: it does not come to rest when told to; STOP IT BY HAND", m.name)
	case m.trouble != "" && !t.unsafe:
		t.find(Setup, false, "", "%s: broken off, as %s", m.name, m.trouble)
	}
}
