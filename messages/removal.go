package messages

// Removal is an operator's word that a vehicle is off the floor. It is about one
// moment, which it names, so that a copy of it does no harm later: the coordinator
// follows it only if the vehicle has given no sign of life since.
type Removal struct {
	Vehicle string `json:"vehicle"`
	// Traffic is the coordinator's heartbeat that the planner had last heard. The
	// word is addressed to that life of the coordinator.
	Traffic Order `json:"traffic"`
	// Boot and Seq name the vehicle's state that the planner had last heard, or are 0.
	Boot int64 `json:"boot,omitempty"`
	Seq  int64 `json:"seq,omitempty"`
}

// What a coordinator makes of a Removal.
const (
	// RemovalFollowed says that the vehicle's space is free.
	RemovalFollowed = "followed"
	// RemovalVoid says that the vehicle has spoken since, or may have. It keeps its
	// space and is kept standing, until an operator removes it again or restores it.
	RemovalVoid = "void"
	// RemovalOutdated says that the vehicle has been back at work since. The word is ignored.
	RemovalOutdated = "outdated"
)

// RemovalOutcome is the coordinator's answer to one Removal.
type RemovalOutcome struct {
	Removal `json:",inline"`
	Outcome string `json:"outcome"`
}

func (m *Removal) checkFields(c *checker) {
	c.name("removals.vehicle", m.Vehicle)
	c.order("removals.traffic", m.Traffic)
	c.count("removals.boot", m.Boot)
	c.count("removals.seq", m.Seq)
}
