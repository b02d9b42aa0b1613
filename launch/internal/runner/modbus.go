package runner

import (
	"fmt"
	"io"
	"log"
	"sync"
	"time"

	"github.com/simonvetter/modbus"

	"github.com/takt-fleet/takt/nodes/device"
)

// Modbus is a device.Fieldbus. It connects when it is first used, and anew after each error.
type Modbus struct {
	url    string
	client *modbus.ModbusClient

	mu        sync.Mutex
	connected bool
}

// NewModbus returns the bus to one unit of a server, such as tcp://plc:502.
func NewModbus(url string, unit uint8, timeout time.Duration) (*Modbus, error) {
	// The library would log to the standard output, and returns the same errors anyway.
	client, err := modbus.NewClient(&modbus.ClientConfiguration{URL: url, Timeout: timeout, Logger: log.New(io.Discard, "", 0)})
	if err == nil {
		err = client.SetUnitId(unit)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", url, err)
	}
	return &Modbus{url: url, client: client}, nil
}

var tableNames = [...]string{device.Coil: "coil", device.DiscreteInput: "discrete input", device.HoldingRegister: "holding register", device.InputRegister: "input register"}

// Read returns a bit or a register.
func (m *Modbus) Read(table device.Table, address uint16) (value uint16, err error) {
	err = m.exchange("read", table, address, func() (err error) {
		var on bool
		switch table {
		case device.Coil:
			on, err = m.client.ReadCoil(address)
		case device.DiscreteInput:
			on, err = m.client.ReadDiscreteInput(address)
		case device.HoldingRegister:
			value, err = m.client.ReadRegister(address, modbus.HOLDING_REGISTER)
		default:
			value, err = m.client.ReadRegister(address, modbus.INPUT_REGISTER)
		}
		if on {
			value = 1
		}
		return err
	})
	return value, err
}

// Write sets a coil or a holding register.
func (m *Modbus) Write(table device.Table, address, value uint16) error {
	return m.exchange("write", table, address, func() error {
		if table == device.Coil {
			return m.client.WriteCoil(address, value != 0)
		}
		return m.client.WriteRegister(address, value)
	})
}

func (m *Modbus) exchange(verb string, table device.Table, address uint16, request func() error) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.connected {
		if err := m.client.Open(); err != nil {
			return fmt.Errorf("cannot reach the PLC at %s: %w", m.url, err)
		}
		m.connected = true
	}
	err := request()
	if err == nil {
		return nil
	}
	// On a new connection, a late answer cannot be taken for that to the next request.
	m.connected = false
	_ = m.client.Close()
	return fmt.Errorf("cannot %s %s %d of the PLC at %s: %w", verb, tableNames[table], address, m.url, err)
}

// Close ends the connection. It leaves the PLC's outputs as they are.
func (m *Modbus) Close() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.connected {
		return nil
	}
	m.connected = false
	return m.client.Close()
}
