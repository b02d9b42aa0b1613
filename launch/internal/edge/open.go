package edge

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync"

	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/launch/internal/store/history"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/coordinator"
)

// Data says where the edge keeps its state, and how.
type Data struct {
	Folder      string // empty for no stores and no history
	SiteChanged bool   // take over stores that were made for another site
	// Source is the scenario's file or built-in name. A site that has been applied
	// holds in its place for as long as that stays unchanged.
	Source  string
	History history.Config
	Speed   float64 // of the job clock, against real time
}

// StateError marks stored state that will be refused at every start.
type StateError struct{ Err error }

func (e StateError) Error() string { return e.Err.Error() }
func (e StateError) Unwrap() error { return e.Err }

// Edge is a planner, a coordinator or both, with their stores open.
type Edge struct {
	Nodes    []runner.Config
	Recorder *history.Recorder // nil without a planner that has a store
	Tick     float64           // s
	// Notice says which site holds, if one has been applied.
	Notice string

	ctx         context.Context
	config      Config // only the planner's goroutine may use it once the nodes run
	data        Data
	stores      map[string]*store.Store
	coordinator *coordinatorNode
	standby     *Standby     // nil unless the stores are shared with other edges
	sharedSite  *store.Store // holds the applied site then

	// changing is held while a site is applied, so that no backup has half of that.
	changing sync.Mutex
}

// coordinatorNode is a coordinator that may be replaced by whoever holds its turn.
type coordinatorNode struct {
	*coordinator.Coordinator
	turn sync.Mutex
}

// Step also tells the log when a life begins, which is when the site is published.
func (n *coordinatorNode) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	n.Coordinator.Step(now, inbox, out)
	for _, e := range out.Messages {
		if e.Topic == messages.SiteTopic {
			out.Note("this coordinator leads the fleet from now on")
		}
	}
}

// Open makes the named nodes of a fleet from their stores, to run in real time.
// The edge must be closed once they have stopped.
func (c Config) Open(ctx context.Context, fleet string, data Data, names []string) (*Edge, error) {
	e := c.newEdge(ctx, data)
	var err error
	if data.Folder != "" {
		err = e.openStores(names)
	}
	if err == nil {
		err = e.makeNodes(fleet, names)
	}
	if err != nil {
		e.Close()
		return nil, markLasting(err)
	}
	return e, nil
}

func (c Config) newEdge(ctx context.Context, data Data) *Edge {
	c.Live = true
	c.Speed = data.Speed
	return &Edge{ctx: ctx, config: c, data: data, stores: map[string]*store.Store{}}
}

// markLasting makes a StateError of an error that every start would meet again.
func markLasting(err error) error {
	if store.Lasting(err) || errors.Is(err, history.ErrUnusable) {
		return StateError{err}
	}
	return err
}

func (e *Edge) makeNodes(fleet string, names []string) error {
	e.Tick = e.config.Scenario.Tick
	for _, name := range names {
		node := runner.Config{Name: name, Fleet: fleet, Store: e.stores[name]}
		made, err := e.config.NewNode(e.ctx, name, runner.NewBoot(), node.Store)
		if err != nil {
			// A node is made from the scenario and the records alone, which a restart does not change.
			return StateError{err}
		}
		if name == Coordinator {
			e.coordinator = &coordinatorNode{Coordinator: made.(*coordinator.Coordinator)}
			node.Node = e.coordinator
			node.Turn = &e.coordinator.turn
		} else if err := e.recordHistory(&node, made); err != nil {
			return err
		}
		e.Nodes = append(e.Nodes, node)
	}
	return nil
}

// openStores also settles whether the scenario holds, or a site that has been applied.
func (e *Edge) openStores(names []string) error {
	if err := checkNotMoved(e.data.Folder); err != nil {
		return err
	}
	applied, err := readApplied(e.data.Folder)
	if err != nil {
		return err
	}
	if applied != nil && applied.Shared {
		applied.Replaces = sourceDigest(e.data.Source)
		if err := e.storeApplied(applied); err != nil {
			return err
		}
	}
	holds := applied != nil && applied.Replaces == sourceDigest(e.data.Source)
	if holds {
		if e.config.Scenario, err = applied.scenario(e.data.Folder, e.config.Scenario.Name); err != nil {
			return err
		}
	}
	fingerprint := Fingerprint(e.config.Scenario.Site)
	openStore := store.Open
	// A crash may have come between storing an applied site and telling the stores.
	if e.data.SiteChanged || applied != nil && applied.Fingerprint == fingerprint {
		openStore = store.Adopt
	}
	for _, name := range names {
		opened, err := openStore(e.data.Folder, name, fingerprint)
		if err != nil {
			return err
		}
		e.stores[name] = opened
	}
	switch {
	case holds:
		e.Notice = "running the site that was applied at " + applied.Time.String() + ", since " + e.data.Source + " has not changed after that"
	case applied != nil:
		e.Notice = e.data.Source + " has changed since a site was applied at " + applied.Time.String() + ", and takes its place"
		return forgetApplied(e.data.Folder)
	}
	return nil
}

// Close lets another process open the stores.
func (e *Edge) Close() {
	if e.Recorder != nil && e.standby == nil {
		e.Recorder.History().Close()
	}
	for _, s := range e.stores {
		s.Close()
	}
}

// DefaultFolder returns a folder for one fleet on one scenario, among the user's state.
func (c Config) DefaultFolder(fleet string) (string, error) {
	root := os.Getenv("XDG_STATE_HOME")
	if !filepath.IsAbs(root) {
		home, err := os.UserHomeDir()
		if err != nil {
			return "", err
		}
		root = filepath.Join(home, ".local", "state")
	}
	return filepath.Join(root, "takt", messages.Level(fleet), messages.Level(c.Scenario.Name)), nil
}
