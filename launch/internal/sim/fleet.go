package sim

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/messages"
)

// Fleet is a simulated fleet. One goroutine at a time may call its methods.
type Fleet struct {
	config Config
	ctx    context.Context // ends with the fleet, or with the first node that fails
	fail   context.CancelCauseFunc
	random *rand.Rand
	wire   *runner.Wire // nil if the nodes run by themselves
	clock  runner.Clock

	nodes   []*simNode
	named   map[string]*simNode
	ticks   int64 // that have been stepped
	outages []outage

	truth       *truth
	tracker     *tracker
	outside     broker.Conn // the tracker's, and an operator's: no fault hits it
	trackerHost *runner.Host
	watchdog    watchdog
}

// simNode is one node, through all its lives.
type simNode struct {
	name    string
	vehicle int
	store   *store.Store
	lives   int
	down    int // the reasons for which it is not running
	cut     int // and for which its radio is gone

	node messages.Node
	conn *broker.Lossy // nil while it is down
	host *runner.Host
	jobs []pendingJob
	stop func() // ends a live node, and waits for it
}

// New connects a fleet whose vehicles stand in their bays. It must be closed.
func New(ctx context.Context, c Config) (*Fleet, error) {
	if err := c.CheckWithout(); err != nil {
		return nil, err
	}
	if c.Fleet = cmp.Or(c.Fleet, "main"); c.Bus == nil {
		c.Bus = broker.NewMemory()
	}
	f := &Fleet{config: c, named: map[string]*simNode{}, random: rand.New(rand.NewPCG(c.Seed, 0x5eed))}
	f.ctx, f.fail = context.WithCancelCause(ctx)
	if !c.Live {
		f.wire = runner.NewWire(c.Fleet)
	}
	f.truth, f.tracker, f.outages = newTruth(&f.config), newTracker(c.Scenario), outagesOf(c.Scenario)
	var err error
	if f.outside, err = c.Bus.Connect("run"); err != nil {
		return nil, err
	}
	f.trackerHost, err = runner.Attach(runner.Config{Name: "run", Fleet: c.Fleet, Node: f.tracker, Conn: f.outside, Wire: f.wire})
	for i, name := range c.names() {
		if err != nil || slices.Contains(c.Without, name) {
			continue
		}
		n := &simNode{name: name, vehicle: i % len(c.Scenario.Vehicles)}
		if (name == edge.Planner || name == edge.Coordinator) && !c.Forgetful {
			n.store = store.NewMemory()
		}
		f.nodes, f.named[name] = append(f.nodes, n), n
		err = f.attach(n)
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// attach begins a node's next life.
func (f *Fleet) attach(n *simNode) error {
	c := &f.config
	boot := f.random.Int64N(1<<52) + 1
	if c.Live {
		boot = runner.NewBoot() // nodes in other processes may remember an earlier run
	}
	node, err := f.newNode(n, boot)
	if err != nil {
		return err
	}
	conn, err := c.Bus.Connect(n.name)
	if err != nil {
		return err
	}
	network := c.Scenario.Simulation.Network
	faults := broker.Faults{Loss: network.Loss, DelayMin: network.DelayMin, DelayMax: network.DelayMax, Duplicate: network.Duplicate}
	n.node, n.conn, n.lives = node, broker.NewLossy(conn, faults, f.random.Uint64(), f.onBoard(n)), n.lives+1
	n.conn.Advance(f.Now())
	n.conn.Cut(n.cut > 0)
	wire := f.wire
	if f.stepsOnAllCores(n) {
		wire = nil // it needs its own
	}
	n.host, err = runner.Attach(runner.Config{
		Name: n.name, Fleet: c.Fleet, Node: node, Conn: n.conn, Store: n.store, Wire: wire, Log: c.Log, Observer: c.Observer,
	})
	return err
}

// onBoard tells the topics that no fault hits: those between a controller and
// its drive, and a simulator's spec, by which an operator carries it off the floor.
func (f *Fleet) onBoard(n *simNode) func(topic string) bool {
	var paths []string
	for _, t := range messages.Topics {
		if t.OnBoard || t == messages.SpecTopic && strings.HasPrefix(n.name, edge.Simulator) {
			paths = append(paths, t.Path(f.config.Fleet, f.config.Scenario.Vehicles[n.vehicle].ID))
		}
	}
	return func(topic string) bool { return slices.Contains(paths, topic) }
}

// detach ends a node's life: all but its store is lost.
func (f *Fleet) detach(n *simNode) error {
	if n.stop != nil {
		n.stop()
	}
	conn := n.conn
	if n.node, n.conn, n.host, n.jobs, n.stop = nil, nil, nil, nil, nil; conn == nil {
		return nil
	}
	return conn.Close()
}

// Now returns the time of the tick that Step does next.
func (f *Fleet) Now() float64 { return float64(f.ticks) * f.config.Scenario.Tick }

// Node returns the node of a name, or nil while it is not running here.
func (f *Fleet) Node(name string) messages.Node {
	if n := f.named[name]; n != nil {
		return n.node
	}
	return nil
}

// Conn returns a connection to the fleet's bus that no fault hits.
func (f *Fleet) Conn() broker.Conn { return f.outside }

// Close stops the nodes, and writes the rest of the trace.
func (f *Fleet) Close() error {
	f.fail(context.Canceled)
	var closing sync.WaitGroup
	for _, n := range f.nodes {
		// What a node could not send any more is of no use after the end.
		closing.Go(func() { _ = f.detach(n) })
	}
	closing.Wait()
	_ = f.outside.Close()
	return f.truth.flush()
}
