//go:build integration

package deploy

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
	"github.com/takt-fleet/takt/messages"
)

const (
	doorWiring = `version: 1
device: gate
plc: tcp://%s
write: {call: {coil: 0}}
read: {open: {discrete_input: 0}, shut: {discrete_input: 1}}
`
	liftWiring = `version: 1
device: goods
plc: tcp://%s
unit: 2
write: {call: {coil: 0}, level: {holding_register: 0}}
read: {open: {discrete_input: 0}, shut: {discrete_input: 1}, level: {input_register: 0}}
levels: {ground: 0, first: 7}
`
)

func startPLC(t *testing.T, address string) *fleettest.Process {
	plc := fleettest.Start(t, "/usr/bin/python3", "testdata/plc.py", address)
	fleettest.Await(t, "the PLC listens", func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
	return plc
}

func wiringFile(t *testing.T, format, address string) string {
	path := filepath.Join(t.TempDir(), "device.yaml")
	if err := os.WriteFile(path, fmt.Appendf(nil, format, address), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestADoorAndALiftOnAPLCServeAJob(t *testing.T) {
	address, plcAddress := fleettest.Address(t), fleettest.Address(t)
	startBroker(t, address)
	f := fleettest.New(t, fleettest.Config{Scenario: "testdata/building.yaml", Speed: 4, Brokers: []string{"tcp://" + address}})
	drive := func(wiring string) *fleettest.Process {
		return fleettest.Takt(t, append([]string{"device", "modbus", wiringFile(t, wiring, plcAddress)}, f.Flags()...)...)
	}
	drive(doorWiring)
	lift := drive(liftWiring)
	run := f.Node("run", f.Scenario, "--without", "device:gate,device:goods")

	fleettest.Await(t, "an alarm says that the PLC is missing", func() bool {
		alarms := fleettest.Latest[messages.Traffic](f, messages.TrafficTopic, "").Alarms
		return slices.ContainsFunc(alarms, func(a messages.Alarm) bool { return strings.Contains(a.Text, "cannot reach the PLC") })
	})
	plc := startPLC(t, plcAddress)

	// The lift's node dies with the vehicle in the cabin or just out of it, and the next one takes over.
	plc.Says("lift is open at 7")
	lift.Kill()
	drive(liftWiring)
	if status := run.Wait(); status != 0 {
		t.Fatalf("takt run ended with %d", status)
	}
	fleettest.Await(t, "both are released", func() bool {
		said := plc.Output()
		shut := func(name string) bool {
			return strings.LastIndex(said, name+" is shut") > strings.LastIndex(said, name+" is open")
		}
		return shut("door") && shut("lift")
	})
	if said := plc.Output(); strings.Count(said, "door is open") < 2 || strings.LastIndex(said, "lift is open at 0") < strings.LastIndex(said, "lift is open at 7") {
		t.Errorf("the PLC said:\n%s", said)
	}
}

func TestCheckingAPLCSaysWhatItShowsOrWhyNot(t *testing.T) {
	address := fleettest.Address(t)
	plc := startPLC(t, address).Says("lift is shut")
	for wiring, want := range map[string]string{
		liftWiring: "goods is shut at level ground.",
		strings.Replace(doorWiring, "discrete_input: 1", "input_register: 900", 1): "cannot read input register 900 of the PLC",
	} {
		check := fleettest.Takt(t, "device", "modbus", wiringFile(t, wiring, address), "--check").Says(want)
		if failed := check.Wait() != 0; failed != strings.HasPrefix(want, "cannot") {
			t.Errorf("it failed: %v; %s", failed, check.Output())
		}
	}
	if strings.Contains(plc.Output(), "open") {
		t.Errorf("something was written: %s", plc.Output())
	}
}
