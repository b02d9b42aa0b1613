package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/store/etcd"
	"github.com/takt-fleet/takt/launch/internal/store/history"
)

type storeMoveCommand struct {
	From  string    `arg:"" help:"An edge's --data folder, or etcd as in --store."`
	To    string    `arg:"" help:"The other of the two. It must hold no store of the fleet."`
	Fleet string    `default:"main" placeholder:"NAME" help:"The fleet's name (default: ${default})."`
	Etcd  etcdFlags `embed:""`
}

func (*storeMoveCommand) Help() string {
	return `Stop every edge of the fleet first. Orders, vehicles' regions, the history and an applied site are moved. No edge will start on the place that they have left.

Examples:

	takt store move /var/lib/takt etcd://a:2379,b:2379,c:2379
	takt store move etcds://a:2379 /var/lib/takt --store-ca ca.pem --store-user takt`
}

func (cmd *storeMoveCommand) Run(c *console) error {
	isAddress := func(place string) bool { return strings.Contains(place, "://") }
	address, folder := cmd.To, cmd.From
	if isAddress(cmd.From) {
		address, folder = cmd.From, cmd.To
	}
	if !isAddress(address) || isAddress(folder) || folder == "" {
		return badInput(errors.New("a store is moved between a folder and etcd: give one folder, and one address such as etcd://host:2379"))
	}
	config, err := cmd.Etcd.config(c, address, cmd.Fleet)
	if err != nil {
		return err
	}
	config.KeepRevisions = true
	cluster := etcd.New(config)
	defer cluster.Close()
	sole, err := leadAlone(c, cluster)
	if err != nil {
		return err
	}
	defer sole.Close()
	logs := edge.LogsOf(sole.Log)
	if isAddress(cmd.From) {
		if err := edge.MoveToFolder(logs, cluster.String(), folder); err != nil {
			return err
		}
		_, err = fmt.Fprintf(c.out, "Moved the store to %s. Start one edge with that as its --data, and without --store.\n", folder)
		return err
	}
	moved, err := edge.MoveToLogs(folder, logs, cluster.String(), history.Config{SharedBytes: cmd.Etcd.historyBytes()})
	if err != nil {
		return err
	}
	if moved.LeftOut > 0 {
		fmt.Fprintf(c.out, "The oldest %d events of the history were left out, to keep within --store-history-mb.\n", moved.LeftOut)
	}
	_, err = fmt.Fprintf(c.out, "Moved the store to %s. Start the edges with that as their --store. The old files are in %s.\n", cluster, moved.Kept)
	return err
}

// leadAlone returns a candidate that leads, with no edge waiting to take over
// from it. It waits for the leases of edges that have just been killed.
func leadAlone(c *console, cluster *etcd.Cluster) (*etcd.Candidate, error) {
	const patience = 2 * etcd.DefaultLease
	self := etcd.Edge{Name: "takt store move on " + processName()}
	candidate, err := cluster.Join(c.ctx, self)
	if errors.Is(err, etcd.ErrRefused) {
		err = badInput(err)
	}
	if err != nil {
		return nil, err
	}
	select {
	case <-candidate.Elected():
	case <-candidate.Context().Done():
	case <-time.After(patience):
	}
	for _, other := range candidate.Edges() {
		if other.Name != self.Name {
			candidate.Close()
			return nil, fmt.Errorf("the edge %q runs on %s; stop every edge of the fleet first", other.Name, cluster)
		}
	}
	return candidate, nil
}
