package main

import (
	"strings"
	"testing"
)

func TestBadSettingsForEtcdAreRefusedBeforeItIsAsked(t *testing.T) {
	t.Setenv("TAKT_STORE_PASSWORD", "")
	const elected = "edge workshop --broker tcp://127.0.0.1:1 --store etcd://127.0.0.1:1 "
	for line, complaint := range map[string]string{
		"edge workshop --store etcd://127.0.0.1:1":                     "--store needs --broker",
		"edge workshop --broker tcp://127.0.0.1:1 --store 127.0.0.1:1": "is not an address of etcd",
		"edge workshop --store-user takt":                              "need --store",
		elected + "--store-user takt":                                  "set TAKT_STORE_PASSWORD",
		elected + "--store-lease 1":                                    "at least 2",
		elected + "--store-history-mb 0":                               "above 0",
		elected + "--store-client-key key.pem":                         "go together",
		elected + "--store-ca " + newAuthority(t).file:                 "write etcds://",
		elected + "--http-url http://edge":                             "--http-url needs --http",
		elected + "--http 127.0.0.1:0 --http-url edge:8080":            "--http-url must be",
		"store move one other":                                         "between a folder and etcd",
		"store move etcd://127.0.0.1:1 etcd://127.0.0.1:2":             "between a folder and etcd",
	} {
		if status, _, errs := takt(interrupted(), strings.Fields(line)...); status != 2 || !strings.Contains(errs, complaint) {
			t.Errorf("takt %s: status %d and %q, want %q", line, status, errs, complaint)
		}
	}
}
