//go:build integration

package deploy

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
	"github.com/takt-fleet/takt/nodes/drivetest"
)

// pythonDriver runs under the Python that has Debian's paho-mqtt and msgpack.
func pythonDriver(t *testing.T, args ...string) *fleettest.Process {
	return fleettest.Start(t, "/usr/bin/python3", append([]string{"../drivers/python/driver.py"}, args...)...).Says("waiting for")
}

func TestPythonDriverInAFleet(t *testing.T)       { driveInAFleet(t, pythonDriver) }
func TestPythonDriverCharges(t *testing.T)        { chargeWhenTold(t, pythonDriver) }
func TestPythonDriverKeepsItsDuties(t *testing.T) { keepDuties(t, pythonDriver) }

// It measures delays by the wall clock, and so runs in real time.
func TestOurDriversPassTheDriveTest(t *testing.T) {
	type result struct {
		name   string
		report driveReport
		status int
	}
	results := make(chan result, 4)
	fleettest.Program(t, "launch/takt")
	for name, start := range map[string]driver{"Go": goDriver, "Python": pythonDriver} {
		for _, vehicle := range []string{omni, differential} {
			board := fleettest.Address(t)
			f := mixed(t, 1, board)
			start(t, f.Flags("--vehicle", vehicle)...)
			go func() {
				r := result{name: name + " as " + vehicle}
				defer func() { results <- r }()
				// A busy machine holds commands up, which the test rightly reports as a
				// late or weak drive. Any other failure is final.
				for range 3 {
					r.report, r.status = driveTest(t, f, f.Scenario, "--vehicle", vehicle, "--drive-listen", board)
					if r.report.Passed || slices.ContainsFunc(r.report.Checks, func(f drivetest.Finding) bool {
						return !f.Passed && f.Check != drivetest.Delay && f.Check != drivetest.Limits
					}) {
						return
					}
					t.Logf("%s is tried again after %+v", r.name, r.report)
				}
			}()
		}
	}
	for range cap(results) {
		if r := <-results; r.status != 0 || !r.report.Passed || len(r.report.Checks) < 10 {
			failed := slices.DeleteFunc(r.report.Checks, func(f drivetest.Finding) bool { return f.Passed })
			t.Errorf("%s: exit status %d, and these failed: %+v", r.name, r.status, failed)
		}
	}
}

// startServer runs another project's broker with a configuration file.
func startServer(t *testing.T, program, config string) *fleettest.Process {
	path := filepath.Join(t.TempDir(), "broker.conf")
	if err := os.WriteFile(path, []byte(config), 0o644); err != nil {
		t.Fatal(err)
	}
	if _, err := exec.LookPath(program); err != nil {
		program = "/usr/sbin/" + program // where Debian puts both
	}
	return fleettest.Start(t, program, "-c", path)
}

func awaitLogin(t *testing.T, url string) {
	bus, _ := broker.NewRemote(broker.RemoteConfig{URLs: []string{url}, FailFast: true})
	fleettest.Await(t, url+" takes clients", func() bool {
		conn, err := bus.Connect("test")
		return err == nil && conn.Close() == nil
	})
}

// startNodes runs each node as a process.
func startNodes(t *testing.T, f *fleettest.Fleet) {
	f.Node("planner", f.Scenario, "--data", t.TempDir())
	f.Node("coordinator", f.Scenario, "--data", t.TempDir())
	f.Vehicles()
}

func TestAJobThroughMosquitto(t *testing.T) {
	address := fleettest.Address(t)
	host, port, _ := strings.Cut(address, ":")
	startServer(t, "mosquitto", fmt.Sprintf("listener %s %s\nallow_anonymous true\nset_tcp_nodelay true\n", port, host))
	awaitLogin(t, "tcp://"+address)
	f := mixed(t, 4, address)
	startNodes(t, f)
	f.Finish()
	fleettest.Takt(t, "status", "--json", "--broker", address).Says(`"status":"done"`)
}

func TestAJobThroughANATSClusterThatLosesANode(t *testing.T) {
	var urls, routes []string
	for range 3 {
		urls, routes = append(urls, "tcp://"+fleettest.Address(t)), append(routes, "nats://"+fleettest.Address(t))
	}
	var servers []*fleettest.Process
	for i := range 3 {
		servers = append(servers, startServer(t, "nats-server", fmt.Sprintf(`server_name: node%d
listen: %s
max_payload: 8MB
jetstream { store_dir: %q }
mqtt { listen: %s }
cluster { name: edge, listen: %s, routes: [%s] }
`, i, fleettest.Address(t), t.TempDir(), strings.TrimPrefix(urls[i], "tcp://"), strings.TrimPrefix(routes[i], "nats://"), strings.Join(routes, ", "))))
	}
	for _, url := range urls {
		awaitLogin(t, url)
	}
	// The test listens on a node that lives, and the fleet begins on the one that dies.
	f := fleettest.New(t, fleettest.Config{Scenario: "testdata/mixed.yaml", Speed: 4, Brokers: urls[2:]})
	f.Brokers = urls
	f.Node("planner", f.Scenario, "--data", t.TempDir())
	coordinator := f.Node("coordinator", f.Scenario, "--data", t.TempDir())
	f.Vehicles(differential)
	f.Node("controller", "--vehicle", differential, "--broker", urls[1])
	f.Simulator(differential, "--broker", urls[1])
	fleettest.Await(t, "a load is on its way", func() bool {
		s := f.State(omni)
		return s.Work.Carrying() && s.Velocity.Geom().Len() > 0.5
	})
	servers[0].Kill()
	coordinator.Says("lost the broker")
	// Requests go at QoS 1, which NATS serves only once it has new leaders.
	f.Site.Tasks = append(f.Site.Tasks, task.Task{ID: "later", At: geom.Vec{X: 9, Y: 1}, Work: 2})
	fleettest.Await(t, "a task is accepted", func() bool {
		return fleettest.Takt(t, "task", "add", "later", "--at", "9,1", "--work", "2", "--request-id", "1", "--broker", strings.Join(urls, ",")).Wait() == 0
	})
	f.Finish()
}
