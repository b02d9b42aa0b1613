package device

import (
	"fmt"
	"math"

	"github.com/takt-fleet/takt/messages"
)

// Table is one of the four kinds of address that a programmable logic controller has in Modbus.
type Table int

// The tables. Coils and holding registers can be written.
const (
	Coil Table = iota
	DiscreteInput
	HoldingRegister
	InputRegister
)

// Signal says where in a PLC a value is.
type Signal struct {
	Table    Table
	Address  uint16 // counted from 0
	Mask     uint16 // the bits of a register that count; 0 for all
	Inverted bool   // a signal that is on or off is on at 0
}

// Fieldbus reads and writes a PLC. Its calls may block, and come one at a time. A bit is 0 or 1.
type Fieldbus interface {
	Read(table Table, address uint16) (uint16, error)
	Write(table Table, address, value uint16) error
}

// Wiring says how a PLC drives a door or a lift.
type Wiring struct {
	// Call is written: on for as long as the device is to be open, a lift at the Target.
	Call Signal
	// Open is read: on while the device is fully open, and a lift is level with the floor.
	Open Signal
	// These are read, and may be nil.
	Shut, Moving, Fault *Signal

	// A lift has these three. Target is written and Level is read, each as one of the Levels' numbers.
	Target, Level *Signal
	Levels        map[string]uint16

	Poll float64 // s from one exchange with the PLC to the next
	// Settle is the seconds that the PLC and its sensors need to act on a new call. Until
	// then, Open may still be on for a door that has begun to shut.
	Settle float64
}

// PLC is the Mechanism of a door or a lift that a programmable logic controller drives.
// It writes the call again with each exchange, so a PLC that restarts gets it back.
type PLC struct {
	wiring Wiring
	bus    Fieldbus

	running bool
	due     float64 // when the next exchange begins
	ended   *exchange
	reading Reading

	written   messages.Order // the call that the PLC is known to have had since writtenAt
	writtenAt float64
}

// exchange is one round of writing and reading.
type exchange struct {
	call  *messages.DeviceCall // nil if nothing was written
	began float64
	err   error

	open, shut, moving bool
	fault, level       uint16
}

// NewPLC returns the mechanism that is wired so.
func NewPLC(wiring Wiring, bus Fieldbus) *PLC {
	return &PLC{wiring: wiring, bus: bus, due: math.Inf(-1), reading: Reading{State: messages.DeviceUnknown}}
}

// Step takes in the last exchange with the PLC, and begins the next when that is due.
func (p *PLC) Step(now float64, call *messages.DeviceCall, out *messages.Output) Reading {
	if x := p.ended; x != nil {
		was := p.reading.Fault
		p.ended, p.running, p.reading = nil, false, p.interpret(now, x)
		if p.reading.Fault != was && p.reading.Fault != "" {
			out.Note("%s", p.reading.Fault)
		}
	}
	if !p.running && now >= p.due {
		p.running, p.due = true, now+p.wiring.Poll
		x := &exchange{call: call, began: now}
		out.Jobs = append(out.Jobs, messages.Background{Kind: "plc", Run: func() func() {
			x.err = p.carryOut(x)
			return func() { p.ended = x }
		}})
	}
	out.Wake = p.due
	return p.reading
}

// Look reads the PLC once, and writes nothing. It blocks, and is for use in place of Step.
func (p *PLC) Look() Reading {
	x := new(exchange)
	x.err = p.carryOut(x)
	return p.interpret(0, x)
}

// carryOut runs in the background, and touches only the exchange and the bus.
func (p *PLC) carryOut(x *exchange) (err error) {
	w := &p.wiring
	read := func(s *Signal) (value uint16) {
		if s == nil || err != nil {
			return 0
		}
		if value, err = p.bus.Read(s.Table, s.Address); s.Mask != 0 {
			value &= s.Mask
		}
		if s.Inverted {
			return bit(value == 0)
		}
		return value
	}
	if call := x.call; call != nil {
		// The target goes first, or the lift would set off for the one before.
		if call.Open && w.Target != nil {
			number, known := w.Levels[call.Level]
			if !known {
				return fmt.Errorf("its file gives no number for level %.80q", call.Level)
			}
			err = p.bus.Write(w.Target.Table, w.Target.Address, number)
		}
		if err == nil {
			err = p.bus.Write(w.Call.Table, w.Call.Address, bit(call.Open != w.Call.Inverted))
		}
	}
	// The level is read on both sides, so that an open door is not put down to the wrong one.
	before := read(w.Level)
	x.open, x.shut, x.moving, x.fault = read(&w.Open) != 0, read(w.Shut) != 0, read(w.Moving) != 0, read(w.Fault)
	x.level = read(w.Level)
	x.moving = x.moving || x.level != before
	return err
}

func bit(on bool) uint16 {
	if on {
		return 1
	}
	return 0
}

func (p *PLC) interpret(now float64, x *exchange) Reading {
	if x.err != nil || x.call == nil {
		p.written = messages.Order{}
	} else if x.call.Order != p.written {
		p.written, p.writtenAt = x.call.Order, now
	}
	if x.err != nil {
		return Reading{State: messages.DeviceUnknown, Level: p.reading.Level, Fault: fmt.Sprintf("%.300v", x.err)}
	}
	r := Reading{State: p.state(x)}
	if x.began >= p.writtenAt+p.wiring.Settle {
		r.Call = p.written
	}
	for level, number := range p.wiring.Levels {
		if number == x.level {
			r.Level = level
		}
	}
	switch {
	case x.fault != 0:
		r.Fault = fmt.Sprintf("the PLC signals fault %d", x.fault)
	case x.open && x.shut:
		r.State, r.Fault = messages.DeviceUnknown, "the PLC says that it is both open and shut"
	}
	return r
}

func (p *PLC) state(x *exchange) string {
	called := x.call != nil && x.call.Open
	switch {
	case x.moving:
		return messages.DeviceMoving
	case x.open && !x.shut:
		return messages.DeviceOpen
	case called && p.wiring.Level != nil && p.wiring.Moving == nil:
		return messages.DeviceOpening // a lift is shut on its way too, and must not seem to ignore its call
	case x.shut:
		return messages.DeviceShut
	case called:
		return messages.DeviceOpening
	case p.wiring.Shut == nil:
		return messages.DeviceShut // as far as anyone can tell
	}
	return messages.DeviceClosing
}
