package drivetest

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

func cart() vehicle.Spec {
	return vehicle.Spec{
		ID: "cart", Bay: geom.Vec{X: 3, Y: 2}, Radius: 0.3, Margin: 0.05, Tracking: 0.025, Tolerance: 0.05,
		Drive: vehicle.Omni, MaxSpeed: vehicle.Limit{Length: 1.5}, MaxAccel: vehicle.Limit{Length: 1},
	}
}

func amr() vehicle.Spec {
	s := cart()
	s.Drive, s.MaxTurnRate = vehicle.Differential, 1.5
	return s
}

// rig is a drive in continuous time, wired in any way, under test.
type rig struct {
	spec       vehicle.Spec
	tick, room float64
	hardware   func(*vehicle.Spec)      // how the real vehicle differs from its spec
	command    func(*messages.Command)  // what the driver makes of a command
	odometry   func(*messages.Odometry) // and of a measurement
	lag, noise float64
	period     float64 // of odometry; a tick if 0
	deadline   func(*messages.Command) float64
	onSilence  vehicle.Control
	rival      float64 // if not 0, when another controller speaks

	findings []Finding
	state    vehicle.State
	farthest float64
	fastest  float64
}

func (r *rig) run(t *testing.T) *rig {
	const dt = 0.005
	r.tick, r.room = cmp.Or(r.tick, 0.1), cmp.Or(r.room, 1)
	real, random := r.spec, rand.New(rand.NewPCG(1, 2))
	if r.hardware != nil {
		r.hardware(&real)
	}
	r.state = vehicle.State{Position: r.spec.Bay, Heading: r.spec.Heading}
	ended := math.Inf(1)
	var now float64
	node := New(Config{ID: "cart", Boot: 7, Room: r.room,
		Found: func(f Finding) { r.findings = append(r.findings, f) }, Ended: func() { ended = now }})
	inbox := []messages.Envelope{{Body: &messages.Spec{Tick: r.tick, Vehicle: messages.VehicleOf(&r.spec)}}}
	underway := make([]vehicle.Control, int(math.Round(r.lag/dt)))
	last, deadline := new(messages.Command), 0.0
	for step := 0; now < ended+5; step++ {
		if now = float64(step) * dt; now > 1000 {
			t.Fatalf("the test does not end: %v", r.findings)
		}
		if step%int(math.Round(cmp.Or(r.period, r.tick)/dt)) == 0 {
			blur := geom.Facing(7 * random.Float64()).Scale(r.noise * random.Float64())
			m := &messages.Odometry{Boot: 1, Time: now, Position: messages.Vec(r.state.Position.Add(blur)), Velocity: messages.Vec(r.state.Velocity),
				Heading: r.state.Heading, CommandBoot: last.Boot, CommandSeq: last.Seq}
			if r.odometry != nil {
				r.odometry(m)
			}
			if inbox = append(inbox, messages.Envelope{Body: m}); r.rival > 0 && now > r.rival {
				inbox = append(inbox, messages.Envelope{Body: &messages.Command{Boot: 8}})
			}
			var out messages.Output
			node.Step(now+500, inbox, &out)
			inbox = nil
			for _, e := range out.Messages {
				last = e.Body.(*messages.Command)
				if err := messages.Validate(last); err != nil || r.spec.MaxSpeed.Use(last.Velocity.Geom()) > 1+1e-9 || math.Abs(last.TurnRate) > r.spec.MaxTurnRate {
					t.Fatalf("the command %+v is beyond the spec: %v", last, err)
				}
				if r.command != nil {
					r.command(last)
				}
				if deadline = last.Since + last.Hold; r.deadline != nil {
					deadline = r.deadline(last)
				}
			}
		}
		u := vehicle.Control{Velocity: last.Velocity.Geom(), Speed: last.Speed, TurnRate: last.TurnRate}
		if now >= deadline {
			if u = (vehicle.Control{}); r.state.Velocity.Len() > 0 {
				u = r.onSilence
			}
		}
		underway = append(underway, u)
		u, underway = underway[0], underway[1:]
		was := r.state.Heading
		if r.state = real.Model().Step(r.state, u, dt); r.onSilence.TurnRate != 0 { // wheels that slip
			r.state.Heading = was + u.TurnRate*dt
			r.state.Velocity = geom.Facing(r.state.Heading).Scale(r.state.Velocity.Len())
		}
		r.farthest, r.fastest = max(r.farthest, r.state.Position.Dist(r.spec.Bay)), max(r.fastest, r.state.Velocity.Len())
	}
	return r
}

func (r *rig) report() (all, failed string) {
	for _, f := range r.findings {
		line := fmt.Sprintf("%s: %s\n", f.Check, f.Detail)
		if all += line; !f.Passed {
			failed += line
		}
	}
	return all, failed
}

func TestSoundDrivesPassAndEndWhereTheyBegan(t *testing.T) {
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 0))
		between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
		r := &rig{spec: cart(), tick: []float64{0.05, 0.1, 0.2}[random.IntN(3)], room: between(0.5, 4), noise: between(0, 0.02)}
		s := &r.spec
		s.MaxSpeed.Length, s.MaxAccel.Length, s.Heading = between(0.3, 3), between(0.2, 3), between(-3, 3)
		switch seed % 3 {
		case 1:
			s.Drive, s.MaxTurnRate = vehicle.Differential, between(0.4, 3)
		case 2:
			s.Bay.Z, s.MaxSpeed, s.MaxAccel = 2, vehicle.LimitOf([]float64{2, 1, 0.5}), vehicle.LimitOf([]float64{2, 0.5, 1})
		}
		if random.IntN(2) == 0 {
			s.Lag = r.tick * float64(1+random.IntN(2))
			r.lag = s.Lag
		}
		if random.IntN(2) == 0 {
			r.period = 0.02
		}
		all, failed := r.run(t).report()
		home := r.state.Position.Dist(s.Bay) < 0.2*r.room && math.Abs(geom.Turn(r.state.Heading, s.Heading)) < 0.2
		for _, check := range []string{Odometry, Signs, Units, Delay, Silence, Limits} {
			if failed != "" || !strings.Contains(all, check+": ") || r.farthest > r.room || !home {
				t.Fatalf("seed %d: it went %.2f m of %.2f, and ends at %+v\n%sfailed:\n%s", seed, r.farthest, r.room, r.state, all, failed)
			}
		}
	}
}

func TestTheRoomThatItNamesIsEnoughForTheTopSpeed(t *testing.T) {
	all, _ := (&rig{spec: cart()}).run(t).report()
	_, named, _ := strings.Cut(all, "needs a room of ")
	r := &rig{spec: cart()}
	if _, err := fmt.Sscan(named, &r.room); err != nil {
		t.Fatal(err, all)
	}
	if all, failed := r.run(t).report(); failed != "" || r.fastest < 1.499 || strings.Contains(all, "needs a room") {
		t.Errorf("in %g m it reached %g m/s:\n%s", r.room, r.fastest, all)
	}
}

func TestEachWrongDriveIsNamedAndKeptInItsRoom(t *testing.T) {
	type (
		command  = *messages.Command
		odometry = *messages.Odometry
	)
	scale := func(v *messages.Vec, k float64) { *v = messages.Vec(v.Geom().Scale(k)) }
	never := func(command) float64 { return math.Inf(1) }
	after := func(change func(odometry)) func(odometry) {
		return func(m odometry) {
			if m.Time > 4.5 {
				change(m)
			}
		}
	}
	for name, c := range map[string]struct {
		rig
		want string // how the first failed finding begins, and then what it holds
	}{
		"x reversed":      {rig{spec: cart(), command: func(c command) { c.Velocity.X *= -1 }}, "signs: towards +x|180° off"},
		"y reversed":      {rig{spec: cart(), command: func(c command) { c.Velocity.Y *= -1 }}, "signs: towards +y|180° off"},
		"axes swapped":    {rig{spec: cart(), command: func(c command) { c.Velocity.X, c.Velocity.Y = c.Velocity.Y, c.Velocity.X }}, "signs: towards +x|90° off"},
		"motors off":      {rig{spec: cart(), command: func(c command) { c.Velocity = messages.Vec{} }}, "signs: towards +x|motors on"},
		"no velocity":     {rig{spec: cart(), odometry: func(m odometry) { m.Velocity = messages.Vec{} }}, "signs: towards +x|velocity adds up"},
		"drives in cm":    {rig{spec: cart(), command: func(c command) { scale(&c.Velocity, 100) }}, "units: towards +x|metres"},
		"wheels too big":  {rig{spec: cart(), command: func(c command) { scale(&c.Velocity, 1.2) }}, "gain: towards +x|multiply the driver's speed commands by 0.83"},
		"slow and late":   {rig{spec: cart(), lag: 0.3, command: func(c command) { scale(&c.Velocity, 0.7) }}, "gain: towards +x|its gain is 0.70"},
		"reads cm/s":      {rig{spec: cart(), command: func(c command) { scale(&c.Velocity, 0.01) }}, "units: towards +x|read speeds in cm/s"},
		"reads km/h":      {rig{spec: cart(), command: func(c command) { scale(&c.Velocity, 1/3.6) }}, "units: towards +x|read speeds in km/h"},
		"slow link":       {rig{spec: cart(), odometry: func(m odometry) { m.CommandSeq = min(m.CommandSeq, max(1, m.CommandSeq-6)) }}, "delay: commands are echoed|set lag: 0.60"},
		"position in mm":  {rig{spec: cart(), odometry: func(m odometry) { scale(&m.Position, 1000) }}, "units: towards +x|position"},
		"velocity in kmh": {rig{spec: cart(), odometry: func(m odometry) { scale(&m.Velocity, 3.6) }}, "units: towards +x|report it in metres a second"},
		"time in ms":      {rig{spec: cart(), odometry: func(m odometry) { m.Time *= 1000 }}, "odometry: its clock runs 1000 times|seconds"},
		"time stands":     {rig{spec: cart(), odometry: func(m odometry) { m.Time = 1 }}, "setup: the odometry has stopped|time"},
		"slow odometry":   {rig{spec: cart(), period: 0.25}, "odometry: it comes every 0.25 s|tick"},
		"no echo":         {rig{spec: cart(), odometry: func(m odometry) { m.CommandSeq = 0 }}, "odometry: it does not echo|command_seq"},
		"never still":     {rig{spec: cart(), odometry: func(m odometry) { m.Velocity.X += 0.01 }}, "odometry: standing|0.005"},
		"noisy":           {rig{spec: cart(), noise: 0.1}, "odometry: every|raise margin"},
		"late":            {rig{spec: cart(), lag: 0.3}, "delay: towards +x|set lag: 0.30"},
		"a little late":   {rig{spec: cart(), lag: 0.14, tick: 0.2, period: 0.02}, "delay: towards +x|set lag: 0.0"},
		"no watchdog":     {rig{spec: cart(), deadline: never}, "silence: towards -x|went on"},
		"late watchdog":   {rig{spec: cart(), deadline: func(c command) float64 { return c.Since + 0.5 }}, "silence: towards -x|allowed"},
		"weak":            {rig{spec: cart(), hardware: func(s *vehicle.Spec) { s.MaxAccel.Length = 0.7 }}, "limits: towards +x|braking at 0.70"},
		"slow":            {rig{spec: cart(), hardware: func(s *vehicle.Spec) { s.MaxSpeed.Length = 0.4 }}, "limits: towards +x|lower max_speed"},
		"fault":           {rig{spec: cart(), odometry: after(func(m odometry) { m.Fault = "bumper" })}, `setup: the drive reports a fault|"bumper"`},
		"scanner":         {rig{spec: cart(), odometry: after(func(m odometry) { m.Stalled = true })}, "setup: the drive|stalled"},
		"restart":         {rig{spec: cart(), odometry: after(func(m odometry) { m.Boot++ })}, "setup: the odometry's boot|restarted"},
		"a controller":    {rig{spec: cart(), rival: 0.5}, "setup: a controller|stop it"},

		"turns clockwise":  {rig{spec: amr(), command: func(c command) { c.TurnRate *= -1 }}, "signs: turning left|counter-clockwise"},
		"degrees":          {rig{spec: amr(), odometry: func(m odometry) { m.Heading *= degrees }}, "units: turning left|radians"},
		"turns in degrees": {rig{spec: amr(), command: func(c command) { c.TurnRate /= degrees }}, "units: turning left|radians"},
		"wide axle":        {rig{spec: amr(), command: func(c command) { c.TurnRate *= 0.8 }}, "gain: turning left|distance between its wheels"},
		"backwards":        {rig{spec: amr(), command: func(c command) { c.Speed *= -1 }}, "signs: forwards|180° off"},
		"y mirrored":       {rig{spec: amr(), odometry: func(m odometry) { m.Position.Y *= -1; m.Velocity.Y *= -1 }}, "signs: forwards|60° off"},
		"compass heading":  {rig{spec: amr(), odometry: func(m odometry) { m.Heading += math.Pi / 2 }}, "signs: forwards|90° off"},
		"its own frame":    {rig{spec: amr(), odometry: func(m odometry) { m.Velocity = messages.Vec{X: m.Velocity.Geom().Len()} }}, "signs: forwards|not the vehicle's"},
		"turns slowly":     {rig{spec: amr(), hardware: func(s *vehicle.Spec) { s.MaxTurnRate = 0.8 }}, "limits: turning left|lower max_turn_rate"},
		"swerves":          {rig{spec: amr(), onSilence: vehicle.Control{TurnRate: 1.5}}, "silence: forwards|straight on"},
		"amr, no watchdog": {rig{spec: amr(), deadline: never}, "silence: forwards|went on"},
	} {
		t.Run(name, func(t *testing.T) {
			all, failed := c.run(t).report()
			first, _, _ := strings.Cut(failed, "\n")
			begins, holds, _ := strings.Cut(c.want, "|")
			if !strings.HasPrefix(first, begins) || !strings.Contains(first, holds) || c.farthest > c.room || c.state.Velocity.Len() > 0 {
				t.Errorf("want %q; it went %.2f m, ends at %v m/s, and found:\n%s", c.want, c.farthest, c.state.Velocity, all)
			}
		})
	}
}

func TestALagThatIsTooLongFailsToo(t *testing.T) {
	r := &rig{spec: cart()}
	r.spec.Lag = 0.05 // which the controller rounds up to a tick
	if _, failed := r.run(t).report(); !strings.HasPrefix(failed, "delay") || !strings.Contains(failed, "set lag: 0.02") {
		t.Errorf("failed: %q", failed)
	}
}

func TestItGivesUpWaitingAndNeverMovesLater(t *testing.T) {
	spec := cart()
	for want, given := range map[string]*messages.Spec{"no edge": nil, "no sound odometry": {Tick: 0.1, Vehicle: messages.VehicleOf(&spec)}} {
		var findings []Finding
		node := New(Config{ID: "cart", Boot: 7, Room: 1, Spec: given, Found: func(f Finding) { findings = append(findings, f) }, Ended: func() {}})
		var out messages.Output
		for now := 0.0; now < 60; now += 0.1 {
			var inbox []messages.Envelope
			if now > 20 {
				inbox = append(inbox, messages.Envelope{Body: &messages.Odometry{Boot: 1, Time: now}})
			}
			node.Step(now, inbox, &out)
		}
		for _, e := range out.Messages {
			if e.Body != given {
				t.Errorf("it sent %+v", e.Body)
			}
		}
		if len(findings) != 1 || findings[0].Passed || !strings.HasPrefix(findings[0].Detail, want) || given != nil && len(out.Messages) == 0 {
			t.Errorf("it sent %d messages, and found %v", len(out.Messages), findings)
		}
	}
}
