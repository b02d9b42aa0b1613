// Package plcfile reads the file that says how a door or a lift is wired to a
// programmable logic controller, for takt device modbus.
package plcfile

import (
	"math"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
	"github.com/takt-fleet/takt/nodes/device"
)

const (
	formatVersion = 1
	maxLevels     = 1000
)

// File is one device on one PLC.
type File struct {
	Device  string // its id in the scenario
	URL     string // the Modbus server's
	Unit    uint8
	Timeout time.Duration // of one request
	Wiring  device.Wiring
}

// Load reads a file. The error, if it is about the content, is a *problem.List.
func Load(path string) (*File, error) {
	var problems problem.List
	text, err := textfile.Read(path, &problems)
	if err != nil {
		return nil, err
	}
	return Parse(path, text)
}

// Parse reads the text of a file; name is for messages.
func Parse(name, text string) (*File, error) {
	var problems problem.List
	top := yamlfile.Parse(name, text, &problems).Named("the device's file")
	if version, ok := top.Peek("version").Number(); ok && version != formatVersion {
		top.Peek("version").Errorf("this takt reads version %d of a device's file, not %v", formatVersion, version)
		return nil, problems.Err()
	}
	f, _ := top.Fields("version", "device", "plc", "unit", "poll", "settle", "timeout", "write", "read", "levels")
	f.Need("version")
	file := &File{Unit: 1, URL: readURL(f.Need("plc"))}
	if id, ok := f.Need("device").Text(); ok {
		if err := tasklist.CheckID(id); err != nil {
			f.Get("device").Errorf("%v", err)
		}
		file.Device = id
	}
	if unit, ok := f.Get("unit").Int(0, math.MaxUint8); ok {
		file.Unit = uint8(unit)
	}
	file.Timeout = time.Duration(seconds(f.Get("timeout"), 1, 0.01, 10) * float64(time.Second))
	file.Wiring = readWiring(f)
	if err := problems.Err(); err != nil {
		return nil, err
	}
	return file, nil
}

func readURL(v yamlfile.Value) string {
	url, ok := v.Text()
	scheme, address, _ := strings.Cut(url, "://")
	host, port, _ := net.SplitHostPort(address)
	number, err := strconv.ParseUint(port, 10, 16)
	if sound := (scheme == "tcp" || scheme == "rtuovertcp") && host != "" && err == nil && number > 0; ok && !sound {
		v.Errorf("plc must be tcp://HOST:PORT or rtuovertcp://HOST:PORT, not %s", problem.Quote(url))
	}
	return url
}

func seconds(v yamlfile.Value, fallback, least, most float64) float64 {
	x, ok := v.Seconds()
	if !ok {
		return fallback
	}
	if x < least || x > most {
		v.Errorf("%s must be from %v to %v s, not %v", v.Name(), least, most, x)
	}
	return x
}

func readWiring(f yamlfile.Fields) device.Wiring {
	w := device.Wiring{Poll: seconds(f.Get("poll"), 0.1, 0.01, 2), Settle: seconds(f.Get("settle"), 0.5, 0.01, 10)}
	write, _ := f.Need("write").Fields("call", "level")
	read, _ := f.Need("read").Fields("open", "shut", "moving", "fault", "level")
	if call := readSignal(write.Need("call"), written|onOff); call != nil {
		w.Call = *call
	}
	if open := readSignal(read.Need("open"), onOff); open != nil {
		w.Open = *open
	}
	w.Shut, w.Moving, w.Fault = readSignal(read.Get("shut"), onOff), readSignal(read.Get("moving"), onOff), readSignal(read.Get("fault"), onOff)
	if isLift := f.Get("levels").Given() || write.Get("level").Given() || read.Get("level").Given(); isLift {
		w.Target, w.Level = readSignal(write.Need("level"), written), readSignal(read.Need("level"), 0)
		w.Levels = readLevels(f.Need("levels"))
	}
	// What is read back from an output says nothing about the device.
	sameAddress := func(a, b *device.Signal) bool {
		return a != nil && b != nil && a.Table == b.Table && a.Address == b.Address
	}
	if write.Get("call").Given() && read.Get("open").Given() && sameAddress(&w.Call, &w.Open) {
		read.Get("open").Errorf("open has the address of call; it must come from a sensor")
	}
	if sameAddress(w.Target, w.Level) {
		read.Get("level").Errorf("the level is read from where it is written; it must come from the lift")
	}
	if sameAddress(w.Target, &w.Call) {
		write.Get("level").Errorf("the level and the call are written to one address")
	}
	return w
}

// use says what a signal is for.
type use int

const (
	written use = 1 << iota
	onOff       // it is no number
)

var tableKeys = []string{device.Coil: "coil", device.DiscreteInput: "discrete_input", device.HoldingRegister: "holding_register", device.InputRegister: "input_register"}

// readSignal returns nil for a signal that is not given, or has no address.
func readSignal(v yamlfile.Value, u use) *device.Signal {
	f, ok := v.Fields(slices.Concat(tableKeys, []string{"bit", "inverted"})...)
	if !ok {
		return nil
	}
	given := slices.DeleteFunc(slices.Clone(tableKeys), func(key string) bool { return !f.Get(key).Given() })
	if len(given) != 1 {
		if !slices.ContainsFunc(tableKeys, f.Mistyped) {
			v.Errorf("%s needs exactly one of %s, with its address", v.Name(), strings.Join(tableKeys, ", "))
		}
		return nil
	}
	address, _ := f.Get(given[0]).Int(0, math.MaxUint16)
	s := &device.Signal{Table: device.Table(slices.Index(tableKeys, given[0])), Address: uint16(address), Inverted: f.Get("inverted").Bool()}
	bit, hasBit := f.Get("bit").Int(0, 15)
	if hasBit {
		s.Mask = 1 << bit
	}
	isRegister := s.Table == device.HoldingRegister || s.Table == device.InputRegister
	switch {
	case u&written != 0 && s.Table != device.Coil && s.Table != device.HoldingRegister:
		v.Errorf("%s is written, so it must be a coil or a holding_register", v.Name())
	case u&onOff == 0 && (!isRegister || hasBit || s.Inverted):
		v.Errorf("%s is a number, so it must be a whole register, and cannot be inverted", v.Name())
	case hasBit && (!isRegister || u&written != 0):
		f.Get("bit").Errorf("only a register that is read can have a bit")
	}
	return s
}

func readLevels(v yamlfile.Value) map[string]uint16 {
	entries, ok := v.Entries()
	if ok && (len(entries) < 2 || len(entries) > maxLevels) {
		v.Errorf("a lift has from 2 to %d levels, not %d", maxLevels, len(entries))
		return nil
	}
	levels, named := map[string]uint16{}, map[uint16]string{}
	for _, e := range entries {
		if !e.Value.Given() {
			e.Value.Errorf("level %s needs its number", problem.Quote(e.Key))
		}
		// A basement may be negative, which a register holds in two's complement.
		n, ok := e.Value.Int(math.MinInt16, math.MaxUint16)
		if other, taken := named[uint16(n)]; ok && taken {
			e.Value.Errorf("level %s has the number of level %s", problem.Quote(e.Key), problem.Quote(other))
		}
		if ok {
			levels[e.Key], named[uint16(n)] = uint16(n), e.Key
		}
	}
	return levels
}
