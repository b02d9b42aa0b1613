package etcd

import (
	"context"
	"errors"
	"sync"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// compactionPause is how long etcd keeps a revision at least. Unless it is
// compacted, it keeps all that was ever written, and stops when it is full.
var compactionPause = time.Minute

// compactor remembers a revision until it is old enough to go. Every candidate
// does, so etcd is compacted also if no edge leads for long.
type compactor struct {
	mu       sync.Mutex
	revision int64
	seen     time.Time
	warned   bool
}

func (k *Candidate) keepCompacting() {
	const looks = 10 // in each pause
	for ; k.ctx.Err() == nil; pause(k.ctx, compactionPause/looks) {
		k.compactIfDue()
	}
}

func (k *Candidate) compactIfDue() {
	c := &k.cluster.compactor
	c.mu.Lock()
	defer c.mu.Unlock()
	if time.Since(c.seen) < compactionPause {
		return
	}
	present, err := k.cluster.get(k.ctx, k.key)
	if err != nil {
		return
	}
	old := c.revision
	c.revision, c.seen = present.Header.Revision, time.Now()
	if old == 0 || old >= c.revision || k.Held() != nil {
		return
	}
	err = k.cluster.ask(k.ctx, func(ctx context.Context, client *clientv3.Client) error {
		_, err := client.Compact(ctx, old)
		return err
	})
	doneByAnother := errors.Is(err, rpctypes.ErrCompacted)
	if err != nil && !doneByAnother && k.ctx.Err() == nil && !c.warned {
		c.warned = true
		k.cluster.config.Log.Warn("cannot compact etcd, which fills up unless it runs with --auto-compaction-retention", "error", err)
	}
}
