package coordinator

import (
	"fmt"
	"maps"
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

// standIn is a controller whose vehicle stands in its bay.
type standIn struct {
	boot, seq int64
	region    messages.Region
	previous  messages.Order
	released  bool // it is of the first release, and does not say what it heard before
}

func (s *standIn) state(bay geom.Vec) *messages.State {
	s.seq++
	m := &messages.State{Boot: s.boot, Seq: s.seq, Located: true, Status: messages.Idle, Position: messages.Vec(bay),
		Region: s.region.Order, Lease: s.region.Lease, Standing: len(s.region.Pieces) == 0}
	if !s.released {
		m.Previous = new(s.previous)
	}
	return m
}

// run steps a coordinator for 10 s, with the first vehicles of the fleet answering.
// It returns whether a was given a lease, and the last alarms.
func run(config Config, speaking ...*standIn) (leased bool, alarms string) {
	c, _ := New(config)
	for tick := range 100 {
		var inbox []messages.Envelope
		for v, s := range speaking {
			spec := &config.Atlas.Vehicles[v]
			inbox = append(inbox, messages.Envelope{Topic: messages.StateTopic, ID: spec.ID, Body: s.state(spec.Bay)})
		}
		var out messages.Output
		c.Step(float64(tick)/10, inbox, &out)
		for _, job := range out.Jobs {
			job.Run()()
		}
		for _, r := range out.Records {
			if config.Stored[r.Key] = r.Value; r.Value == nil {
				delete(config.Stored, r.Key)
			}
		}
		for _, e := range out.Messages {
			switch m := e.Body.(type) {
			case *messages.Region:
				s := speaking[e.ID[0]-'a']
				if m.Epoch != s.region.Epoch {
					s.previous = s.region.Order
				}
				s.region, leased = *m, leased || e.ID == "a" && !m.Halt
			case *messages.Traffic:
				alarms = fmt.Sprint(m.Alarms)
			}
		}
	}
	return leased, alarms
}

// With no store, nothing is granted until every vehicle has said where it is.
func Example() {
	alone, _ := run(twoCarts(nil), &standIn{boot: 1})
	together, _ := run(twoCarts(nil), &standIn{boot: 1}, &standIn{boot: 2})
	fmt.Println(alone, together)
	// Output: false true
}

func TestAStoreSpeaksForASilentVehicleOnlyWithAWitness(t *testing.T) {
	type world struct {
		config Config
		a, b   *standIn
	}
	for name, c := range map[string]struct {
		meanwhile func(w *world)
		alarm     string // empty if a is to be given a lease while b is silent
	}{
		"nothing":              {func(*world) {}, ""},
		"a life with b silent": {func(w *world) { run(w.config, w.a) }, ""},
		"a life with no one":   {func(w *world) { run(w.config) }, ""},
		"a's restart":          {func(w *world) { w.a = &standIn{boot: 9} }, storeUnwitnessed},
		"a's restart, and a life that it answers": {func(w *world) {
			w.a = &standIn{boot: 9}
			run(w.config, w.a)
		}, storeUnwitnessed},
		"another store": {func(w *world) { run(twoCarts(map[string][]byte{}), w.a, w.b) }, storeOutdated},
		"another store, with a lower epoch": {func(w *world) {
			w.a, w.b = &standIn{boot: 8}, &standIn{boot: 9}
			run(twoCarts(map[string][]byte{}), w.a, w.b)
		}, storeOutdated},
		"a later life on a disk that is then rolled back":  {func(w *world) { run(twoCarts(maps.Clone(w.config.Stored)), w.a, w.b) }, storeOutdated},
		"a later write on a disk that is then rolled back": {func(w *world) { w.a.region.Seq += seqBlock }, storeOutdated},
		"a copy": {func(w *world) { w.config.Copied = true }, storeCopied},
		"a copy, and a life on it": {func(w *world) {
			copied := w.config
			copied.Copied = true
			run(copied)
		}, storeOutdated},
	} {
		for _, released := range []bool{false, true} {
			w := &world{twoCarts(map[string][]byte{}), &standIn{boot: 1, released: released}, &standIn{boot: 2, released: released}}
			w.config.Boot = 500
			run(w.config, w.a, w.b)
			c.meanwhile(w)
			if leased, alarms := run(w.config, w.a); leased != (c.alarm == "") || !strings.Contains(alarms, c.alarm) {
				t.Errorf("after %s (released controllers: %v), a has a lease: %v; alarms %s", name, released, leased, alarms)
			}
			if leased, _ := run(w.config, w.a, w.b); !leased {
				t.Errorf("after %s, a gets no lease even when both speak", name)
			}
		}
	}
}

func TestRecordsOfTheFirstReleaseSpeakForASilentVehicle(t *testing.T) {
	stored := map[string][]byte{
		"epoch":     []byte("\x82\xa7version\x01\xa5epoch\xce\x00\x0f\x42\x41"),
		"vehicle/b": []byte("\x81\xa6region\x83\xa7vehicle\xa1b\xa6radius\x01\xa5cores\x91\x91\x93\x05\x03\x00"),
	}
	witness := &standIn{boot: 1, released: true, region: messages.Region{Order: messages.Order{Epoch: 1_000_001, Seq: 77}}}
	leased, _ := run(twoCarts(stored), witness)
	var b vehicleRecord
	err := messages.Unmarshal(stored["vehicle/b"], &b)
	if held := b.Region.Shapes(); err != nil || !leased || len(held) != 1 || held[0] != geom.Disc(geom.Vec{X: 5, Y: 3}, 1) {
		t.Errorf("%v: a has a lease: %v; b holds %v", err, leased, held)
	}
}

func TestDamagedOrNewerRecordsAreRefused(t *testing.T) {
	epoch := messages.Marshal(&epochRecord{Version: recordVersion, Epoch: 1})
	for want, stored := range map[string]map[string][]byte{
		"epoch is damaged": {epochKey: []byte("x")},
		"newer takt":       {epochKey: messages.Marshal(&epochRecord{Version: recordVersion + 1, Epoch: 1})},
		"of a is damaged":  {epochKey: epoch, vehiclePrefix + "a": epoch},
	} {
		if _, err := New(twoCarts(stored)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
