//go:build integration

package deploy

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
	"github.com/takt-fleet/takt/messages"
)

func pythonPathDriver(t *testing.T, args ...string) *fleettest.Process {
	// -B keeps Python from leaving a compiled driver.py in the source tree.
	return fleettest.Start(t, "/usr/bin/python3", append([]string{"-B", "../drivers/python/path_driver.py"}, args...)...).Says("waiting for")
}

func TestPythonPathDriverInAFleet(t *testing.T) { driveInAFleet(t, pythonPathDriver) }

func TestPythonPathDriverPassesTheDriveTest(t *testing.T) {
	board := fleettest.Address(t)
	f := mixed(t, 2, board)
	pythonPathDriver(t, f.Flags("--vehicle", differential)...)
	report, status := driveTest(t, f, f.Scenario, "--vehicle", differential, "--drive-listen", board)
	if t.Logf("%+v", report); status != 0 || !report.Passed {
		t.Errorf("it ended with %d", status)
	}
}

// The test plays the controller, on a broker where the driver has only the role driver.
func TestPythonPathDriverKeepsItsDuties(t *testing.T) {
	address, folder := fleettest.Address(t), t.TempDir()
	users, password := filepath.Join(folder, "users.json"), filepath.Join(folder, "password")
	must(t, os.WriteFile(password, []byte("a long password\n"), 0o600))
	for _, user := range [][]string{{"robot", "--role", "driver", "--vehicle", differential}, {"test", "--role", "edge"}} {
		if status := fleettest.Takt(t, append([]string{"user", "add", "--users", users, "--password-file", password}, user...)...).Wait(); status != 0 {
			t.Fatalf("takt user add %s ended with %d", user, status)
		}
	}
	f := mixed(t, 5, address)
	fleettest.Takt(t, "broker", "--listen", address, "--users", users).Says("listening on")
	login := broker.RemoteConfig{URLs: []string{"tcp://" + address}, Username: "test", Password: "a long password"}
	f.ListenAs(login)
	bus, err := broker.NewRemote(login)
	must(t, err)
	conn, err := bus.Connect("controller")
	must(t, err)
	defer conn.Close()
	// What is published before the connection is up is lost, and sent again.
	publish := func(topic *messages.Topic, body messages.Payload) {
		_ = conn.Publish(broker.Message{Topic: topic.Path(f.Name, differential), Payload: messages.Encode(body)})
	}
	pythonPathDriver(t, f.Flags("--vehicle", differential, "--user", "robot", "--password-file", password)...)
	spec := &f.Site.Vehicles[1]
	fleettest.Await(t, "the driver reports", func() bool {
		publish(messages.SpecTopic, &messages.Spec{Tick: 0.1, Vehicle: messages.VehicleOf(spec), Start: &messages.Start{}})
		return f.Odometry(differential).Features.Has(messages.FeaturePaths)
	})

	// follow gives a path that holds for some seconds, and returns the odometry once the robot has had time to stop.
	var seq int64
	const limit = 0.5 // m/s
	follow := func(hold float64, path messages.Path) (m *messages.Odometry) {
		seq++
		command := &messages.Command{Boot: 1, Seq: seq, Since: f.Odometry(differential).Time, Hold: hold, Path: &path}
		fleettest.Await(t, "the path has run out", func() bool {
			publish(messages.CommandTopic, command)
			m = f.Odometry(differential)
			if m.Velocity.Geom().Len() > limit+1e-9 || m.Position.X > 4+spec.Tracking || m.Heading*m.Velocity.X != 0 {
				t.Fatalf("it broke the limit, passed the end or turned on its way: %+v", m)
			}
			return m.CommandSeq == seq && m.Time > command.Since+hold+1
		})
		return m
	}
	end := messages.Vec{X: 4}
	out := messages.Path{ID: 1, Pieces: []messages.Piece{{To: end, Limit: limit}}}
	if m := follow(4, out); m.Position.X == 0 || m.Position.X > 4*limit+0.2 || m.Velocity.Geom().Len() > 1e-9 {
		t.Fatalf("it did not stop when its path had run out: %+v", m)
	}
	if m := follow(12, out); m.Position.Geom().Dist(end.Geom()) > spec.Tracking/2 {
		t.Fatalf("it did not go on to the end: %+v", m)
	}
	if m := follow(6, messages.Path{ID: 2, Pieces: []messages.Piece{{From: end, To: messages.Vec{X: 3}, Limit: limit, Reverse: true}}}); m.Position.X > 3+spec.Tracking || m.Heading != 0 {
		t.Fatalf("it did not back up: %+v", m)
	}
}
