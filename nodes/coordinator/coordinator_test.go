package coordinator

import (
	"fmt"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

func twoCarts(stored map[string][]byte) Config {
	var fleet []vehicle.Spec
	for i, id := range []string{"a", "b"} {
		fleet = append(fleet, vehicle.Spec{ID: id, Bay: geom.Vec{X: 1, Y: 1 + 2*float64(i)}, Radius: 0.3, Tracking: 0.025,
			MaxSpeed: vehicle.Limit{Length: 1}, MaxAccel: vehicle.Limit{Length: 1}})
	}
	return Config{Atlas: roadmap.NewAtlas(site.New([]float64{9, 4}), fleet), Tick: 0.1, Boot: 1, Stored: stored}
}

// leases steps a coordinator for 10 s, with some vehicles standing in their bays
// and answering. It returns whether a was granted anything.
func leases(config Config, speaking int) (granted bool) {
	c, _ := New(config)
	heard := map[string]*messages.Region{"a": {}, "b": {}}
	for seq := range int64(100) {
		var inbox []messages.Envelope
		for _, v := range config.Atlas.Vehicles[:speaking] {
			r := heard[v.ID]
			inbox = append(inbox, messages.Envelope{Topic: messages.StateTopic, ID: v.ID, Body: &messages.State{Boot: 1, Seq: seq, Located: true,
				Status: messages.Idle, Position: messages.Vec(v.Bay), Region: r.Order, Lease: r.Lease, Standing: len(r.Pieces) == 0}})
		}
		var out messages.Output
		c.Step(float64(seq)/10, inbox, &out)
		for _, job := range out.Jobs {
			job.Run()()
		}
		for _, r := range out.Records {
			config.Stored[r.Key] = r.Value
		}
		for _, e := range out.Messages {
			if r, ok := e.Body.(*messages.Region); ok {
				heard[e.ID] = r
			}
		}
	}
	return len(heard["a"].Pieces) > 0
}

// With no store, nothing is granted until every vehicle has said where it is.
func Example() {
	fmt.Println(leases(twoCarts(nil), 1), leases(twoCarts(nil), 2))
	// Output: false true
}

func TestStoreSaysWhereASilentVehicleCanBe(t *testing.T) {
	stored := map[string][]byte{}
	if leases(twoCarts(stored), 1) || !leases(twoCarts(stored), 2) || !leases(twoCarts(stored), 1) {
		t.Error("a should be granted space once b has been heard, and then also while b is silent")
	}
}

func TestRecordsOfVersion1Open(t *testing.T) {
	stored := map[string][]byte{
		"epoch":     []byte("\x82\xa7version\x01\xa5epoch\xce\x00\x0f\x42\x41"),
		"vehicle/b": []byte("\x81\xa6region\x83\xa7vehicle\xa1b\xa6radius\x01\xa5cores\x91\x91\x93\x05\x03\x00"),
	}
	c, err := New(twoCarts(stored))
	if held := c.term.ledger.Held(1); err != nil || len(held) != 1 || held[0] != geom.Disc(geom.Vec{X: 5, Y: 3}, 1) || c.rival.stored != 1_000_001 {
		t.Errorf("%v: b holds %v", err, held)
	}
}

func TestDamagedOrNewerRecordsAreRefused(t *testing.T) {
	epoch := messages.Marshal(&epochRecord{recordVersion, 1})
	for want, stored := range map[string]map[string][]byte{
		"epoch is damaged": {epochKey: []byte("x")},
		"newer takt":       {epochKey: messages.Marshal(&epochRecord{recordVersion + 1, 1})},
		"of a is damaged":  {epochKey: epoch, vehiclePrefix + "a": epoch},
	} {
		if _, err := New(twoCarts(stored)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
