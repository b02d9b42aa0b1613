package main

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/sim"
	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/messages"
)

// open makes the named nodes from their stores, which stay open while use runs.
func (f edgeFlags) open(c *console, config sim.Config, names []string, use func([]runner.Config) error) (err error) {
	config.Live = true
	openStore := store.Open
	if f.SiteChanged {
		openStore = store.Adopt
	}
	var nodes []runner.Config
	for _, name := range names {
		node := runner.Config{Name: name, Fleet: f.Client.Fleet}
		if f.Data != "" {
			node.Store, err = openStore(f.Data, name, fingerprint(config.Scenario.Site))
			if store.Lasting(err) {
				return stateError{err}
			}
			if err != nil {
				return err
			}
			defer node.Store.Close()
		}
		if node.Node, err = config.EdgeNode(c.ctx, name, runner.NewBoot(), node.Store, false); err != nil {
			// A node is made from the scenario and the records alone, which a restart does not change.
			return stateError{err}
		}
		nodes = append(nodes, node)
	}
	return use(nodes)
}

// fingerprint stands for a site's floor in a store; vehicles and tasks are no
// part of it. Stores hold it, so the text that it sums up must never change.
func fingerprint(s *site.Site) string {
	sum := sha256.New()
	points := func(kind string, size float64, corners ...geom.Vec) {
		fmt.Fprintf(sum, "\n%s %.0f", kind, 1000*size)
		for _, p := range corners {
			fmt.Fprintf(sum, " %d %d %d", int64(math.Round(1000*p.X)), int64(math.Round(1000*p.Y)), int64(math.Round(1000*p.Z)))
		}
	}
	points("bounds", 0, s.Bounds.Min, s.Bounds.Max)
	for _, o := range s.Obstacles {
		switch {
		case o.Box != nil:
			points("box", 0, o.Box.Min, o.Box.Max)
		case o.Radius > 0:
			points("circle", o.Radius, o.Centre)
		default:
			points("polygon", 0, o.Polygon...)
		}
	}
	if g := s.Grid; g != nil {
		points("grid", g.Cell, g.Origin, g.Point(float64(g.Width), 0))
		_ = binary.Write(sum, binary.LittleEndian, g.Blocked) // a hash takes all
	}
	return hex.EncodeToString(sum.Sum(nil)[:8])
}

// defaultData returns a folder for one fleet on one scenario, among the user's state.
func defaultData(config *sim.Config, fleet string) (string, error) {
	root := os.Getenv("XDG_STATE_HOME")
	if !filepath.IsAbs(root) {
		home, err := os.UserHomeDir()
		if err != nil {
			return "", err
		}
		root = filepath.Join(home, ".local", "state")
	}
	return filepath.Join(root, "takt", messages.Level(fleet), messages.Level(config.Scenario.Name)), nil
}
