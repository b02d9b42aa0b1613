package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/takt-fleet/takt/launch/internal/store/etcd"
)

// etcdFlags say how to log in to etcd, and how much of it to use.
type etcdFlags struct {
	StoreUser         string `placeholder:"NAME" help:"Log in to etcd as this user."`
	StorePasswordFile string `placeholder:"FILE" help:"Read that password from this file, and not from TAKT_STORE_PASSWORD."`
	StoreCA           string `name:"store-ca" placeholder:"FILE" help:"For etcds://: trust only this certificate authority (PEM), and not the system's."`
	StoreClientCert   string `placeholder:"FILE" help:"Show etcd this certificate (PEM)."`
	StoreClientKey    string `placeholder:"FILE" help:"That certificate's private key (PEM)."`
	StoreHistoryMB    uint16 `name:"store-history-mb" default:"256" placeholder:"N" help:"Keep at most this many megabytes of history in etcd (default: ${default})."`
}

var storePassword = passwordSource{"--store-user", "--store-password-file", "TAKT_STORE_PASSWORD"}

// config returns the settings for a fleet's keys at an address.
func (f etcdFlags) config(c *console, address, fleet string) (config etcd.Config, err error) {
	config = etcd.Config{Fleet: fleet, User: f.StoreUser, Log: connectionLog(c)}
	if config.Address, err = etcd.ParseAddress(address); err != nil {
		return config, badInput(err)
	}
	if config.Password, err = storePassword.of(f.StoreUser, f.StorePasswordFile); err != nil {
		return config, err
	}
	if config.TLS, err = clientTLS("--store", f.StoreCA, f.StoreClientCert, f.StoreClientKey); err != nil {
		return config, err
	}
	switch {
	case config.TLS != nil && !config.Address.Secure():
		err = fmt.Errorf("a certificate is given, but %s has no TLS; write etcds://", config.Address)
	case f.StoreHistoryMB == 0:
		err = errors.New("--store-history-mb must be above 0")
	case fleet == "":
		err = errors.New("--fleet needs a name")
	}
	return config, badInput(err)
}

func (f etcdFlags) historyBytes() int64 { return int64(f.StoreHistoryMB) << 20 }

// standbyFlags make an edge one of several.
type standbyFlags struct {
	Store             string    `placeholder:"URL" help:"Keep state in etcd, and lead only when elected there: etcd://host:2379, or etcds:// for TLS, with commas between members. It needs --broker."`
	Etcd              etcdFlags `embed:""`
	StoreLease        uint8     `default:"4" placeholder:"S" help:"A standby takes over after the leader has not reached etcd for this many seconds (default: ${default})."`
	StoreNoCompaction bool      `help:"Leave etcd's old revisions to etcd's own --auto-compaction-retention."`
	EdgeName          string    `placeholder:"NAME" help:"This edge's name in the status and the history; by default the machine's name and the process id."`
	HTTPURL           string    `name:"http-url" placeholder:"URL" help:"Where other edges send HTTP clients while this one leads; by default --http, with the machine's name if that has no host."`
}

func (f standbyFlags) config(c *console, fleet string) (etcd.Config, error) {
	config, err := f.Etcd.config(c, f.Store, fleet)
	config.Lease, config.KeepRevisions = time.Duration(f.StoreLease)*time.Second, f.StoreNoCompaction
	if err == nil && config.Lease < etcd.LeastLease {
		err = badInput(fmt.Errorf("--store-lease must be at least %.0f", etcd.LeastLease.Seconds()))
	}
	return config, err
}

// checkUnused refuses flags that would be ignored without --store, as the edge would then lead unelected.
func (f standbyFlags) checkUnused() error {
	e := f.Etcd
	if e.StoreUser+e.StorePasswordFile+e.StoreCA+e.StoreClientCert+e.StoreClientKey+f.EdgeName+f.HTTPURL != "" || f.StoreNoCompaction {
		return badInput(errors.New("--edge-name, --http-url and the flags that begin with --store- need --store"))
	}
	return nil
}

// processName tells this process from others, also on the same machine.
func processName() string {
	host, _ := os.Hostname() // without it, the id must do
	return fmt.Sprintf("%s-%d", cmp.Or(host, "edge"), os.Getpid())
}
