package plcfile

import (
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/takt-fleet/takt/nodes/device"
)

const lift = `version: 1
device: goods
plc: tcp://plc:502
unit: 3
settle: 0.8
write:
  call: {coil: 4}
  level: {holding_register: 10}
read:
  open: {input_register: 1, bit: 2}
  fault: {discrete_input: 7, inverted: true}
  level: {input_register: 0}
levels: {cellar: -1, ground: 0}
`

func TestALiftIsReadWhole(t *testing.T) {
	want := &File{Device: "goods", URL: "tcp://plc:502", Unit: 3, Timeout: time.Second, Wiring: device.Wiring{
		Call:   device.Signal{Table: device.Coil, Address: 4},
		Open:   device.Signal{Table: device.InputRegister, Address: 1, Mask: 4},
		Fault:  &device.Signal{Table: device.DiscreteInput, Address: 7, Inverted: true},
		Target: &device.Signal{Table: device.HoldingRegister, Address: 10},
		Level:  &device.Signal{Table: device.InputRegister},
		Levels: map[string]uint16{"cellar": 0xffff, "ground": 0}, Poll: 0.1, Settle: 0.8,
	}}
	if got, err := Parse("f", lift); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%v: %+v", err, got)
	}
}

func TestWrongWiringIsRefusedWithItsLine(t *testing.T) {
	for _, c := range [][3]string{
		{"version: 1", "version: 2", "f:1: this takt reads version 1"},
		{"version: 1\n", "", "version"},
		{"tcp://plc:502", "plc", "f:3: plc must be tcp://HOST:PORT"},
		{"settle: 0.8", "settle: 0", "f:5: settle must be from"},
		{"{coil: 4}", "{discrete_input: 4}", "f:7: call is written"},
		{"{coil: 4}", "{coil: 4, holding_register: 4}", "f:7: call needs exactly one"},
		{"{coil: 4}", "{coil: 65536}", "f:7:"},
		{"{coil: 4}", "{holding_register: 4, bit: 1}", "f:7: only a register that is read"},
		{"{coil: 4}", "{holding_register: 10}", "f:8: the level and the call"},
		{"{input_register: 1, bit: 2}", "{coil: 4}", "f:10: open has the address of call"},
		{"level: {input_register: 0}", "level: {holding_register: 10}", "f:12: the level is read from where it is written"},
		{"level: {input_register: 0}", "level: {coil: 0}", "f:12: level is a number"},
		{"cellar: -1", "cellar: 0", `f:13: level "ground" has the number of level "cellar"`},
		{"levels: {cellar: -1, ground: 0}\n", "", "levels"},
		{"fault:", "falt:", `"fault"`},
	} {
		if _, err := Parse("f", strings.Replace(lift, c[0], c[1], 1)); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q gives %v, want %q", c[1], err, c[2])
		}
	}
}

func TestTheManualsExamplesLoad(t *testing.T) {
	manual, err := os.ReadFile("../../../../docs/devices.md")
	examples := regexp.MustCompile("(?s)```yaml\n(version: 1\ndevice:.*?)```").FindAllSubmatch(manual, -1)
	if len(examples) != 2 {
		t.Fatalf("there are %d examples: %v", len(examples), err)
	}
	for _, example := range examples {
		if _, err := Parse("devices.md", string(example[1])); err != nil {
			t.Error(err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(lift)
	f.Fuzz(func(t *testing.T, text string) {
		file, err := Parse("f", text)
		if err != nil {
			return
		}
		w := file.Wiring
		halfALift := (w.Target == nil) != (w.Level == nil) || (w.Target == nil) != (len(w.Levels) == 0)
		if file.Device == "" || file.URL == "" || w.Call == w.Open || halfALift || !(w.Poll > 0 && w.Settle > 0) {
			t.Errorf("%+v was accepted", file)
		}
	})
}
