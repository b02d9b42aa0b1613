package messages

// Ride tells a drive with FeatureLevels that the lift in which it stands has arrived.
// It is repeated until the odometry names that level. The drive takes up the level's map,
// where it stands as it stood at From, but at To. If it is on that level already, it does nothing.
type Ride struct {
	Lift  string `json:"lift"`
	Level string `json:"level"`
	From  Vec    `json:"from"` // the lift's stop on the level that it has left
	To    Vec    `json:"to"`   // and on this one
}

func (m *Ride) checkIfAny(c *checker) {
	if m == nil {
		return
	}
	c.text("ride.lift", m.Lift)
	c.name("ride.level", m.Level)
	c.vec("ride.from or ride.to", m.From, m.To)
}
