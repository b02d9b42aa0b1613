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
