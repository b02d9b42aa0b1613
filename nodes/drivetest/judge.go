package drivetest

import (
	"fmt"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/control"
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

const (
	share   = 0.1 // by which a measure may differ from the spec's
	askew   = 0.2 // rad by which a direction may
	degrees = 180 / math.Pi
)

func near(measured, expected float64) bool {
	return math.Abs(measured-expected) <= share*math.Abs(expected)
}

// judgeOdometry looks at a vehicle that stands.
func (t *Test) judgeOdometry(m *move) {
	first, last := m.samples[0], m.last()
	period := (last.heard - first.heard) / float64(len(m.samples)-1)
	var centre geom.Vec
	for _, s := range m.samples {
		centre = centre.Plus(1/float64(len(m.samples)), s.Position)
	}
	var creep float64
	for _, s := range m.samples {
		t.noise, creep = max(t.noise, s.Position.Dist(centre)), max(creep, s.Velocity.Len())
	}
	rate := clockRate(m.samples)
	switch {
	case !near(rate, 1):
		t.find(Odometry, false, "time must count seconds", "its clock runs %.4g times as fast as ours", rate)
	case period > 1.25*t.tick:
		t.find(Odometry, false, "send it at least once a tick, or raise the scenario's tick", "it comes every %.3g s, and the tick is %g s", period, t.tick)
	case t.latest.CommandBoot != t.Boot || t.latest.CommandSeq < 1 || t.latest.CommandSeq > t.seq:
		t.find(Odometry, false, "command_boot and command_seq must be the boot and seq of the last command", "it does not echo the commands")
	case creep > control.Still:
		t.find(Odometry, false, fmt.Sprintf("a vehicle counts as at rest only below %g m/s", control.Still), "standing, it reports up to %.3g m/s", creep)
	default:
		t.find(Odometry, t.noise <= t.spec.Margin+1e-6, "raise margin",
			"every %.3g s; it stands at %v with heading %.2f, %.2f m from its bay; positions scatter by %.3f m, and margin is %g",
			period, centre, first.Heading, centre.Dist(t.spec.Bay), t.noise, t.spec.Margin)
	}
}

// clockRate returns how fast the drive's clock runs. It is the median over pairs
// of samples, which a few late messages do not move.
func clockRate(samples []sample) float64 {
	var rates []float64
	for i, late := range samples[len(samples)/2:] {
		rates = append(rates, (late.time-samples[i].time)/(late.heard-samples[i].heard))
	}
	slices.Sort(rates)
	return rates[len(rates)/2]
}

// way returns the length that was asked for, the change of position, the change
// that the reported velocities add up to, and how far noise may put the second off.
func (t *Test) way(m *move) (asked float64, went, reckoned geom.Vec, blur float64) {
	asked, _ = m.asked.integral()
	for i, s := range m.samples[1:] {
		reckoned = reckoned.Plus((s.time-m.samples[i].time)/2, s.Velocity.Add(m.samples[i].Velocity))
	}
	return asked, m.last().Position.Sub(m.samples[0].Position), reckoned, 2 * t.noise
}

func (t *Test) judgeSigns(m *move) {
	asked, went, reckoned, blur := t.way(m)
	// A drive that reads metres as millimetres still creeps, and its velocity shows that.
	const leastShare = 5e-4
	if went.Len() <= blur+share*asked && reckoned.Len() > leastShare*asked && path.Angle(reckoned, m.direction) <= askew {
		return // it is for judgeScale to say how far off it is
	}
	if went.Len() <= blur+share*asked {
		t.find(Signs, false, "are the motors on, and does the driver obey a command until since + hold?", "%s: told to go %.2f m, it went %.3f m", m.name, asked, went.Len())
		return
	}
	off, mend := path.Angle(went, m.direction), "command and position must both be in the site's frame"
	if t.spec.Drive == vehicle.Differential {
		mend = "a speed above 0 must drive it the way of its heading, which counts counter-clockwise from x"
	}
	slack := askew + math.Asin(blur/went.Len())
	if wrong := path.Angle(reckoned, went); off <= slack && (wrong > slack || reckoned.Len() == 0) {
		t.find(Signs, false, "velocity must be in the site's frame, not the vehicle's", "%s: it went %v, but its velocity adds up to %v", m.name, went, reckoned)
		return
	}
	t.find(Signs, off <= slack, mend, "%s: it went %v, %.0f° off its direction", m.name, went, off*degrees)
}

func (t *Test) judgeTurn(m *move) {
	asked, _ := m.asked.integral()
	turned := m.last().Heading - m.samples[0].Heading
	if t.find(Signs, turned > 0.01*asked, "a turn_rate above 0 must turn it counter-clockwise, and raise its heading", "%s: its heading changed by %+.2f", m.name, turned) {
		t.judgeTurnScale(m, asked, turned)
	}
}

func (t *Test) judgeDelay(m *move) {
	_, asked := m.asked.integral()
	_, shown := m.speeds().integral()
	delay := max(0, shown-asked)
	// The controller leaves room to stop by the lag as stated. It steers by looking
	// ahead whole ticks, where too far is as bad as too little.
	ahead := float64(control.NewEstimator(t.spec, t.tick).InFlight()) * t.tick
	t.find(Delay, delay <= t.spec.Lag+t.tick/5 && math.Abs(delay-ahead) <= 0.6*t.tick, fmt.Sprintf("set lag: %.2f", max(t.tick/5, delay)),
		"%s: it follows %.2f s late, and lag is %g", m.name, delay, t.spec.Lag)
}

func (t *Test) judgeSilence(m *move) {
	if m.ceased == 0 {
		return // it was broken off before
	}
	var went geom.Vec
	for i, s := range m.samples[1:] {
		if was := m.samples[i]; was.time >= m.ceased {
			went = went.Plus((s.time-was.time)/2, s.Velocity.Add(was.Velocity))
		}
	}
	stop := vehicle.StopDistance(m.peak, t.spec.MaxAccel.Along(m.direction), t.tick)
	allowed := m.peak*(t.hold()+t.spec.Lag) + stop + t.spec.Tracking
	aside := went.Plus(-went.Dot(m.direction), m.direction).Len()
	turned := math.Abs(m.last().Heading - m.samples[0].Heading)
	switch mend := "once its clock passes since + hold, the drive must brake at max_accel by itself"; {
	case m.trouble != "":
		t.find(Silence, false, mend, "%s: left without commands at %.2f m/s, it went on until it was told to stop", m.name, m.peak)
	case aside > t.spec.Tracking+went.Len()*math.Sin(askew/2) || t.spec.Drive == vehicle.Differential && turned > askew:
		t.find(Silence, false, "it must brake straight on", "%s: left without commands at %.2f m/s, it swerved by %.2f m and %.0f°", m.name, m.peak, aside, turned*degrees)
	default:
		t.find(Silence, went.Len() <= allowed, mend, "%s: left without commands at %.2f m/s, it stopped in %.2f m, of %.2f m allowed", m.name, m.peak, went.Len(), allowed)
	}
}

func (t *Test) judgeLimits(m *move) {
	speeds, most, accel := m.speeds(), t.spec.MaxSpeed.Along(m.direction), t.spec.MaxAccel.Along(m.direction)
	rise, fall := speeds.flanks()
	askedRise, askedFall := m.ideal(accel, t.tick).flanks()
	reached := speeds.peak() / m.asked.peak()
	// As a share of what was asked, since samples blunt a short ramp.
	up, down := accel*reached*askedRise/rise, accel*reached*askedFall/fall
	strong := rise <= (1+share)*askedRise+t.tick/4 && fall <= (1+share)*askedFall+t.tick/4
	mend, untried := "lower max_accel", ""
	if strong {
		mend = "lower max_speed"
	}
	if m.peak < most {
		untried = fmt.Sprintf("; trying its max_speed of %g needs a room of %.1f m", most, math.Ceil(10*most*(most/accel+m.cruise)*t.Room/t.reach())/10)
	}
	t.find(Limits, strong && near(reached, 1), mend, "%s: it reached %.2f of %.2f m/s, speeding up at %.2f and braking at %.2f of %.3g m/s²%s",
		m.name, speeds.peak(), m.asked.peak(), up, down, accel, untried)
	t.unsafe = t.unsafe || fall > 1.5*askedFall+t.tick // the way back would overshoot the room
}

func (t *Test) judgeTurnRate(m *move) {
	asked, _ := m.asked.integral()
	rate := math.Abs(m.peak * (m.last().Heading - m.samples[0].Heading) / asked)
	t.find(Limits, near(rate, math.Abs(m.peak)), "lower max_turn_rate", "%s: it reached %.2f of %.2f rad/s", m.name, rate, math.Abs(m.peak))
	t.unsafe = t.unsafe || !near(rate, math.Abs(m.peak)) // the ways back would lead elsewhere
}
