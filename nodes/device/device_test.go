package device

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/messages"
)

const tick = 0.1

// bench steps one node, and runs its jobs between the steps.
type bench struct {
	node   *Node
	ticks  int
	seq    int64
	inbox  []messages.Envelope
	status *messages.DeviceStatus
}

func newBench(m Mechanism) *bench { return &bench{node: New("d", 1, m)} }

func (b *bench) call(boot int64, open bool, level string) {
	b.seq++
	call := &messages.DeviceCall{Order: messages.Order{Epoch: 1, Seq: b.seq}, Boot: boot, Open: open, Level: level}
	b.inbox = append(b.inbox, messages.Envelope{Topic: messages.CallTopic, ID: "d", Body: call})
}

func (b *bench) step() {
	var out messages.Output
	b.node.Step(float64(b.ticks)*tick, b.inbox, &out)
	b.ticks, b.inbox = b.ticks+1, nil
	for _, job := range out.Jobs {
		job.Run()()
	}
	for _, e := range out.Messages {
		b.status = e.Body.(*messages.DeviceStatus)
	}
}

func (b *bench) wait(seconds float64) {
	for range int(math.Round(seconds / tick)) {
		b.step()
	}
}

// untilOpen returns the seconds until the device says that it is open under the latest call, up to a minute.
func (b *bench) untilOpen() float64 {
	began := b.ticks
	for b.step(); b.ticks < began+600 && (b.status.State != messages.DeviceOpen || b.status.Call.Seq != b.seq); {
		b.step()
	}
	return math.Round(float64(b.ticks-began-1)*tick*1000) / 1000
}

var (
	door = site.Device{ID: "d", OpensIn: 4}
	lift = site.Device{ID: "d", OpensIn: 3, Speed: 2, Landings: []site.Landing{{Level: "ground"}, {Level: "first", Elevation: 4}, {Level: "roof", Elevation: 10}}}
)

func TestADoorTakesItsTimeAndOpensAgainFromWhereItIs(t *testing.T) {
	twin := NewTwin(door)
	twin.Jams = []Jam{{At: 0, For: 10}}
	b := newBench(twin)
	b.call(1, true, "")
	first := b.untilOpen()
	b.call(1, false, "")
	b.wait(1)
	b.call(1, true, "")
	if second := b.untilOpen(); first != 14 || second != 1 {
		t.Errorf("it opened in %v s, and again in %v s", first, second)
	}
}

func TestALiftTravelsAndThenOpens(t *testing.T) {
	b := newBench(NewTwin(lift))
	var times []float64
	for _, level := range []string{"ground", "roof", "first"} {
		b.call(1, true, level)
		if times = append(times, b.untilOpen()); b.status.Level != level {
			t.Errorf("it is open at %s, and not at %s", b.status.Level, level)
		}
	}
	b.call(1, true, "cellar")
	if b.step(); !slices.Equal(times, []float64{3, 8, 6}) || !strings.Contains(b.status.Fault, "cellar") {
		t.Errorf("it took %v s, and now says %+v", times, b.status)
	}
}

func TestANewNodeLeavesItsDoorOpenWhateverTheOldOneWasTold(t *testing.T) {
	twin := NewTwin(door)
	b := newBench(twin)
	b.call(1, true, "")
	b.untilOpen()
	b.node = New("d", 2, twin)
	b.call(1, false, "")
	if b.wait(60); b.status.State != messages.DeviceOpen || b.status.Call != (messages.Order{}) {
		t.Errorf("%+v", b.status)
	}
}

// memory is a Fieldbus.
type memory struct {
	values map[Signal]uint16
	writes []Signal
	broken error
}

func (m *memory) Read(table Table, address uint16) (uint16, error) {
	return m.values[Signal{Table: table, Address: address}], m.broken
}

func (m *memory) Write(table Table, address, value uint16) error {
	s := Signal{Table: table, Address: address}
	m.values[s], m.writes = value, append(m.writes, s)
	return m.broken
}

var (
	callCoil, openInput = Signal{Table: Coil}, Signal{Table: DiscreteInput}
	target, level       = Signal{Table: HoldingRegister}, Signal{Table: InputRegister}
)

func TestAnOpenSensorCountsForACallOnlyOnceThePLCHasHadItsTime(t *testing.T) {
	plc := &memory{values: map[Signal]uint16{openInput: 1}}
	b := newBench(NewPLC(Wiring{Call: callCoil, Open: openInput, Poll: 0.05, Settle: 1}, plc))
	if b.wait(3); len(plc.writes) > 0 || b.status.State != messages.DeviceOpen {
		t.Fatalf("before any call it wrote %v, and says %+v", plc.writes, b.status)
	}
	b.call(1, true, "")
	if took := b.untilOpen(); took < 1 || took > 1.5 {
		t.Errorf("it was ready after %v s", took)
	}
	plc.broken = errors.New("no answer")
	if b.wait(0.3); b.status.State != messages.DeviceUnknown || b.status.Fault != "no answer" {
		t.Errorf("%+v", b.status)
	}
	plc.broken, plc.values[callCoil] = nil, 0 // it has restarted
	if took := b.untilOpen(); took < 1 || took > 1.5 || plc.values[callCoil] != 1 {
		t.Errorf("it was ready again after %v s, with %v", took, plc.values)
	}
}

func TestALiftsTargetIsWrittenBeforeItsCall(t *testing.T) {
	word := Signal{Table: InputRegister, Address: 1}
	fault := Signal{Table: InputRegister, Address: 1, Mask: 4, Inverted: true}
	plc := &memory{values: map[Signal]uint16{level: 9, word: 4}}
	levels := map[string]uint16{"ground": 9, "first": 5}
	b := newBench(NewPLC(Wiring{Call: callCoil, Open: openInput, Fault: &fault, Target: &target, Level: &level, Levels: levels, Poll: 0.05}, plc))
	b.call(1, true, "first")
	if b.wait(0.3); !slices.Equal(plc.writes[:2], []Signal{target, callCoil}) || plc.values[target] != 5 || b.status.Level != "ground" || b.status.Fault != "" {
		t.Errorf("it wrote %v, and says %+v", plc.writes, b.status)
	}
	plc.values[word] = 3
	if b.wait(0.3); b.status.Fault == "" {
		t.Errorf("%+v", b.status)
	}
	b.call(1, true, "roof")
	if b.wait(0.3); !strings.Contains(b.status.Fault, `"roof"`) || plc.values[target] != 5 {
		t.Errorf("%+v", b.status)
	}
}
