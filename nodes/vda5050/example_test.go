package vda5050_test

import (
	"fmt"

	"github.com/takt-fleet/takt/nodes/vda5050"
)

// A runner steps the bridge like any node, and also carries its foreign topics.
func Example() {
	bridge, err := vda5050.New(vda5050.Config{
		Vehicle: "agv-1", Boot: 1, Manufacturer: "acme", Serial: "0042",
		Work: vda5050.Action{Type: "scan", Parameters: map[string]string{"shelf": "{task}"}},
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, f := range bridge.ForeignFilters() {
		fmt.Println(f.Filter, f.QoS)
	}
	// Output:
	// uagv/v2/acme/0042/state 0
	// uagv/v2/acme/0042/connection 1
	// uagv/v2/acme/0042/factsheet 0
}
