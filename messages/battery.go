package messages

import (
	"math"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Battery is a vehicle.Battery on the wire, with the keys of a scenario file.
type Battery struct {
	Runtime    float64 `json:"runtime,omitempty"`
	Range      float64 `json:"range,omitempty"`
	ChargeTime float64 `json:"charge_time"`
	Level      float64 `json:"level"`
	Reserve    float64 `json:"reserve"`
}

// BatteryState is what a drive reports of its battery.
type BatteryState struct {
	Level    float64 `json:"level"` // from 0 to 1, which is full
	Charging bool    `json:"charging,omitempty"`
}

// DecodeMsgpack makes a missing level an error. It would else be read as a flat battery.
func (m *BatteryState) DecodeMsgpack(d *msgpack.Decoder) error {
	type fields BatteryState
	m.Level = math.NaN()
	return d.Decode((*fields)(m))
}

// Dock is where a simulated vehicle must stand to charge.
type Dock struct {
	ID      string   `json:"id"`
	At      Vec      `json:"at"`
	Heading *float64 `json:"heading,omitempty"` // nil for any way
}

// DocksFor returns the chargers of a site, if the vehicle has a battery.
func DocksFor(v *vehicle.Spec, s *site.Site) (docks []Dock) {
	if v.Battery == nil {
		return nil
	}
	for _, p := range s.Places {
		if p.Charger {
			docks = append(docks, Dock{ID: p.ID, At: Vec(p.At), Heading: p.Heading})
		}
	}
	return docks
}

// The steps of a visit to a charger.
const (
	ChargeDue     = "due"        // it first ends the tasks that it has in hand
	ChargeQueued  = "queued"     // it waits for the charger to be free
	ChargeOnWay   = "on its way" // it has the charger, and drives there
	ChargeRunning = "charging"   // it stands at the charger
)

// Energy is the planner's account of one vehicle's battery.
type Energy struct {
	Level float64 `json:"level"`
	// These four are 0 if the scenario gives the vehicle no battery. The last three are as measured.
	Reserve    float64 `json:"reserve,omitempty"`
	Runtime    float64 `json:"runtime,omitempty"`
	Range      float64 `json:"range,omitempty"`
	ChargeTime float64 `json:"charge_time,omitempty"`

	Step    string  `json:"step,omitempty"`    // of its visit to a charger; empty if it has none
	Charger string  `json:"charger,omitempty"` // of that visit
	Until   float64 `json:"until,omitempty"`   // the level from which it takes work again
}

// ChargerUse is the planner's account of one charger.
type ChargerUse struct {
	ID      string   `json:"id"`
	Vehicle string   `json:"vehicle,omitempty"` // that stands at it, or drives there
	Queue   []string `json:"queue,omitempty"`   // the vehicles whose turn comes later
	Fault   string   `json:"fault,omitempty"`   // why it is avoided
	// Since the job began: for how long it has charged, and how many vehicles have come.
	Seconds float64 `json:"seconds"`
	Visits  int64   `json:"visits"`
}

func (c *checker) level(field string, x float64) { c.within(field, x, 0, 1) }

func (m *Battery) checkIfAny(c *checker) {
	if m == nil {
		return
	}
	c.duration("battery.runtime", m.Runtime)
	c.within("battery.range", m.Range, 0, maxSeconds)
	c.within("battery.charge_time", m.ChargeTime, 1e-9, maxSeconds)
	c.level("battery.level", m.Level)
	c.level("battery.reserve", m.Reserve)
}

func (m *BatteryState) checkIfAny(c *checker) {
	if m != nil {
		c.level("battery_report.level", m.Level)
	}
}

func (m *Dock) check(c *checker) {
	c.name("docks.id", m.ID)
	c.vec("docks.at", m.At)
	c.optionalAngle("docks.heading", m.Heading)
}

func (m *Energy) checkIfAny(c *checker) {
	if m == nil {
		return
	}
	c.level("energy.level", m.Level)
	c.level("energy.reserve", m.Reserve)
	c.level("energy.until", m.Until)
	for _, x := range []float64{m.Runtime, m.Range, m.ChargeTime} {
		c.duration("energy.runtime, range or charge_time", x)
	}
	c.text("energy.step", m.Step)
	c.text("energy.charger", m.Charger)
}

func (m *ChargerUse) check(c *checker) {
	c.name("chargers.id", m.ID)
	c.text("chargers.vehicle", m.Vehicle)
	for _, id := range m.Queue {
		c.name("chargers.queue", id)
	}
	c.text("chargers.fault", m.Fault)
	c.duration("chargers.seconds", m.Seconds)
	c.count("chargers.visits", m.Visits)
}
