package messages

// Traffic is the coordinator's view of the whole fleet, and its heartbeat.
type Traffic struct {
	Order    `json:",inline"`
	Vehicles []Progress `json:"vehicles"`
	// Obstacles are the vehicles that traffic must go round.
	Obstacles []Obstruction `json:"obstacles,omitempty"`
	Alarms    []Alarm       `json:"alarms,omitempty"`

	Features Features `json:"features,omitempty"`
	// Unlisted names the vehicles that are on the floor, or may be, although the
	// scenario does not list them.
	Unlisted []string         `json:"unlisted,omitempty"`
	Removals []RemovalOutcome `json:"removals,omitempty"` // one for each of the Floor's
	Devices  []DeviceReport   `json:"devices,omitempty"`
}

// Progress is how one vehicle is getting on.
type Progress struct {
	Vehicle string `json:"vehicle"`
	// WaitsFor is the vehicle, closed area or device that keeps it from its next piece.
	WaitsFor string `json:"waits_for,omitempty"`
	// Task is the next one on its path, and Arrival the seconds until it is at
	// that station; with no Task, until its path ends. Arrival is −1 when the
	// way is blocked, or not planned yet.
	Task    string  `json:"task,omitempty"`
	Arrival float64 `json:"arrival"`
	// CutOff says that obstacles leave no way to its bay: it parks out of the way.
	CutOff bool `json:"cut_off,omitempty"`
	// Reason says why it stands although it has somewhere to go. It reads after its id.
	Reason string `json:"reason,omitempty"`
	// Place is the id of the shared parking place or charger at which its path ends, if any.
	Place string `json:"place,omitempty"`
}

// Obstruction is the space held by a vehicle that is not moving on.
type Obstruction struct {
	Forbidden `json:",inline"`
	Reason    string `json:"reason"` // Silent, Unlisted, or the State's Status
}

// Silent is the Reason for a vehicle that is no longer heard.
const Silent = "silent"

// Unlisted is the Reason for a vehicle that the scenario does not list.
const Unlisted = "unlisted"

// Alarm is something that an operator should know of, for as long as it holds.
type Alarm struct {
	Vehicle string `json:"vehicle,omitempty"`
	Text    string `json:"text"`
}

// Floor is what operators have said about the floor, and the planner's heartbeat.
type Floor struct {
	Order   `json:",inline"`
	Closed  []Area   `json:"closed,omitempty"`
	Removed []string `json:"removed,omitempty"` // vehicles taken away: their space is free

	Features Features `json:"features,omitempty"`
	// Removals has the same vehicles as Removed, each with the moment of the
	// operator's word. A coordinator with FeatureRemovals goes by these alone.
	Removals []Removal `json:"removals,omitempty"`
	// OutOfService names the doors and lifts that vehicles are not to use.
	OutOfService []string `json:"out_of_service,omitempty"`
}

// Area is a named part of the floor. Vehicles may leave a closed one, but not enter.
type Area struct {
	ID       string `json:"id"`
	Obstacle `json:",inline"`
	Level    string `json:"level,omitempty"` // the id of its level, if the site has levels; the first if empty
}

func (m *Traffic) check(c *checker) {
	c.order("epoch or seq", m.Order)
	for _, p := range m.Vehicles {
		c.name("vehicles.vehicle", p.Vehicle)
		c.text("vehicles.waits_for", p.WaitsFor)
		c.text("vehicles.task", p.Task)
		c.instant("vehicles.arrival", p.Arrival)
		c.text("vehicles.reason", p.Reason)
		c.text("vehicles.place", p.Place)
	}
	for _, id := range m.Unlisted {
		c.name("unlisted", id)
	}
	for i := range m.Removals {
		m.Removals[i].checkFields(c)
		c.text("removals.outcome", m.Removals[i].Outcome)
	}
	for i := range m.Obstacles {
		m.Obstacles[i].checkShapes(c)
		c.text("obstacles.reason", m.Obstacles[i].Reason)
	}
	checkAlarms(c, m.Alarms)
	checkDeviceReports(c, m.Devices)
}

func checkAlarms(c *checker, alarms []Alarm) {
	for _, a := range alarms {
		c.text("alarms.vehicle", a.Vehicle)
		c.name("alarms.text", a.Text)
	}
}

func (m *Floor) check(c *checker) {
	c.order("epoch or seq", m.Order)
	for i := range m.Closed {
		m.Closed[i].checkArea(c)
	}
	for _, id := range m.Removed {
		c.name("removed", id)
	}
	for _, id := range m.OutOfService {
		c.name("out_of_service", id)
	}
	for i := range m.Removals {
		m.Removals[i].checkFields(c)
	}
}

func (m *Area) checkArea(c *checker) {
	c.name("area.id", m.ID)
	c.text("area.level", m.Level)
	m.checkOutline(c)
}
