// The tests of this folder run fleets as they are deployed: as processes that
// meet over TCP, and that are killed and cut off.
package deploy

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
	"github.com/takt-fleet/takt/launch/internal/testkit/suite"
	"github.com/takt-fleet/takt/messages"
)

func TestMain(m *testing.M) { fleettest.Main(m) }

func corridor(t *testing.T, name string, addresses ...string) *fleettest.Fleet {
	config := fleettest.Config{Scenario: "testdata/corridor.yaml", Speed: 10, Name: name}
	for _, address := range addresses {
		config.Brokers = append(config.Brokers, "tcp://"+address)
	}
	return fleettest.New(t, config)
}

func startBroker(t *testing.T, address string) *fleettest.Process {
	return fleettest.Takt(t, "broker", "--listen", address).Says("listening on")
}

func TestNodesStartInAnyOrder(t *testing.T) {
	t.Parallel()
	orders := []string{
		"planner rest broker controller coordinator",
		"broker coordinator planner controller rest",
		"controller rest planner coordinator broker",
	}
	for _, order := range suite.Size(orders[:1], orders) {
		t.Run(order, func(t *testing.T) {
			t.Parallel()
			address := fleettest.Address(t)
			f := corridor(t, "main", address)
			started := map[string]*fleettest.Process{}
			for _, node := range strings.Fields(order) {
				switch node {
				case "broker":
					started[node] = startBroker(t, address)
					continue
				case "controller":
					started[node] = f.Node(node, "--vehicle", "west")
				case "rest":
					started[node] = f.Node("run", f.Scenario, "--without", "planner,coordinator,controller:west", "--trace", f.Trace(node))
				default:
					started[node] = f.Node(node, f.Scenario)
				}
				if started["broker"] == nil {
					started[node].Says("waiting for the broker")
				}
			}
			f.BeforeJudging = func() {
				if status := started["rest"].Wait(); status != 0 {
					t.Errorf("takt run ended with %d", status)
				}
			}
			f.Finish()
			for _, node := range []string{"controller", "planner", "coordinator", "broker"} {
				started[node].Stop()
			}
		})
	}
}

func TestAKilledEdgeLosesNoTaskAndRepeatsNone(t *testing.T) {
	t.Parallel()
	address, data := fleettest.Address(t), t.TempDir()
	f := corridor(t, "main", address)
	startEdge := func() *fleettest.Process {
		return f.Node("edge", f.Scenario, "--listen", address, "--data", data).Says("listening on")
	}
	add := func(n int) *fleettest.Process {
		id, at := fmt.Sprint("order-", n), geom.Vec{X: 2.5 + 6*float64(n%2), Y: 1 + float64(n%4)}
		if !slices.ContainsFunc(f.Site.Tasks, func(t task.Task) bool { return t.ID == id }) {
			f.Site.Tasks = append(f.Site.Tasks, task.Task{ID: id, At: at, Work: 1})
		}
		return fleettest.Takt(t, "task", "add", id, "--at", fmt.Sprint(at.X, ",", at.Y), "--work", "1",
			"--broker", f.Brokers[0], "--request-id", id, "--timeout", "2m")
	}
	either := func(holds func(*messages.State) bool) func() bool {
		return func() bool { return holds(f.State("west")) || holds(f.State("east")) }
	}
	edge := startEdge()
	f.Vehicles()
	moments := []func() bool{
		either(func(s *messages.State) bool { return s.Work.Running() }),
		either(func(s *messages.State) bool { return s.Velocity.Geom().Len() > 0.5 }),
		func() bool { return true },
		either(func(s *messages.State) bool { return s.Work.Running() }),
	}
	for round, moment := range suite.Size(moments[:2], moments) {
		// One task is acknowledged and never sent again; another is on its way at the kill.
		if status := add(2 * round).Wait(); status != 0 {
			t.Fatalf("task add ended with %d", status)
		}
		fleettest.Await(t, fmt.Sprint("the moment for kill ", round), func() bool { return moment() || f.Job().Counts.Done == int64(len(f.Site.Tasks)) })
		doubtful := add(2*round + 1)
		edge.Kill()
		edge = startEdge()
		if doubtful.Wait() != 0 && add(2*round+1).Wait() != 0 {
			t.Fatal("a request that was repeated failed")
		}
	}
	f.Finish()
	edge.Stop()
}

func TestWithoutRadioAVehicleStopsInItsRegionAndGoesOnLater(t *testing.T) {
	t.Parallel()
	address, board := fleettest.Address(t), fleettest.Address(t)
	radio := startBroker(t, address) // first, or the test may still be waiting to connect when it is killed
	f := corridor(t, "main", address)
	f.Node("controller", "--vehicle", "west", "--drive-listen", board).Says("listening on")
	f.Listen("tcp://" + board)
	f.Simulator("west", "--broker", "tcp://"+board)
	f.Vehicles("west")
	f.Node("edge", f.Scenario, "--data", t.TempDir())
	fleettest.Await(t, "west carries its load at speed", func() bool {
		m := f.Odometry("west")
		return m.Work.Carrying() && m.Velocity.Geom().Len() > 0.5 && len(fleettest.Latest[messages.Region](f, messages.RegionTopic, "west").Pieces) > 0
	})

	radio.Kill()
	still := f.Odometry("west")
	fleettest.Await(t, "west has stood for 3 s, with its controller in command", func() bool {
		m := f.Odometry("west")
		if m.Position != still.Position {
			still = m
		}
		return m.Time > still.Time+3 && m.CommandSeq > still.CommandSeq+10
	})
	region, spec := fleettest.Latest[messages.Region](f, messages.RegionTopic, "west"), f.Site.Vehicles[0]
	off := math.Inf(1)
	for _, piece := range region.Pieces {
		core := piece.Path().Core
		off = min(off, core.Nearest(still.Position.Geom()).Dist(still.Position.Geom()))
	}
	if off+spec.Radius > region.Radius {
		t.Errorf("west stands at %v, and its region is %+v", still.Position, region)
	}
	startBroker(t, address)
	f.Finish()
}

func TestTwoFleetsShareABroker(t *testing.T) {
	t.Parallel()
	address := fleettest.Address(t)
	startBroker(t, address)
	// They have the same ids, so any message that crossed over would be taken.
	north, south := corridor(t, "north", address), corridor(t, "south hall/2", address)
	for _, f := range []*fleettest.Fleet{north, south} {
		f.Node("edge", f.Scenario, "--data", t.TempDir())
		f.Vehicles()
	}
	south.Site.Tasks = append(south.Site.Tasks, task.Task{ID: "sweep", At: geom.Vec{X: 2.5, Y: 1}, Work: 1})
	fleettest.Takt(t, "task", "add", "sweep", "--at", "2.5,1", "--work", "1", "--broker", address, "--fleet", south.Name, "--timeout", "2m").Says("Added")
	south.Finish()
	north.Finish()
}

func TestNodesFailOverToTheNextBroker(t *testing.T) {
	t.Parallel()
	first, second := fleettest.Address(t), fleettest.Address(t)
	doomed := startBroker(t, first)
	startBroker(t, second)
	f := corridor(t, "main", first, second)
	f.Node("edge", f.Scenario, "--data", t.TempDir())
	f.Vehicles()
	f.Underway("west")
	f.Underway("east")
	doomed.Kill()
	f.Finish()
	fleettest.Takt(t, "status", "--json", "--broker", first, "--broker", second).Says(`"status":"done"`)
}
