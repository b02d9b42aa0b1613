package messages

import "github.com/takt-fleet/takt/fleet/site"

// DeviceCall tells a door or a lift what is wanted of it. The Order names the
// call: copies of one call have the same.
type DeviceCall struct {
	Order `json:",inline"`
	Boot  int64 `json:"boot"` // the device's node that it is meant for
	// Open asks the device to open, and to stay open until a later call. Without
	// it the device is released: a door may shut, and a lift may serve others.
	Open  bool   `json:"open"`
	Level string `json:"level,omitempty"` // where a lift is to open
}

// The states of a device.
const (
	DeviceShut    = "shut"
	DeviceOpening = "opening"
	DeviceOpen    = "open" // fully, and a lift is level with the floor
	DeviceClosing = "closing"
	DeviceMoving  = "moving"  // a lift between two levels
	DeviceUnknown = "unknown" // the node cannot tell
)

// DeviceStatus is what a door or a lift says of itself.
type DeviceStatus struct {
	Boot int64 `json:"boot"` // above 0, and new each time that the node starts
	Seq  int64 `json:"seq"`  // counts within a boot
	// Call is the call that it follows, or zero. If that asks for it to open, then
	// DeviceOpen is a promise to stay open there until a later call.
	Call  Order  `json:"call"`
	State string `json:"state"`
	Level string `json:"level,omitempty"` // where a lift is, or last was
	Fault string `json:"fault,omitempty"` // why it cannot be used
}

// What keeps vehicles from using a device.
const (
	DeviceSilent       = "silent"
	DeviceJammed       = "jammed" // it has not opened in time
	DeviceFaulty       = "faulty" // it reports a fault
	DeviceOutOfService = "out_of_service"
)

// DeviceReport is the coordinator's account of a device.
type DeviceReport struct {
	ID    string `json:"id"`
	Kind  string `json:"kind"`            // door or lift
	State string `json:"state"`           // as it last said
	Level string `json:"level,omitempty"` // the same
	// Vehicles are those that use it, or that it is called for.
	Vehicles []string `json:"vehicles,omitempty"`
	Trouble  string   `json:"trouble,omitempty"` // if not empty, traffic goes round it
}

// Door is a site.Door on the wire.
type Door struct {
	ID      string  `json:"id"`
	Line    []Vec   `json:"line"` // from post to post
	OpensIn float64 `json:"opens_in"`
}

func doorsOf(s *site.Site) (doors []Door) {
	for _, d := range s.Doors {
		doors = append(doors, Door{ID: d.ID, Line: vecs(d.Line[:]), OpensIn: d.OpensIn})
	}
	return doors
}

func checkDoors(c *checker, doors []Door) {
	for _, d := range doors {
		c.name("doors.id", d.ID)
		c.require(len(d.Line) == 2, "doors.line", "needs two points")
		c.vec("doors.line", d.Line...)
		c.duration("doors.opens_in", d.OpensIn)
	}
}

func (m *DeviceCall) check(c *checker) {
	c.order("epoch or seq", m.Order)
	c.within("boot", float64(m.Boot), 1, maxCount)
	c.text("level", m.Level)
}

func (m *DeviceStatus) check(c *checker) {
	c.within("boot", float64(m.Boot), 1, maxCount)
	c.count("seq", m.Seq)
	c.order("call", m.Call)
	c.oneOf("state", m.State, DeviceShut, DeviceOpening, DeviceOpen, DeviceClosing, DeviceMoving, DeviceUnknown)
	c.text("level", m.Level)
	c.text("fault", m.Fault)
}

func checkDeviceReports(c *checker, devices []DeviceReport) {
	for _, d := range devices {
		c.name("devices.id", d.ID)
		for _, text := range []string{d.Kind, d.State, d.Level, d.Trouble} {
			c.text("devices", text)
		}
		for _, id := range d.Vehicles {
			c.name("devices.vehicles", id)
		}
	}
}
