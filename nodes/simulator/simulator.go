// Package simulator is a node that stands in for a vehicle's drive: its
// dynamics and its work, and what goes wrong with them.
//
// Its invariant: whatever it is told, it keeps the vehicle's limits, brakes
// when commands cease, and runs each piece of work once.
package simulator

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// Config describes one simulated drive.
type Config struct {
	ID   string
	Boot int64 // above 0, and new each time
	Seed uint64
	// Spec, with its Start, is the vehicle. If it is nil the edge is asked.
	Spec *messages.Spec

	Dimensions int     // of the noise; 2 if 0
	Noise      float64 // m by which reported positions are off at most
	Overrun    float64 // share by which work lasts longer at most
	Lag        float64 // s by which the drive follows its commands late
	Stops      []Stop
	// Forgets are the times at which the drive loses all memory of its work. Running
	// work stops, and a load stays on board.
	Forgets []float64
	// Fumbles are times after each of which one loading fails, and leaves the vehicle empty.
	Fumbles    []float64
	SensesLoad bool // it reports Odometry.Load
	// FollowsPaths makes it a robot that is given paths, and steers along them by itself.
	FollowsPaths bool
	// Consumption is how many times as fast as stated the battery runs down; 1 if 0.
	Consumption float64
	Drains      []Drain
	Outages     []Outage

	// Observe is told the truth about each tick, once that tick is over.
	Observe func(Sample)
}

// Stop is a time for which the drive will not move. With For = +Inf it has broken down.
type Stop struct{ At, For float64 }

// Sample is the truth about a vehicle at one tick.
type Sample struct {
	Time float64
	vehicle.State
	Task       string // the one in hand
	Working    bool
	Absent     bool    // taken off the floor
	Battery    float64 // its level, if HasBattery
	HasBattery bool
	Level      string // its id, if the site has levels; the z of Position then stands for that
}

// Simulator is a messages.Node.
type Simulator struct {
	Config
	random *rand.Rand
	spec   *vehicle.Spec // nil until it is known
	model  vehicle.Model
	tick   float64

	origin float64 // the runner's time at tick 0
	ticks  int64
	state  vehicle.State
	absent bool

	command  *messages.Command
	underway []vehicle.Control // what the lag still holds back
	tool     tool
	pilot    *pilot   // nil unless it follows paths
	misread  geom.Vec // the error in the position that it last reported
	battery  battery
	levels   levels
}

// New returns a simulator.
func New(c Config) *Simulator {
	return &Simulator{Config: c, random: rand.New(rand.NewPCG(c.Seed, hash(c.ID)))}
}

// Subscriptions says what the node reads.
func (s *Simulator) Subscriptions() []messages.Subscription {
	return []messages.Subscription{{Topic: messages.SpecTopic, ID: s.ID}, {Topic: messages.CommandTopic, ID: s.ID}}
}

// Step simulates the ticks up to now, and reports the last.
func (s *Simulator) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	begun := s.spec != nil
	if !begun && s.Spec != nil {
		s.describe(now, s.Spec)
	}
	for _, e := range inbox {
		switch m := e.Body.(type) {
		case *messages.Spec:
			s.describe(now, m)
		case *messages.Command:
			if was := s.command; was != nil && was.Boot == m.Boot && was.Seq >= m.Seq {
				out.Drop("stale")
			} else {
				s.command = m
			}
		}
	}
	if s.spec == nil {
		return
	}
	was := s.ticks
	for now >= s.origin+(float64(s.ticks)+0.999)*s.tick {
		s.advance()
	}
	if (s.ticks > was || !begun) && !s.absent {
		out.Send(messages.OdometryTopic, s.ID, s.odometry())
	}
	out.Wake = s.origin + float64(s.ticks+1)*s.tick
}

// describe puts the vehicle on the floor, or takes it off.
func (s *Simulator) describe(now float64, m *messages.Spec) {
	s.battery.docks, s.levels = m.Docks, m.Levels
	switch start := m.Start; {
	case m.Removed:
		s.absent, s.state.Velocity = true, geom.Vec{}
	case start == nil:
	case s.spec == nil:
		s.spec, s.tick = m.Vehicle.Spec(), m.Tick
		s.model, s.ticks = s.spec.Model(), int64(math.Round(start.Time/s.tick))
		s.origin, s.absent = now-s.time(), false
		s.state = vehicle.State{Position: start.Position.Geom(), Heading: start.Heading}
		s.underway = make([]vehicle.Control, int(math.Round(s.Lag/s.tick)))
		s.tool.resume(start.Work, s.time())
		if s.FollowsPaths {
			s.pilot = newPilot(s.spec, s.tick)
		}
		s.fitBattery(start.Battery)
	case s.absent: // put back, and mended
		// A coordinator that has lost its store names the place from which the vehicle
		// was taken, where another may stand by now. A bay is always kept clear.
		if !s.spec.SharesParking {
			start = &messages.Start{Position: messages.Vec(s.spec.Bay), Heading: s.spec.Heading}
		}
		s.absent, s.state, s.tool = false, vehicle.State{Position: start.Position.Geom(), Heading: start.Heading}, tool{}
		s.fitBattery(new(1.0))
		for i := range s.Stops {
			if s.Stops[i].At <= s.time() {
				s.Stops[i].For = 0
			}
		}
	}
}

// time is the drive's clock, rounded so that 0.3 is 0.3.
func (s *Simulator) time() float64 { return math.Round(float64(s.ticks)*s.tick*1e9) / 1e9 }

// stopped reports whether the drive is stalled or broken now.
func (s *Simulator) stopped() (stalled, broken bool) {
	for _, stop := range s.Stops {
		if now := s.time(); stop.At <= now && now < stop.At+stop.For {
			stalled, broken = true, broken || math.IsInf(stop.For, 1)
		}
	}
	broken = broken || s.flat()
	return stalled && !broken, broken
}

// advance simulates one tick.
func (s *Simulator) advance() {
	var u vehicle.Control
	var obeyed *messages.Command
	stalled, broken := s.stopped()
	stopped := stalled || broken || s.absent
	if c := s.command; c != nil && s.time()+s.tick <= c.Since+c.Hold+1e-6 && c.Since <= s.time()+1e-6 && !stopped {
		u, obeyed = vehicle.Control{Velocity: c.Velocity.Geom(), Speed: c.Speed, TurnRate: c.TurnRate}, c
		s.state.Position = s.levels.after(c.Ride, s.state.Position)
		if c.Work != nil && s.state.Velocity.Len() <= s.spec.Tolerance {
			s.tool.begin(c.Work, s.time(), 1+s.Overrun*s.luck(c.Work))
		}
	}
	if s.pilot != nil {
		measured := s.state
		measured.Position = s.levels.own(measured.Position).Add(s.misread)
		u = s.pilot.steer(s.time(), measured, obeyed)
	}
	if len(s.underway) > 0 {
		s.underway = append(s.underway, u)
		u, s.underway = s.underway[0], s.underway[1:]
	}
	if stopped || s.tool.work.Running() {
		u = vehicle.Control{}
	}
	if s.Observe != nil {
		s.Observe(Sample{
			Time: s.time(), State: s.state, Task: s.tool.inHand(), Working: s.tool.work.Running(), Absent: s.absent,
			Battery: s.battery.level, HasBattery: s.spec.Battery != nil, Level: s.levels.at(s.state.Position),
		})
	}
	from := s.state.Position
	s.state = s.model.Step(s.state, u, s.tick)
	before := s.time()
	s.ticks++
	s.runBattery(before, from.Dist(s.state.Position), obeyed != nil && obeyed.Charge)
	_, broken = s.stopped()
	due := func(at float64) bool { return before <= at && at < s.time() }
	for _, at := range s.Fumbles {
		if due(at) {
			s.tool.fumbles++
		}
	}
	s.tool.run(s.time(), broken)
	if slices.ContainsFunc(s.Forgets, due) {
		s.tool.work = nil
	}
}

// luck is a number from 0 to 1 that depends on the work and the seed alone, so
// that strategies are compared on the same overruns.
func (s *Simulator) luck(w *messages.WorkOrder) float64 {
	return rand.New(rand.NewPCG(s.Seed, hash(w.Task+"/"+w.Kind))).Float64()
}

func (s *Simulator) odometry() *messages.Odometry {
	s.misread = s.noise()
	m := &messages.Odometry{
		Boot: s.Boot, Time: s.time(), Heading: s.state.Heading, Work: s.tool.work, Features: messages.FeatureActions,
		Position: messages.Vec(s.levels.own(s.state.Position).Add(s.misread)), Velocity: messages.Vec(s.state.Velocity),
	}
	if s.command != nil {
		m.CommandBoot, m.CommandSeq = s.command.Boot, s.command.Seq
	}
	if m.Level = s.levels.at(s.state.Position); m.Level != "" {
		m.Features |= messages.FeatureLevels
	}
	if s.FollowsPaths {
		m.Features |= pathFeatures
	}
	if s.SensesLoad {
		m.Load = s.tool.sensed()
	}
	var broken bool
	if m.Stalled, broken = s.stopped(); broken {
		m.Fault = "broken down"
	}
	s.reportBattery(m)
	return m
}

// noise is drawn evenly from a disc or a ball.
func (s *Simulator) noise() geom.Vec {
	for s.Noise > 0 {
		var axes [3]float64
		for i := range max(2, s.Dimensions) {
			axes[i] = 2*s.random.Float64() - 1
		}
		if v := geom.FromSlice(axes[:]); v.Len() <= 1 {
			return v.Scale(s.Noise)
		}
	}
	return geom.Vec{}
}
