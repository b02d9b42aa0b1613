//go:build integration

package sim

import (
	"testing"

	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/launch/internal/store/etcd"
	"github.com/takt-fleet/takt/launch/internal/testkit/etcdtest"
)

// BenchmarkLatencyOnEtcd is BenchmarkLatency with the stores in three members of etcd on this machine.
func BenchmarkLatencyOnEtcd(b *testing.B) {
	const vehicles = 200
	for b.Loop() {
		members := etcdtest.Start(b, etcdtest.Config{Members: 3})
		cluster := etcd.New(etcd.Config{Address: must(etcd.ParseAddress(members.Address())), Fleet: "main"})
		leader := must(cluster.Join(b.Context(), etcd.Edge{Name: "benchmark"}))
		benchLatency(b, vehicles, func(name string) *store.Store { return must(store.OpenLog(leader.Log(name), "site", false)) })
		leader.Close()
		cluster.Close()
	}
}
