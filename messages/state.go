package messages

// What a vehicle is doing, as its controller sees it.
const (
	Idle    = "idle"    // at rest, with nowhere to go
	Driving = "driving" // moving or turning
	Waiting = "waiting" // at rest, for space or for a permit
	Working = "working" // working, loading or unloading
	Paused  = "paused"  // by an operator
	Stalled = "stalled" // the drive does not move for now
	Broken  = "broken"  // the drive reports a fault
	Blind   = "blind"   // no odometry: Position is the last one known
	Standby = "standby" // another controller commands this vehicle's drive
)

// State is a controller's report, sent every tick.
type State struct {
	Boot int64 `json:"boot"` // the controller's; new with each start, and never 0
	Seq  int64 `json:"seq"`  // counts within one boot

	// Located is false until the first odometry: the next five then mean nothing.
	Located  bool    `json:"located"`
	Time     float64 `json:"time"`  // s on the drive's clock
	Moved    float64 `json:"moved"` // when, on that clock, it last came to rest; Time while it moves
	Position Vec     `json:"position"`
	Velocity Vec     `json:"velocity"`
	Heading  float64 `json:"heading"`
	// Level is the drive's Odometry.Level. On a site with levels, the z of Position says the same.
	Level string `json:"level_id,omitempty"`

	Status string `json:"status"`
	Alarm  string `json:"alarm,omitempty"` // why it is broken, stalled or has stopped by itself

	// Region is the latest region message that it has accepted, and Lease that
	// message's. Of that lease it holds the pieces from Passed on. With Standing
	// it has given the lease up for good: it is at rest at Position, and will
	// not move until it has a later one.
	Region   Order `json:"region"`
	Lease    int64 `json:"lease"`
	Passed   int64 `json:"passed"`
	Standing bool  `json:"standing,omitempty"`

	// Route is the latest route that it has accepted. It is only raised when
	// Work is sure to show any task that was begun under an earlier route.
	Route Order `json:"route"`
	// Work is the drive's latest. For an unloading, Start is when the loading
	// began, if the controller saw that.
	Work *Work `json:"work,omitempty"`
	// Finished is this controller's [Logbook], while the route asks for it.
	Finished []Work `json:"finished,omitempty"`

	Features Features `json:"features,omitempty"` // of the controller and its drive together
	// These two are given while the vehicle holds no lease. Previous is the last
	// region that this controller accepted before the epoch of Region: by that a
	// coordinator learns which life came before its own. Radius is the vehicle's reach.
	Previous *Order  `json:"previous,omitempty"`
	Radius   float64 `json:"radius,omitempty"`
	// Undescribed says that the controller has not been sent its Spec. It commands
	// nothing, and reports its drive's position as it comes.
	Undescribed bool `json:"undescribed,omitempty"`
	// Load is the drive's Odometry.Load.
	Load string `json:"load,omitempty"`
	// Battery is the drive's Odometry.Battery.
	Battery *BatteryState `json:"battery_report,omitempty"`
}

// Stopped reports whether the vehicle will not move, whatever it is granted.
func (m *State) Stopped() bool {
	switch m.Status {
	case Paused, Stalled, Broken, Blind, Standby:
		return true
	}
	return false
}

func (m *State) check(c *checker) {
	c.require(m.Boot > 0, "boot", "is missing")
	c.count("boot", m.Boot)
	c.count("seq", m.Seq)
	c.instant("time", m.Time)
	c.instant("moved", m.Moved)
	c.vec("position", m.Position)
	c.vec("velocity", m.Velocity)
	c.signed("heading", m.Heading)
	c.oneOf("status", m.Status, Idle, Driving, Waiting, Working, Paused, Stalled, Broken, Blind, Standby)
	c.text("alarm", m.Alarm)
	c.text("level_id", m.Level)
	c.text("load", m.Load)
	m.Battery.checkIfAny(c)
	c.order("region", m.Region)
	c.count("lease", m.Lease)
	c.count("passed", m.Passed)
	c.require(m.Located || !m.Standing, "standing", "needs a position")
	c.order("route", m.Route)
	if m.Previous != nil {
		c.order("previous", *m.Previous)
	}
	c.length("radius", m.Radius)
	m.Work.checkIfAny(c)
	for i := range m.Finished {
		m.Finished[i].checkIfAny(c)
	}
}
