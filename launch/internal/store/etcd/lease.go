package etcd

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	clientv3 "go.etcd.io/etcd/client/v3"
)

const (
	// renewals is how often a lease is renewed within its length.
	renewals = 8
	// marginShare says that a lease is given up a twentieth early, for a clock that runs slower than etcd's.
	marginShare = 20
)

// lease is a candidate's lease, as far as the candidate can be sure of it.
// etcd's client can renew one too, but counts from when the answer is read. For a
// process that was frozen, that is any time after the lease has run out.
type lease struct {
	id clientv3.LeaseID

	mu       sync.Mutex
	until    time.Time
	failures map[string]error // to renew it since the last success, by member
}

// renewed notes that etcd has confirmed a request for the lease, which was sent at a time.
func (k *Candidate) renewed(sent time.Time) {
	length := k.cluster.config.Lease
	k.lease.mu.Lock()
	defer k.lease.mu.Unlock()
	if until := sent.Add(length - length/marginShare); until.After(k.lease.until) { // answers may overtake each other
		k.lease.until, k.lease.failures = until, map[string]error{}
	}
}

// checkLease puts the candidate out if its lease may have run out, and else returns how long that lasts at least.
func (k *Candidate) checkLease() time.Duration {
	k.lease.mu.Lock()
	defer k.lease.mu.Unlock()
	// The monotonic clock stands while a machine is suspended, and the time of day may be set back.
	left := min(time.Until(k.lease.until), time.Until(k.lease.until.Round(0)))
	switch {
	case left > 0:
	case len(k.lease.failures) == 0:
		k.end(errLeaseOver)
	default:
		k.end(fmt.Errorf("%w: %s", ErrAway, joinTexts(slices.Collect(maps.Values(k.lease.failures)))))
	}
	return left
}

func (k *Candidate) takeLease() error {
	err := k.cluster.ask(k.ctx, func(ctx context.Context, client *clientv3.Client) error {
		sent := time.Now()
		granted, err := client.Grant(ctx, int64(k.cluster.config.Lease/time.Second))
		if err == nil {
			k.lease.id = granted.ID
			k.renewed(sent)
		}
		return err
	})
	if err != nil {
		return err
	}
	k.running.Go(k.keepRenewing)
	k.running.Go(func() {
		for k.ctx.Err() == nil {
			pause(k.ctx, k.checkLease())
		}
	})
	return nil
}

// keepRenewing turns to the next member whenever one fails or is slow. It does not
// give the slow one up, since on a busy cluster that answer may still be the first.
func (k *Candidate) keepRenewing() {
	for member := k.cluster.memberInUse(); k.ctx.Err() == nil; member++ {
		turn, passOn := context.WithCancel(k.ctx)
		go func() { // not waited for, since a login cannot be cut short
			defer passOn()
			k.renewThrough(turn, passOn, member)
		}()
		<-turn.Done()
		pause(k.ctx, retryPause)
	}
}

// renewThrough renews the lease at one member for as long as that is its turn.
// It keeps one stream, since each new one costs a login, on a connection that no failed write can end.
func (k *Candidate) renewThrough(turn context.Context, passOn func(), member int) {
	c := k.cluster
	failed := func(err error) {
		k.lease.mu.Lock()
		defer k.lease.mu.Unlock()
		k.lease.failures[c.nameOf(member)] = err
	}
	ctx, cancel := context.WithCancel(clientv3.WithRequireLeader(k.ctx))
	defer cancel()
	slow := time.AfterFunc(c.patience(), func() {
		failed(explain(c.nameOf(member), context.DeadlineExceeded))
		time.AfterFunc(c.config.Lease, cancel)
		passOn()
	})
	defer slow.Stop()
	conn, err := c.dial(member, c.config.Lease)
	if err != nil {
		failed(err)
		return
	}
	defer conn.Close()
	stream, err := etcdserverpb.NewLeaseClient(conn.ActiveConnection()).LeaseKeepAlive(ctx)
	for err == nil {
		if err = k.renewOnce(stream); err == nil {
			slow.Stop()
			if pause(turn, c.config.Lease/renewals); turn.Err() != nil {
				return
			}
			slow.Reset(c.patience())
		}
	}
	failed(explain(conn.member, err))
}

func (k *Candidate) renewOnce(stream etcdserverpb.Lease_LeaseKeepAliveClient) error {
	sent := time.Now()
	_ = stream.Send(&etcdserverpb.LeaseKeepAliveRequest{ID: int64(k.lease.id)}) // Recv tells why it has failed
	answer, err := stream.Recv()
	if err != nil {
		return err
	}
	if answer.TTL <= 0 {
		k.end(errLeaseOver)
		return errLeaseOver
	}
	k.renewed(sent)
	return nil
}
