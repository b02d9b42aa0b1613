//go:build integration && unix

package etcd

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/launch/internal/testkit/etcdtest"
	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
	"github.com/takt-fleet/takt/messages"
)

// longLease lets a test on a busy machine keep its lease.
const longLease = 20 * time.Second

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err, kind error, text string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), text) {
		t.Fatalf("got the error %v, want %q with %q", err, kind, text)
	}
}

func clusterOf(t *testing.T, members *etcdtest.Cluster, config Config) *Cluster {
	var err error
	config.Address, err = ParseAddress(members.Address())
	must(t, err)
	if config.Fleet = "main"; config.Lease == 0 {
		config.Lease = longLease
	}
	c := New(config)
	t.Cleanup(c.Close)
	return c
}

func join(t *testing.T, c *Cluster, name string) *Candidate {
	t.Helper()
	k, err := c.Join(t.Context(), Edge{Name: name})
	must(t, err)
	t.Cleanup(k.Close)
	return k
}

func storeOf(t *testing.T, log store.Log) *store.Store {
	t.Helper()
	s, err := store.OpenLog(log, "hall", false)
	must(t, err)
	return s
}

func put(s *store.Store, key, value string) error {
	return s.Apply([]messages.Record{{Key: key, Value: []byte(value)}})
}

func wantStored(t *testing.T, c *Cluster, want map[string][]byte) {
	t.Helper()
	got, err := storeOf(t, c.Logs(t.Context())("planner")).Load()
	if must(t, err); !maps.EqualFunc(got, want, bytes.Equal) {
		t.Fatalf("it holds %d records, %.200s; want %d", len(got), fmt.Sprintf("%q", got), len(want))
	}
}

func TestOnlyTheLeaderWrites(t *testing.T) {
	t.Parallel()
	members := etcdtest.Start(t, etcdtest.Config{Members: 1})
	c := clusterOf(t, members, Config{})
	first, second, third := join(t, c, "first"), join(t, c, "second"), join(t, c, "third")
	fleettest.Start(t, "etcdctl", members.ControlArguments("elect", "--listen", "/takt/main/election")...).Says(`"name":"first"`)
	must(t, put(storeOf(t, first.Log("planner")), "by", "first"))
	wantError(t, put(storeOf(t, second.Log("planner")), "by", "second"), errNotLeading, "")

	// This is the first as a frozen machine would wake: to its clocks no time has passed, and it has heard nothing.
	frozen := &Candidate{cluster: c, key: first.key, created: first.created, elected: first.elected}
	frozen.ctx, frozen.end = context.WithCancelCause(t.Context())
	frozen.renewed(time.Now().Add(time.Hour))
	stale := storeOf(t, frozen.Log("planner"))
	must(t, put(stale, "by", "the first, still"))
	first.Close()
	<-second.Elected()
	must(t, frozen.Held())
	wantError(t, put(stale, "by", "the first, woken"), ErrAway, "lease has run out")
	wantError(t, stale.Apply(nil), ErrAway, "lease has run out")
	wantStored(t, c, map[string][]byte{"by": []byte("the first, still")})
	if third.Leads() {
		t.Error("two lead")
	}

	// By its own clock, a leader that has not renewed its lease is out before it has asked etcd.
	silent := &Candidate{cluster: c, elected: second.elected}
	silent.ctx, silent.end = context.WithCancelCause(t.Context())
	silent.renewed(time.Now().Add(-longLease))
	wantError(t, silent.Held(), ErrAway, "lease has run out")

	members.Control("del", second.key)
	<-second.Context().Done()
	<-third.Elected()
}

func TestAChangeOfAnySizeIsWholeOrAbsent(t *testing.T) {
	t.Parallel()
	members := etcdtest.Start(t, etcdtest.Config{Members: 1})
	c := clusterOf(t, members, Config{})
	leader := join(t, c, "first")
	want := map[string][]byte{"site": bytes.Repeat([]byte("map "), 2<<20)}
	for i := range 20_000 {
		want[fmt.Sprint("task/", i)] = []byte("open")
	}
	var records []messages.Record
	for key, value := range want {
		records = append(records, messages.Record{Key: key, Value: value})
	}
	s := storeOf(t, leader.Log("planner"))
	must(t, s.Apply(records))
	for i := range pageEntries + 10 {
		want["last"] = fmt.Append(nil, i)
		must(t, put(s, "last", fmt.Sprint(i)))
	}
	// The leader ends in the middle of a large entry.
	l := leader.Log("planner").(*log)
	next := int64(pageEntries + 12)
	must(t, leader.write(clientv3.OpPut(l.partKey(next, 0), "half"), clientv3.OpPut(l.partKey(next, 1), "done")))
	leader.Close()
	wantStored(t, c, want)

	want["next"] = bytes.Repeat([]byte("x"), smallEntry+1)
	must(t, put(storeOf(t, join(t, c, "second").Log("planner")), "next", string(want["next"])))
	wantStored(t, c, want)

	members.Control("put", l.partKey(1, 3), "spoilt")
	if _, err := store.Replay(c.Logs(t.Context())("planner")); !store.Lasting(err) {
		t.Errorf("a changed part gives %v", err)
	}
}

func TestEtcdIsKeptFromFillingUp(t *testing.T) {
	const quota, record = 24 << 20, 100 << 10 // bytes
	usual := compactionPause
	t.Cleanup(func() { compactionPause = usual })
	compactionPause = 100 * time.Millisecond
	fill := func(config Config) error {
		members := etcdtest.Start(t, etcdtest.Config{Members: 1, Flags: []string{"--quota-backend-bytes", fmt.Sprint(quota)}})
		s := storeOf(t, join(t, clusterOf(t, members, config), "leader").Log("coordinator"))
		for range 2 * quota / record {
			if err := put(s, "vehicle", strings.Repeat("x", record)); err != nil {
				return err
			}
			time.Sleep(compactionPause / 10) // a fleet too writes only so much between two compactions
		}
		return nil
	}
	must(t, fill(Config{}))
	wantError(t, fill(Config{KeepRevisions: true}), ErrAway, "it is full")
}

func TestALeaderOutlastsAMemberButNotTheMajority(t *testing.T) {
	t.Parallel()
	members := etcdtest.Start(t, etcdtest.Config{Members: 3})
	c := clusterOf(t, members, Config{Lease: 10 * time.Second})
	leader := join(t, c, "leader")
	s := storeOf(t, leader.Log("planner"))
	inUse := func() int { return c.memberInUse() % members.Members }
	frozen := members.Processes[inUse()]
	frozen.Signal(syscall.SIGSTOP)
	must(t, put(s, "without", "a frozen member"))
	until := time.Now().Add(c.config.Lease)
	fleettest.Await(t, "the lease has been renewed at another member", func() bool { return time.Now().After(until) || leader.Held() != nil })
	must(t, leader.Held())
	frozen.Signal(syscall.SIGCONT)
	killed := inUse()
	members.Processes[killed].Kill()
	must(t, put(s, "without", "a killed member"))

	members.Processes[(killed+1)%3].Kill()
	<-leader.Context().Done()
	wantError(t, s.Apply(nil), ErrAway, "cannot be reached")
	members.Restart(killed)
	wantStored(t, c, map[string][]byte{"without": []byte("a killed member")})
}

func TestAStoreFromASnapshotOfEtcdIsACopy(t *testing.T) {
	t.Parallel()
	members := etcdtest.Start(t, etcdtest.Config{Members: 1})
	c := clusterOf(t, members, Config{})
	must(t, put(storeOf(t, join(t, c, "leader").Log("planner")), "a", "1"))
	isCopy := func() bool { return storeOf(t, c.Logs(t.Context())("planner")).Copied() }
	snapshot := filepath.Join(t.TempDir(), "snapshot")
	members.Control("snapshot", "save", snapshot)
	before := isCopy()
	members.Restore(snapshot)
	if before || !isCopy() {
		t.Errorf("it is a copy before: %v, and after: %v", before, isCopy())
	}
}
