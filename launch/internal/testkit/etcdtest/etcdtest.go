// Package etcdtest runs clusters of the real etcd on loopback, for tests. It needs
// the programs etcd and etcdctl.
package etcdtest

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
)

// Config describes a cluster.
type Config struct {
	Members int
	Flags   []string // more for each member
	// Secure has clients use TLS, for which Flags must name a certificate.
	Secure       bool
	ControlFlags []string // more for etcdctl
}

// Cluster is a running cluster, which ends with the test.
type Cluster struct {
	Config
	Processes []*fleettest.Process // of each member, as last started

	t              testing.TB
	folder         string
	clients, peers []string
}

// Start returns a cluster once it takes writes.
func Start(t testing.TB, config Config) *Cluster {
	t.Helper()
	c := &Cluster{Config: config, t: t, folder: t.TempDir(), Processes: make([]*fleettest.Process, config.Members)}
	for range config.Members {
		c.clients, c.peers = append(c.clients, fleettest.Address(t)), append(c.peers, "http://"+fleettest.Address(t))
	}
	for member := range config.Members {
		c.Restart(member)
	}
	for _, p := range c.Processes {
		p.Says("ready to serve client requests")
	}
	return c
}

// identity returns the flags that place a member in the cluster.
func (c *Cluster) identity(member int) []string {
	var all []string
	for i, peer := range c.peers {
		all = append(all, fmt.Sprintf("member%d=%s", i, peer))
	}
	name := fmt.Sprint("member", member)
	return []string{
		"--name", name, "--data-dir", filepath.Join(c.folder, name),
		"--initial-advertise-peer-urls", c.peers[member], "--initial-cluster", strings.Join(all, ","),
	}
}

// Restart starts a member that has been killed, on the data that it has left.
func (c *Cluster) Restart(member int) {
	c.t.Helper()
	listening := []string{"--listen-peer-urls", c.peers[member], "--listen-client-urls", c.url(member), "--advertise-client-urls", c.url(member)}
	c.Processes[member] = fleettest.Start(c.t, "etcd", slices.Concat(c.identity(member), listening, c.Flags)...)
}

// Restore replaces the cluster with one that is made from a snapshot under a new token.
func (c *Cluster) Restore(snapshot string) {
	c.t.Helper()
	c.folder = c.t.TempDir()
	for member, p := range c.Processes {
		p.Kill()
		c.Control(slices.Concat([]string{"snapshot", "restore", snapshot, "--initial-cluster-token", c.folder}, c.identity(member))...)
	}
	for member := range c.Members {
		c.Restart(member)
	}
}

func (c *Cluster) url(member int) string {
	if c.Secure {
		return "https://" + c.clients[member]
	}
	return "http://" + c.clients[member]
}

// Address returns the cluster as --store takes it.
func (c *Cluster) Address() string {
	if c.Secure {
		return "etcds://" + strings.Join(c.clients, ",")
	}
	return "etcd://" + strings.Join(c.clients, ",")
}

// ControlArguments returns those for etcdctl to ask the first member something.
func (c *Cluster) ControlArguments(args ...string) []string {
	return slices.Concat([]string{"--endpoints", c.url(0), "--command-timeout", "1m", "--dial-timeout", "1m"}, c.ControlFlags, args)
}

// Control runs etcdctl, and returns what it has printed.
func (c *Cluster) Control(args ...string) string {
	c.t.Helper()
	out, err := fleettest.Command("etcdctl", c.ControlArguments(args...)...).CombinedOutput()
	if err != nil {
		c.t.Fatalf("etcdctl %s: %v\n%s", strings.Join(args, " "), err, out)
	}
	return string(out)
}
