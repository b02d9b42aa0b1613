package main

import (
	"context"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/sim"
	"github.com/takt-fleet/takt/launch/internal/testkit/vdatest"
	"github.com/takt-fleet/takt/messages"
)

func TestTheBridgeRefusesBadFlags(t *testing.T) {
	t.Setenv("TAKT_VDA_PASSWORD", "")
	t.Setenv("TAKT_PASSWORD", testPassword) // the fleet's, which must not stand in
	url := startBroker(t)
	for flags, want := range map[string]string{
		"--serial a/b":                                   `"a/b" cannot be a serial number`,
		"--manufacturer +":                               `"+" cannot be a manufacturer`,
		"--topic-prefix a//b":                            "level of the topic prefix",
		"--work-action=":                                 "may not be empty",
		"--profile isac":                                 "isaac",
		"--vehicles agvs.yaml":                           "only one or the other",
		"--serial=":                                      "missing flags: --serial",
		"--pick-param height":                            `--pick-param "height": write KEY=VALUE`,
		"--work-param a=1 --work-param a=2":              `gives "a" twice`,
		"--vda-user takt":                                "need --vda-broker",
		"--vda-broker URL --vda-user takt":               "TAKT_VDA_PASSWORD",
		"--vda-broker URL --vda-password-file p":         "needs --vda-user",
		"--vda-broker URL --vda-tls-ca " + t.TempDir():   "--vda-tls-ca",
		"--vda-broker http://127.0.0.1 --map-id nowhere": "--vda-broker",
	} {
		line := "vda5050 --vehicle agv --manufacturer m --serial s --broker URL " + flags
		says(t, 2, want, strings.Fields(strings.ReplaceAll(line, "URL", url))...)
	}
}

// The fleet and the vehicle each have a broker, and the vehicle's has users.
func TestTheBridgeDrivesAVehicleOnAnotherBroker(t *testing.T) {
	const speed = 10
	s, err := scenario.Parse("test.yaml", []byte(`
site: {size: [6, 3]}
vehicles: [{id: agv, bay: [1, 1], radius: 0.3, tracking: 0.1, max_speed: 1.5, max_accel: 1}]
tasks: [{id: crate, at: [2, 1], work: 1, to: [4, 2], unload: 1}, {id: check, at: [4, 2], work: 1}]`))
	if err != nil {
		t.Fatal(err)
	}
	users, password := filepath.Join(t.TempDir(), "users.json"), fileWith(t, "file", testPassword+"\r\n")
	says(t, 0, "role vehicle", "user", "add", "agv", "--role", "vehicle", "--vda5050", "plant/v2/strict/agv", "--users", users, "--password-file", password)
	near, far := startBroker(t), startBroker(t, "--users", users)

	ctx, stop := context.WithTimeout(t.Context(), 2*time.Minute)
	var running sync.WaitGroup
	defer running.Wait()
	defer stop()
	conn, err := connectAs(t, far, clientFlags{User: "agv", PasswordFile: password}, nil)
	if err != nil {
		t.Fatal(err)
	}
	vehicle := vdatest.New(vdatest.Config{Spec: &s.Vehicles[0], Tick: s.Tick, Prefix: "plant/v2"})
	host, err := runner.Attach(runner.Config{Node: vehicle, Conn: conn})
	if err != nil {
		t.Fatal(err)
	}
	running.Go(func() { _ = host.Run(ctx, runner.NewClock(speed), s.Tick) })
	running.Go(func() {
		if status := execute(&console{ctx: ctx, out: t.Output(), err: t.Output()}, []string{
			"vda5050", "--vehicle", "agv", "--manufacturer", "strict", "--serial", "agv", "--speed", "10", "--broker", near,
			"--vda-broker", far, "--vda-user", "agv", "--vda-password-file", password, "--topic-prefix", "plant/v2", "--map-id", vdatest.MapID,
		}); status != 0 {
			t.Errorf("the bridge ended with %d", status)
			stop()
		}
	})
	bus, err := clientFlags{Broker: []string{near}, Fleet: "main"}.commandBus()
	if err != nil {
		t.Fatal(err)
	}
	outcome, err := sim.Run(ctx, sim.Config{Scenario: s, Bus: bus, Live: true, Speed: speed, Without: []string{edge.Controller + "agv", edge.Simulator + "agv"}})
	stop()
	running.Wait()
	if err != nil || outcome.Job.Status != messages.JobDone {
		t.Fatalf("%v: %+v", err, outcome)
	}
	if slices.Sort(vehicle.Done); vehicle.Malformed != nil || !slices.Equal(vehicle.Done, []string{"drop crate", "pick crate", "waitForTrigger check"}) {
		t.Errorf("the vehicle did %q, and refused %q", vehicle.Done, vehicle.Malformed)
	}
}

// runVehicles runs strict vehicles on a broker until the test ends, or stop is called.
func runVehicles(t *testing.T, url string, speed float64, vehicles ...*vdatest.Vehicle) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	for _, v := range vehicles {
		conn, err := connectAs(t, url, clientFlags{}, nil)
		if err != nil {
			t.Fatal(err)
		}
		host, err := runner.Attach(runner.Config{Node: v, Conn: conn})
		if err != nil {
			t.Fatal(err)
		}
		running.Go(func() { _ = host.Run(ctx, runner.NewClock(speed), v.Tick) })
	}
	stop = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(stop)
	return stop
}

const twoAGVs = `
site: {size: [6, 4]}
vehicles:
  - {id: a, bay: [1, 1], radius: 0.3, tracking: 0.1, max_speed: 1.15, max_accel: 1}
  - {id: b, bay: [1, 3], radius: 0.3, tracking: 0.1, max_speed: 1.5, max_accel: 1}
tasks: [{id: one, at: [3, 1], work: {a: 1}}, {id: two, at: [3, 3], work: {b: 1}}]`

func TestOneProcessServesVehiclesOfTwoVersions(t *testing.T) {
	s, err := scenario.Parse("test.yaml", []byte(twoAGVs))
	if err != nil {
		t.Fatal(err)
	}
	url := startBroker(t)
	a := vdatest.New(vdatest.Config{Spec: &s.Vehicles[0], Tick: s.Tick, Version: "3.0.0"})
	b := vdatest.New(vdatest.Config{Spec: &s.Vehicles[1], Tick: s.Tick})
	stopVehicles := runVehicles(t, url, 10, a, b)
	list := fileWith(t, "agvs.yaml", `{version: 1, vehicles: [
  {id: a, serial: a, topic_prefix: vda5050/v3}, {id: b, serial: b, work: {action: scan, params: {shelf: 7}}}]}`)

	ctx, stop := context.WithTimeout(t.Context(), 2*time.Minute)
	var running sync.WaitGroup
	running.Go(func() {
		line := []string{"vda5050", "--vehicles", list, "--manufacturer", "strict", "--speed", "10", "--broker", url}
		if status := execute(&console{ctx: ctx, out: t.Output(), err: t.Output()}, line); status != 0 {
			t.Errorf("the bridge ended with %d", status)
			stop()
		}
	})
	bus, err := clientFlags{Broker: []string{url}, Fleet: "main"}.commandBus()
	var outcome *sim.Outcome
	if err == nil {
		without := []string{edge.Controller + "a", edge.Simulator + "a", edge.Controller + "b", edge.Simulator + "b"}
		outcome, err = sim.Run(ctx, sim.Config{Scenario: s, Bus: bus, Live: true, Speed: 10, Without: without})
	}
	stop()
	running.Wait()
	stopVehicles()
	if err != nil || outcome.Job.Status != messages.JobDone {
		t.Fatalf("%v: %+v", err, outcome)
	}
	if done := slices.Concat(a.Done, b.Done); !slices.Equal(done, []string{"waitForTrigger one", "scan two"}) {
		t.Errorf("the vehicles did %q", done)
	}
}

func TestAProbesEntryMakesAScenario(t *testing.T) {
	s, err := scenario.Parse("test.yaml", []byte(twoAGVs))
	if err != nil {
		t.Fatal(err)
	}
	url := startBroker(t)
	runVehicles(t, url, 10, vdatest.New(vdatest.Config{Spec: &s.Vehicles[0], Tick: s.Tick, Version: "3.0.0"}))
	line := strings.Fields("vda5050 probe --manufacturer strict --serial a --speed 10 --broker " + url)
	var printed strings.Builder
	if status := execute(&console{ctx: t.Context(), out: &printed, err: t.Output()}, append(line, "--topic-prefix", "vda5050/v3")); status != 0 {
		t.Fatalf("it ended with %d:\n%s", status, &printed)
	}
	probed, err := scenario.Parse("probed.yaml", []byte("site: {size: [6, 4]}\n"+printed.String()))
	if err != nil || !strings.Contains(printed.String(), "battery is at 80%") {
		t.Fatalf("%v:\n%s", err, &printed)
	}
	if v := probed.Vehicles[0]; v.ID != "a" || v.Bay != s.Vehicles[0].Bay || v.Radius != 0.3 || v.MaxSpeed.Least() != 1.15 {
		t.Errorf("the entry is %+v", v)
	}
	says(t, 1, "cannot drive this vehicle", append(line, "--wait", "50ms")...)
}
