package users

import (
	"slices"
	"testing"
)

func TestAVehicleReachesOnlyItsOwnVDA5050Topics(t *testing.T) {
	agv := User{Name: "agv-1", Role: Vehicle, Vehicle: "agv-1", VDA5050: "uagv/v2/acme/0042"}
	rights := agv.Rights()
	for _, topic := range []string{"order", "instantActions", "state", "connection", "visualization", "factsheet"} {
		if own := "uagv/v2/acme/0042/" + topic; !rights.MayRead(own) || !rights.MayWrite(own) {
			t.Errorf("it may not use %s", own)
		}
	}
	for _, other := range []string{"uagv/v2/acme/0043/order", "uagv/v2/other/0042/order", "uagv/v2/acme/+/state", "uagv/v2/acme/0042/x/order", "takt/main/job"} {
		if rights.MayRead(other) || rights.MayWrite(other) {
			t.Errorf("it may use %s", other)
		}
	}
	if !rights.MayWrite("takt/main/vehicles/agv-1/state") {
		t.Error("its bridge may not report")
	}
	for _, root := range []string{"uagv/v2/acme/+", "uagv/v2/#", "takt/main/vehicles/cart-1", "$SYS/a/b", "uagv/v2", "uagv/v2/acme/0042/", "/a/b/c"} {
		u := agv
		if u.VDA5050 = root; u.Validate() == nil || len(u.Rights().Read) != 1 {
			t.Errorf("%q is taken for a vehicle's root", root)
		}
	}
	if (User{Name: "anna", Role: Operator, VDA5050: agv.VDA5050}).Validate() == nil {
		t.Error("an operator is bound to a vehicle")
	}
	if list, err := List(fileWith(t, agv)); err != nil || !slices.Equal(list, []User{agv}) {
		t.Errorf("the file holds %+v, %v", list, err)
	}
}

func TestABridgeCommandsVehiclesAndNothingElse(t *testing.T) {
	bridge := User{Name: "bridge", Role: Bridge, Fleet: "main", VDA5050: "uagv/v2, vda5050/v3"}
	rights := bridge.Rights()
	for topic, want := range map[string][2]bool{ // may read, may write
		"takt/main/vehicles/agv-1/state":   {true, true},
		"takt/main/vehicles/agv-1/region":  {true, false},
		"takt/other/vehicles/agv-1/state":  {false, false},
		"takt/main/requests/1":             {false, false},
		"uagv/v2/acme/1/order":             {true, true},
		"vda5050/v3/acme/2/instantActions": {true, true},
		"vda5050/v3/acme/2/state":          {true, false},
		"plant/v2/acme/1/order":            {false, false},
	} {
		if got := [2]bool{rights.MayRead(topic), rights.MayWrite(topic)}; got != want {
			t.Errorf("%s: may read and write %v", topic, got)
		}
	}
	for _, prefixes := range []string{"", "uagv/v2,", "takt/main", "uagv/+", "$SYS"} {
		if bridge.VDA5050 = prefixes; bridge.Validate() == nil || len(bridge.Rights().Read) != 1 {
			t.Errorf("%q is taken for prefixes", prefixes)
		}
	}
}
