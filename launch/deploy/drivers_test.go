package deploy

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/drivetest"
)

// driver starts one of the drivers that we ship.
type driver func(t *testing.T, args ...string) *fleettest.Process

func goDriver(t *testing.T, args ...string) *fleettest.Process {
	return fleettest.Start(t, fleettest.Program(t, "launch/drivers/go-driver"), args...)
}

func TestGoDriverInAFleet(t *testing.T)       { t.Parallel(); driveInAFleet(t, goDriver) }
func TestGoDriverKeepsItsDuties(t *testing.T) { t.Parallel(); keepDuties(t, goDriver) }

const omni, differential = "omni.1", "wózek/2"

func mixed(t *testing.T, speed float64, address string) *fleettest.Fleet {
	return fleettest.New(t, fleettest.Config{Scenario: "testdata/mixed.yaml", Speed: speed, Brokers: []string{"tcp://" + address}})
}

// driveInAFleet gives two vehicles a driver: one on the fleet's broker, and one
// on its controller's.
func driveInAFleet(t *testing.T, start driver) {
	address, board := fleettest.Address(t), fleettest.Address(t)
	startBroker(t, address)
	f := mixed(t, 5, address)
	f.Node("controller", "--vehicle", differential, "--drive-listen", board).Says("listening on")
	f.Listen("tcp://" + board)
	start(t, f.Flags("--vehicle", omni)...)
	start(t, f.Flags("--vehicle", differential, "--broker", "tcp://"+board)...)
	without := "simulator:" + omni + ",simulator:" + differential + ",controller:" + differential
	run := f.Node("run", f.Scenario, "--without", without, "--trace", f.Trace("run"), "--verbose")
	f.BeforeJudging = func() {
		if status := run.Wait(); status != 0 {
			t.Errorf("takt run ended with %d", status)
		}
	}
	f.Finish()
}

// playController starts a broker, and returns a fleet on it with a function that publishes as the controller of omni.
func playController(t *testing.T) (*fleettest.Fleet, func(*messages.Topic, []byte)) {
	address := fleettest.Address(t)
	server, err := broker.NewServer(broker.ServerConfig{Listen: address})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { server.Close() })
	conn, _ := server.Connect("test")
	f := mixed(t, 20, address)
	return f, func(topic *messages.Topic, payload []byte) {
		if err := conn.Publish(broker.Message{Topic: topic.Path(f.Name, omni), Payload: payload}); err != nil {
			t.Fatal(err)
		}
	}
}

// keepDuties holds a driver to docs/drivers.md.
func keepDuties(t *testing.T, start driver) {
	f, publish := playController(t)
	state := filepath.Join(t.TempDir(), "work.json")
	boot := func() *fleettest.Process {
		was, p := f.Odometry(omni).Boot, start(t, f.Flags("--vehicle", omni, "--state", state)...)
		v := messages.VehicleOf(&f.Site.Vehicles[0])
		fleettest.Await(t, "the driver reports", func() bool {
			publish(messages.SpecTopic, messages.Encode(&messages.Spec{Tick: 0.1, Vehicle: v, Start: &messages.Start{Position: v.Bay}}))
			return f.Odometry(omni).Boot != was
		})
		return p
	}
	// tell returns the odometry that echoes a command.
	tell := func(c messages.Command) (m *messages.Odometry) {
		fleettest.Await(t, "the command is echoed", func() bool {
			publish(messages.CommandTopic, messages.Encode(&c))
			m = f.Odometry(omni)
			return m.CommandBoot == c.Boot && m.CommandSeq == c.Seq
		})
		return m
	}
	until := func(time float64) (m *messages.Odometry) {
		fleettest.Await(t, "the drive's time passes", func() bool { m = f.Odometry(omni); return m.Time > time })
		return m
	}
	const long = 1e6 // s
	east := messages.Vec{X: 9}
	order := func(seq int64, id string, seconds float64) messages.Command {
		return messages.Command{Boot: 5, Seq: seq, Hold: long, Work: &messages.WorkOrder{ID: id, Task: "weld", Kind: messages.KindWork, Seconds: seconds}}
	}

	p := boot()
	publish(messages.CommandTopic, []byte("\xc1"))
	publish(messages.CommandTopic, []byte("\x80"))
	began := tell(messages.Command{Boot: 4, Seq: 8, Since: -2, Hold: 1, Velocity: east, Work: order(0, "late", 1).Work})
	publish(messages.CommandTopic, messages.Encode(&messages.Command{Boot: 4, Seq: 7, Hold: long, Velocity: east}))
	tell(messages.Command{Boot: 4, Seq: 8})
	m := until(tell(messages.Command{Boot: 4, Seq: 9, Since: long, Hold: long, Velocity: east}).Time + 1)
	if m.Position != began.Position || m.Work != nil {
		t.Fatalf("it obeyed a command that had run out, was overtaken or answered another clock: %+v", m)
	}

	until(tell(messages.Command{Boot: 4, Seq: 10, Hold: long, Velocity: east}).Time + 2)
	if m = f.Odometry(omni); m.Velocity.X < 1.499 || m.Velocity.X > 1.501 {
		t.Fatalf("asked for too much, it goes at %v and not at its max_speed", m.Velocity)
	}
	last := tell(messages.Command{Boot: 4, Seq: 11, Since: m.Time, Hold: 2, Velocity: east})
	if m = until(max(last.Time, m.Time+2) + 1.1); m.Velocity.Geom().Len() > 1e-9 {
		t.Fatalf("left without commands, it goes on at %v", m.Velocity)
	}

	done := until(tell(order(1, "first", 1)).Time + 1.2).Work
	if again := until(tell(order(2, "first", 1)).Time + 0.5).Work; !done.Finished() || *again != *done {
		t.Fatalf("the work was %+v, and after a second order %+v", done, again)
	}
	p.Kill()
	p = boot()
	if again := tell(order(3, "first", 1)).Work; again == nil || *again != *done {
		t.Fatalf("the work was %+v, and after a restart %+v", done, again)
	}
	lift := order(4, "second", long)
	lift.Work.Action, lift.Work.Params = "lift", `{"height":0.25}`
	if !tell(lift).Features.Has(messages.FeatureActions) {
		t.Error("it does not announce that it follows actions")
	}
	p.Says("lift").Says("0.25")
	p.Kill()
	boot()
	if cut := tell(order(5, "second", long)).Work; cut == nil || cut.ID != "second" || cut.State != messages.WorkFailed {
		t.Fatalf("work that a restart cut short is %+v", cut)
	}
}

func TestGoDriverCharges(t *testing.T) { t.Parallel(); chargeWhenTold(t, goDriver) }

// chargeWhenTold holds a driver's battery to docs/drivers.md.
func chargeWhenTold(t *testing.T, start driver) {
	f, publish := playController(t)
	start(t, f.Flags("--vehicle", omni)...)
	v := messages.VehicleOf(&f.Site.Vehicles[0])
	v.Battery = &messages.Battery{Runtime: 1e5, ChargeTime: 1e4, Level: 0.5}
	spec := &messages.Spec{Tick: 0.1, Vehicle: v, Start: &messages.Start{Position: v.Bay}, Docks: []messages.Dock{{ID: "dock", At: v.Bay}}}
	await := func(what string, topic *messages.Topic, m messages.Payload, holds func(*messages.BatteryState) bool) {
		fleettest.Await(t, what, func() bool {
			publish(topic, messages.Encode(m))
			odometry := f.Odometry(omni)
			return odometry.Features.Has(messages.FeatureCharging) && odometry.Battery != nil && holds(odometry.Battery)
		})
	}
	await("the level falls", messages.SpecTopic, spec, func(b *messages.BatteryState) bool { return !b.Charging && b.Level > 0.4 && b.Level < 0.5 })
	await("it charges", messages.CommandTopic, &messages.Command{Boot: 1, Seq: 1, Charge: true}, func(b *messages.BatteryState) bool { return b.Charging && b.Level > 0.5 })
	await("it stops", messages.CommandTopic, &messages.Command{Boot: 1, Seq: 2}, func(b *messages.BatteryState) bool { return !b.Charging })
}

func TestDriveTestAsksFirstAndGivesWayToAController(t *testing.T) {
	t.Parallel()
	address := fleettest.Address(t)
	startBroker(t, address)
	f := mixed(t, 5, address)
	for want, args := range map[string][]string{
		"nothing has moved":    {"--vehicle", omni},
		`did you mean "third"`: {f.Scenario, "--vehicle", "thrid", "--yes"},
		"--room must be":       {"--vehicle", omni, "--room", "0", "--yes"},
	} {
		if status := f.Node("drive-test", args...).Says(want).Wait(); status == 0 {
			t.Errorf("drive-test %s ended with 0", args)
		}
	}

	f.Node("coordinator", f.Scenario)
	f.Simulator(omni)
	f.Node("controller", "--vehicle", omni)
	fleettest.Await(t, "the controller commands", func() bool { return f.Odometry(omni).CommandSeq > 0 })
	report, status := driveTest(t, f, "--vehicle", omni)
	if status != 1 || report.Passed || len(report.Checks) != 1 || !strings.Contains(report.Checks[0].Detail, "a controller commands this drive") {
		t.Errorf("beside a controller, it ended with %d and %+v", status, report)
	}
}

type driveReport struct {
	Passed bool
	Checks []drivetest.Finding
}

func driveTest(t *testing.T, f *fleettest.Fleet, args ...string) (report driveReport, status int) {
	cmd := fleettest.Command(fleettest.Program(t, "launch/takt"), append([]string{"drive-test", "--json"}, f.Flags(args...)...)...)
	cmd.Stdin, cmd.Stderr = strings.NewReader("yes\n"), t.Output()
	out, _ := cmd.Output()
	if err := json.Unmarshal(out, &report); err != nil {
		t.Fatalf("drive-test printed %q: %v", out, err)
	}
	return report, cmd.ProcessState.ExitCode()
}
