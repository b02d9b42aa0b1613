package edge

import (
	"context"
	"os"
	"path/filepath"

	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/messages"
)

// Data says where the edge keeps its state.
type Data struct {
	Folder      string // empty for no stores
	SiteChanged bool   // take over stores that were made for another site
}

// StateError marks stored state that will be refused at every start.
type StateError struct{ Err error }

func (e StateError) Error() string { return e.Err.Error() }
func (e StateError) Unwrap() error { return e.Err }

// Open makes the named nodes of a fleet from their stores, to run in real time.
// The stores stay open while use runs.
func (c Config) Open(ctx context.Context, fleet string, data Data, names []string, use func([]runner.Config) error) (err error) {
	c.Live = true
	openStore := store.Open
	if data.SiteChanged {
		openStore = store.Adopt
	}
	var nodes []runner.Config
	for _, name := range names {
		node := runner.Config{Name: name, Fleet: fleet}
		if data.Folder != "" {
			node.Store, err = openStore(data.Folder, name, Fingerprint(c.Scenario.Site))
			if store.Lasting(err) {
				return StateError{err}
			}
			if err != nil {
				return err
			}
			defer node.Store.Close()
		}
		if node.Node, err = c.NewNode(ctx, name, runner.NewBoot(), node.Store); err != nil {
			// A node is made from the scenario and the records alone, which a restart does not change.
			return StateError{err}
		}
		nodes = append(nodes, node)
	}
	return use(nodes)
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
