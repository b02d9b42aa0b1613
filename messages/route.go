package messages

// Route is the order of one vehicle's tasks. A task stays first in it until the
// planner has stored its end. A controller starts only the first task, and only
// with a permit; so the drive's latest work is all that a planner can have missed.
type Route struct {
	Order `json:",inline"`
	// Boot is the controller that it is meant for; any other ignores it. The
	// coordinator reads it all the same.
	Boot  int64  `json:"boot"`
	Stops []Stop `json:"stops"`

	// Linger keeps the vehicle at its last station, since its next task is only
	// chosen when this one ends. Without it, the vehicle goes on to its bay.
	Linger bool `json:"linger,omitempty"`
	Paused bool `json:"paused,omitempty"` // brake and stand; running work goes on
	Recall bool `json:"recall,omitempty"` // asks for State.Finished
}

// Stop is one task of a route, with the times that this vehicle needs for it.
type Stop struct {
	Task    string   `json:"task"`
	At      Vec      `json:"at"`
	Heading *float64 `json:"heading,omitempty"`
	Work    float64  `json:"work"`
	To      *Vec     `json:"to,omitempty"`
	Unload  float64  `json:"unload,omitempty"`
	// Permit allows the vehicle to start the task. No two are ever the same.
	Permit string `json:"permit,omitempty"`
}

// Next returns the stops that are still to do, given the drive's latest work.
func (m *Route) Next(latest *Work) []Stop {
	if len(m.Stops) > 0 && latest != nil && m.Stops[0].Permit == latest.Permit() &&
		(latest.Finished() || latest.State == WorkFailed) {
		return m.Stops[1:]
	}
	return m.Stops
}

func (m *Route) check(c *checker) {
	c.order("epoch or seq", m.Order)
	c.count("boot", m.Boot)
	for _, s := range m.Stops {
		c.name("stops.task", s.Task)
		c.vec("stops.at", s.At)
		c.optionalAngle("stops.heading", s.Heading)
		c.duration("stops.work", s.Work)
		c.optionalVec("stops.to", s.To)
		c.duration("stops.unload", s.Unload)
		c.text("stops.permit", s.Permit)
	}
}
