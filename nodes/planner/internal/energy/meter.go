package energy

import (
	"cmp"
	"math"

	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

const (
	// sampleChange is by how much the level must change for one sample. Many drives report whole percents.
	sampleChange = 0.02
	// memory is the share of its weight that a sample keeps when the next one comes.
	memory = 0.95
	// ratingWeight is for how many samples the scenario's figures count, for good. They
	// settle how the drain is split between time and distance while the samples cannot.
	ratingWeight = 0.2
	// chargeWeight is the share with which a sample enters the rate of charging.
	chargeWeight = 0.2
	// taperLevel is the level above which real batteries charge more slowly, or not at all.
	taperLevel = 0.9
	// leastJump is the change between two reports, beyond what use explains, that is a jump.
	leastJump = 0.03
	// longestGap is the most seconds between two reports for which the distance can be told.
	longestGap = 3.0
)

// meter learns how fast one battery runs down and fills. It fits the fall of the
// level to the seconds and the metres by least squares, and forgets old samples.
type meter struct {
	perSecond, perMetre float64
	chargeRate          float64 // per second

	rating, samples sums
	last            *messages.State
	open            sample // since the last one was closed
}

type sample struct {
	seconds, metres, fall float64
	charging, rising      bool
}

// sums are those of the normal equations, for seconds t, metres m and fall f.
type sums struct{ tt, tm, mm, tf, mf float64 }

func (s sums) plus(weight float64, o sums) sums {
	return sums{s.tt + weight*o.tt, s.tm + weight*o.tm, s.mm + weight*o.mm, s.tf + weight*o.tf, s.mf + weight*o.mf}
}

func sumsOf(t, m, f float64) sums { return sums{t * t, t * m, m * m, t * f, m * f} }

func newMeter(v *vehicle.Spec) meter {
	b, speed := v.Battery, v.MaxSpeed.Most()
	m := meter{perSecond: b.Drain(1, 0), perMetre: b.Drain(0, 1), chargeRate: 1 / b.ChargeTime}
	// The rating is one sample at rest and one of distance alone. A figure that the scenario
	// leaves out is 0, and it takes more to show otherwise.
	const firmer = 4
	seconds := sampleChange * cmp.Or(b.Runtime, firmer*b.Range/speed, 1)
	metres := sampleChange * cmp.Or(b.Range, firmer*b.Runtime*speed, 1)
	m.rating = sumsOf(seconds, 0, b.Drain(seconds, 0)).plus(1, sumsOf(0, metres, b.Drain(0, metres)))
	return m
}

// drain returns by how much the level is expected to fall.
func (m *meter) drain(seconds, metres float64) float64 {
	return seconds*m.perSecond + metres*m.perMetre
}

// observe takes in a state with a level, and returns by how much that has jumped, if it has.
func (m *meter) observe(s *messages.State, atCharger bool) (jump float64) {
	last := m.last
	if last != nil && s.Time == last.Time {
		return 0
	}
	m.last = s
	if last == nil {
		return 0
	}
	seconds := s.Time - last.Time
	metres := seconds * (s.Velocity.Geom().Len() + last.Velocity.Geom().Len()) / 2
	fall := last.Battery.Level - s.Battery.Level
	charging := atCharger || s.Battery.Charging
	switch {
	case seconds < 0 || seconds > longestGap || charging != m.open.charging:
		m.open = sample{charging: charging}
	case fall > m.drain(seconds, metres)+leastJump, -fall > seconds*m.chargeRate+leastJump:
		m.open = sample{charging: charging}
		return -fall
	case charging && (fall > 0 || s.Battery.Level > taperLevel || !m.open.rising):
		m.open = sample{charging: true, rising: fall < 0} // the time before the level first rises says nothing of the rate
	default:
		m.open = sample{m.open.seconds + seconds, m.open.metres + metres, m.open.fall + fall, charging, m.open.rising}
		m.closeSample()
	}
	return 0
}

func (m *meter) closeSample() {
	s := m.open
	overrated := !s.charging && m.drain(s.seconds, s.metres) > 2*sampleChange
	if math.Abs(s.fall) < sampleChange && !overrated {
		return
	}
	m.open = sample{charging: s.charging, rising: s.rising}
	if s.charging {
		m.chargeRate += chargeWeight * (-s.fall/s.seconds - m.chargeRate)
	} else if s.fall >= 0 {
		m.samples = sumsOf(s.seconds, s.metres, s.fall).plus(memory, m.samples)
		m.fit(m.samples.plus(ratingWeight, m.rating))
	}
}

// fit solves the normal equations. Neither time nor distance ever fills a battery.
func (m *meter) fit(s sums) {
	determinant := s.tt*s.mm - s.tm*s.tm
	m.perSecond = (s.tf*s.mm - s.mf*s.tm) / determinant
	m.perMetre = (s.mf*s.tt - s.tf*s.tm) / determinant
	const rounding = 1e-10 // a battery that would last for centuries
	switch {
	case m.perSecond < rounding:
		m.perSecond, m.perMetre = 0, s.mf/s.mm
	case m.perMetre < rounding:
		m.perSecond, m.perMetre = s.tf/s.tt, 0
	}
}
