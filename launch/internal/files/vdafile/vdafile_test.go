package vdafile

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/nodes/vda5050"
)

const everyKey = `version: 1
protocol: 2.1.0
topic_prefix: plant/v2
horizon: false
updates: false
cancel: false
factsheet: false
reports_paused: false
reruns_copies: true
text_parameters: true
state_request: ping
rest: 0.5
omit: [order.edges.maxSpeed]
require: [order.edges.length]
rename: {order.orderId: orderID}
limits: {id_length: 24, nodes: 6, message_length: 9000, order_interval: 0.5, state_interval: 2}
`

func TestEveryKeyOfAProfileIsRead(t *testing.T) {
	want := vda5050.Profile{
		Version: "2.1.0", Prefix: "plant/v2", NoHorizon: true, NoUpdates: true, NoCancel: true, NoFactsheet: true, NoPausedKey: true,
		RerunsCopies: true, TextParameters: true, StateRequest: "ping", Rest: 0.5,
		Omit: []string{"order.edges.maxSpeed"}, Require: []string{"order.edges.length"}, Rename: map[string]string{"order.orderId": "orderID"},
		Limits: vda5050.Limits{IDLength: 24, Nodes: 6, MessageLength: 9000, OrderInterval: 0.5, StateInterval: 2},
	}
	if got, err := parseProfile("p.yaml", everyKey); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	for _, name := range ProfileNames() {
		if p, err := LoadProfile(name); err != nil || !p.NoHorizon {
			t.Errorf("%s is %+v, %v", name, p, err)
		}
	}
}

func TestAMistakeInAProfileIsReportedAtItsLine(t *testing.T) {
	for _, c := range []struct{ old, new, place, want string }{
		{"version: 1\n", "", "p.yaml:1", `"version: 1"`},
		{"version: 1", "version: 2", "p.yaml:1", "reads version 1"},
		{"2.1.0", "1.1.0", "p.yaml:2", "not a version"},
		{"plant/v2", "plant/#", "p.yaml:3", "level of the topic prefix"},
		{"horizon:", "horizont:", "p.yaml:4", "horizon"},
		{"updates: false", "updates: sometimes", "p.yaml:5", "updates"},
		{"maxSpeed", "maxSped", "p.yaml:13", "maxSpeed"},
		{"edges.length", "edges.maxSpeed", "p.yaml:14", "both omitted and required"},
		{"orderID", "nodes", "p.yaml:15", "cannot be called nodes"},
		{"nodes: 6", "nodes: 1", "p.yaml:16", "nodes"},
		{"order_interval: 0.5", "order_interval: 5000", "p.yaml:16", "from 0 to 600"},
	} {
		_, err := parseProfile("p.yaml", strings.Replace(everyKey, c.old, c.new, 1))
		if err == nil || !strings.Contains(err.Error(), c.place) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q: %v", c.new, err)
		}
	}
	if _, err := LoadProfile("isac"); err == nil || !strings.Contains(err.Error(), "isaac") {
		t.Errorf("a mistyped name gives %v", err)
	}
}

const twoVehicles = `version: 1
vehicles:
  - {id: a, serial: 0042, pick: {params: {height: 0.2, loadType: null, name: "{task}"}}}
  - {id: b, serial: 7, manufacturer: other, topic_prefix: vda5050/v3, map_id: cellar, profile: isaac, work: {action: scan}}
`

var defaults = vda5050.Config{Boot: 1, Manufacturer: "acme", MapID: "hall", Work: vda5050.Action{Type: "wait", Parameters: map[string]string{"for": "1"}}}

func TestEntriesAreLaidOverTheDefaults(t *testing.T) {
	folder := t.TempDir()
	for name, text := range map[string]string{"own.yaml": everyKey, "list.yaml": twoVehicles + "  - {id: c, serial: 8, profile: own.yaml}\n"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	configs, err := LoadVehicles(filepath.Join(folder, "list.yaml"), defaults)
	if err != nil {
		t.Fatal(err)
	}
	a, b, c := configs[0], configs[1], configs[2]
	params := map[string]string{"height": "0.2", "loadType": "", "name": `"{task}"`}
	if a.Serial != "0042" || a.Manufacturer != "acme" || a.Work.Type != "wait" || !reflect.DeepEqual(a.Pick.Parameters, params) {
		t.Errorf("a is %+v", a)
	}
	if b.Manufacturer != "other" || b.MapID != "cellar" || !b.Profile.NoCancel || b.Work.Type != "scan" || len(b.Work.Parameters) > 0 {
		t.Errorf("b is %+v", b)
	}
	if c.Profile.StateRequest != "ping" {
		t.Errorf("c is %+v", c)
	}
}

func TestAMistakeInAListIsReportedAtItsLine(t *testing.T) {
	for entry, want := range map[string]string{
		"{id: a, serial: 9}":                   "given twice",
		"{id: c, serial: 0042}":                `same topics as "a"`,
		"{id: c}":                              "serial",
		"{id: c, serial: a/b}":                 "cannot be a serial number",
		"{id: c, serial: 9, profile: nothing}": "no such file or built-in profile",
		"{id: c, serial: 9, work: scan}":       "work",
		"null":                                 "empty",
	} {
		_, err := parseVehicles("v.yaml", twoVehicles+"  - "+entry+"\n", defaults)
		if err == nil || !strings.Contains(err.Error(), "v.yaml:5") || !strings.Contains(err.Error(), want) {
			t.Errorf("with %s: %v", entry, err)
		}
	}
}

// Whatever profile is accepted, a bridge can be made with it.
func FuzzParseProfile(f *testing.F) {
	f.Add(everyKey)
	f.Fuzz(func(t *testing.T, text string) {
		if p, err := parseProfile("p.yaml", text); err == nil && p.Validate() != nil {
			t.Fatal(p.Validate())
		}
	})
}

func FuzzParseVehicles(f *testing.F) {
	f.Add(twoVehicles)
	f.Fuzz(func(t *testing.T, text string) {
		if configs, err := parseVehicles(filepath.Join(t.TempDir(), "v.yaml"), text, defaults); err == nil {
			if _, err := vda5050.NewGroup(configs); err != nil {
				t.Fatal(err)
			}
		}
	})
}
