package etcd

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"

	"github.com/takt-fleet/takt/messages"
)

const (
	// DefaultLease outlasts an election among etcd's own members, which takes a
	// second or two, and still lets a standby take over well within ten.
	DefaultLease = 4 * time.Second
	// LeastLease is the shortest that etcd grants with its usual settings.
	LeastLease = 2 * time.Second

	retryPause = 100 * time.Millisecond
	// rounds is how often a request is put to each member, each time with twice the patience.
	rounds = 3
)

// Config says how to reach a cluster, and for which fleet.
type Config struct {
	Address        Address
	Fleet          string
	User, Password string
	TLS            *tls.Config   // nil trusts the system's authorities
	Lease          time.Duration // in whole seconds; 0 means DefaultLease
	// KeepRevisions leaves compaction to whoever runs the cluster.
	KeepRevisions bool
	Log           *slog.Logger // nil for none
}

// Cluster is the way to etcd. It may be used from several goroutines.
//
// It talks to one member at a time, and moves on to the next at any failure.
// etcd's client would spread requests over all, and a member that hangs would
// then hold up every third write until it was found to be dead.
type Cluster struct {
	config    Config
	prefix    string
	id        atomic.Uint64 // of the cluster, as in its latest answer to a read
	compactor compactor

	mu      sync.Mutex
	current *connection // nil if there is none
	member  int         // of that, or of the last try
}

type connection struct {
	*clientv3.Client
	member string
}

// New returns the way to a cluster. It does not connect.
func New(config Config) *Cluster {
	config.Lease = cmp.Or(config.Lease, DefaultLease)
	config.Log = cmp.Or(config.Log, slog.New(slog.DiscardHandler))
	return &Cluster{config: config, prefix: "/takt/" + messages.Level(config.Fleet) + "/", member: -1}
}

// Close ends the connection.
func (c *Cluster) Close() {
	c.mu.Lock()
	current := c.current
	c.mu.Unlock()
	c.drop(current)
}

func (c *Cluster) String() string { return c.config.Address.String() }

// Prefix returns what all keys of the fleet begin with.
func (c *Cluster) Prefix() string { return c.prefix }

// patience is how long a member has to answer at first. It leaves time to ask others before a lease runs out.
func (c *Cluster) patience() time.Duration { return c.config.Lease / 4 }

func (c *Cluster) connect(patience time.Duration) (*connection, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.current != nil {
		return c.current, nil
	}
	var err error
	c.member++
	c.current, err = c.dial(c.member, patience)
	return c.current, err
}

// memberInUse returns the number of the member that was last connected to.
func (c *Cluster) memberInUse() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.member
}

// nameOf returns a member's host and port. Members' numbers go round and round.
func (c *Cluster) nameOf(member int) string {
	members := c.config.Address.members
	return members[member%len(members)]
}

// dial returns a new connection. With a user it also logs in, and takes that long at most.
func (c *Cluster) dial(member int, patience time.Duration) (*connection, error) {
	name := c.nameOf(member)
	client, err := clientv3.New(clientv3.Config{
		Endpoints: []string{c.config.Address.endpoint(name)},
		TLS:       c.config.TLS, Username: c.config.User, Password: c.config.Password,
		DialTimeout:     patience,
		MaxUnaryRetries: 2, // the second try is with a new token, if the login's has expired
		DialOptions:     []grpc.DialOption{grpc.WithChainUnaryInterceptor(failFast), grpc.WithNoProxy()},
		Logger:          zap.NewNop(),
	})
	if err != nil {
		return nil, explain(name, err)
	}
	return &connection{client, name}, nil
}

// failFast has a request fail with the reason why there is no connection. etcd's
// client would wait for one, and then say only that the time is up.
func failFast(ctx context.Context, method string, request, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
	return invoke(ctx, method, request, reply, conn, append(options, grpc.WaitForReady(false))...)
}

// drop gives a connection up, unless that has been done.
func (c *Cluster) drop(failed *connection) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if failed != nil && c.current == failed {
		c.current = nil
		failed.Close()
	}
}

// request is something that is asked of etcd. It may be repeated after it has had its effect.
type request func(context.Context, *clientv3.Client) error

// ask puts a request to the members until one has answered it, for some rounds at most.
func (c *Cluster) ask(ctx context.Context, r request) error {
	var failures failures
	patience, began := c.patience(), time.Now()
	for round := 0; round < rounds || time.Since(began) < c.config.Lease; round++ {
		failures = nil
		for range c.config.Address.members {
			err := c.askOnce(ctx, patience, r)
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
			if err == nil || isFinal(err) {
				return err
			}
			failures = append(failures, err)
		}
		if failures.allAre(ErrRefused) {
			break
		}
		if failures.anyIs(errNoAnswer) {
			patience *= 2
		}
		pause(ctx, retryPause)
	}
	return failures.join()
}

func (c *Cluster) askOnce(ctx context.Context, patience time.Duration, r request) error {
	conn, err := c.connect(patience)
	if err != nil {
		return err
	}
	// A member that is cut off from the others then says so at once.
	attempt, cancel := context.WithTimeout(clientv3.WithRequireLeader(ctx), patience)
	defer cancel()
	if err = r(attempt, conn.Client); err == nil || ctx.Err() != nil {
		return err
	}
	if err = explain(conn.member, err); !isFinal(err) {
		c.drop(conn)
	}
	return err
}

// get reads keys as they are now, which takes a majority of the members.
func (c *Cluster) get(ctx context.Context, key string, options ...clientv3.OpOption) (answer *clientv3.GetResponse, err error) {
	err = c.ask(ctx, func(ctx context.Context, client *clientv3.Client) (err error) {
		answer, err = client.Get(ctx, key, options...)
		return err
	})
	if err == nil {
		c.id.Store(answer.Header.ClusterId)
	}
	return answer, err
}

// failures are those of one round.
type failures []error

func (f failures) anyIs(target error) bool { return errors.Is(errors.Join(f...), target) }

func (f failures) allAre(target error) bool {
	for _, err := range f {
		if !errors.Is(err, target) {
			return false
		}
	}
	return true
}

// join returns one error of one line, which is a refusal only if every member has refused.
func (f failures) join() error {
	if f.allAre(ErrRefused) {
		return f[0]
	}
	return fmt.Errorf("%w: %s", ErrAway, joinTexts(f))
}

func pause(ctx context.Context, d time.Duration) {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-ctx.Done():
	case <-timer.C:
	}
}
