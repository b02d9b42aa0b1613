package etcd

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// How often a candidate looks at the election. Asking, unlike watching, also shows when etcd is away.
const (
	standbyPause = 200 * time.Millisecond
	leaderPause  = time.Second
)

const edgeVersion = 1

// Edge is what a candidate says of itself.
type Edge struct {
	Version int    `json:"version"`
	Name    string `json:"name"`
	URL     string `json:"url,omitempty"` // of its HTTP port
}

var errNotLeading = errors.New("this edge does not lead")

// Candidate is one edge in the election, for as long as one lease lasts. It may
// be used from several goroutines.
type Candidate struct {
	cluster *Cluster
	ctx     context.Context
	end     context.CancelCauseFunc
	running sync.WaitGroup

	lease   lease
	key     string
	created int64 // the revision of the key

	elected chan struct{}
	edges   atomic.Pointer[[]Edge]
}

// Join enters the election. The candidate must be closed.
func (c *Cluster) Join(ctx context.Context, self Edge) (*Candidate, error) {
	k := &Candidate{cluster: c, elected: make(chan struct{})}
	k.ctx, k.end = context.WithCancelCause(ctx)
	err := k.takeLease()
	if err == nil {
		err = k.enter(self)
	}
	if err == nil {
		err = k.look()
	}
	if err != nil {
		k.Close()
		return nil, err
	}
	k.running.Go(k.keepLooking)
	if !c.config.KeepRevisions {
		k.running.Go(k.keepCompacting)
	}
	return k, nil
}

func (c *Cluster) electionPrefix() string { return c.prefix + "election/" }

func (k *Candidate) enter(self Edge) error {
	self.Version = edgeVersion
	value, _ := json.Marshal(self) // text and a number cannot fail
	k.key = fmt.Sprintf("%s%x", k.cluster.electionPrefix(), k.lease.id)
	return k.cluster.ask(k.ctx, func(ctx context.Context, client *clientv3.Client) error {
		// A second try finds the key of the first, whose revision is the one that counts.
		answer, err := client.Txn(ctx).Then(clientv3.OpPut(k.key, string(value), clientv3.WithLease(k.lease.id)), clientv3.OpGet(k.key)).Commit()
		if err == nil {
			k.created = answer.Responses[1].GetResponseRange().Kvs[0].CreateRevision
		}
		return err
	})
}

// look reads who is in the election.
func (k *Candidate) look() error {
	answer, err := k.cluster.get(k.ctx, k.cluster.electionPrefix(), clientv3.WithPrefix(), clientv3.WithSort(clientv3.SortByCreateRevision, clientv3.SortAscend))
	if err != nil {
		return err
	}
	place := slices.IndexFunc(answer.Kvs, func(kv *mvccpb.KeyValue) bool { return kv.CreateRevision == k.created })
	if place < 0 {
		return errLeaseOver
	}
	edges := make([]Edge, len(answer.Kvs))
	for i, kv := range answer.Kvs {
		if json.Unmarshal(kv.Value, &edges[i]) != nil { // such as a candidate of etcdctl elect
			edges[i] = Edge{Name: fmt.Sprintf("%.64q", kv.Value)}
		}
	}
	k.edges.Store(&edges)
	if place == 0 && !k.Leads() {
		close(k.elected)
	}
	return nil
}

func (k *Candidate) keepLooking() {
	for k.ctx.Err() == nil {
		if k.Leads() {
			pause(k.ctx, leaderPause)
		} else {
			pause(k.ctx, standbyPause)
		}
		if err := k.look(); err != nil {
			k.end(err)
		}
	}
}

// Context ends, with the reason as its cause, when the candidate is out of the election.
func (k *Candidate) Context() context.Context { return k.ctx }

// Elected returns a channel that is closed once all earlier candidates are gone.
func (k *Candidate) Elected() <-chan struct{} { return k.elected }

// Leads reports whether the candidate has been elected. It may have lost its lease since.
func (k *Candidate) Leads() bool {
	select {
	case <-k.elected:
		return true
	default:
		return false
	}
}

// Edges returns the candidates as last seen, the leader first.
func (k *Candidate) Edges() []Edge { return *k.edges.Load() }

// Held returns nil only while the candidate is sure that it leads.
func (k *Candidate) Held() error {
	if !k.Leads() {
		return errNotLeading
	}
	k.checkLease()
	return context.Cause(k.ctx)
}

// write carries out operations if the candidate still leads. They must bear being
// repeated. After a failure nobody knows whether they took effect, so the candidate is out.
func (k *Candidate) write(operations ...clientv3.Op) error {
	if err := k.Held(); err != nil {
		return err
	}
	stillLeads := clientv3.Compare(clientv3.CreateRevision(k.key), "=", k.created)
	var answer *clientv3.TxnResponse
	err := k.cluster.ask(k.ctx, func(ctx context.Context, client *clientv3.Client) (err error) {
		answer, err = client.Txn(ctx).If(stillLeads).Then(operations...).Commit()
		return err
	})
	if err == nil && !answer.Succeeded {
		err = errLeaseOver
	}
	if err != nil {
		k.end(err)
	}
	return err
}

// Withdraw ends the candidate's Context for a reason. The others go on once it is closed.
func (k *Candidate) Withdraw(reason error) { k.end(reason) }

// Close leaves the election. It hands the lease back, so that the next edge need not wait for it to run out.
func (k *Candidate) Close() {
	k.end(errors.New("this edge has left the election"))
	k.running.Wait()
	if k.lease.id != clientv3.NoLease {
		// If this fails, the lease runs out by itself.
		_ = k.cluster.askOnce(context.Background(), k.cluster.patience(), func(ctx context.Context, client *clientv3.Client) error {
			_, err := client.Revoke(ctx, k.lease.id)
			return err
		})
	}
}
