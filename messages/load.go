package messages

// What a vehicle has on board.
const (
	LoadEmpty     = "empty"
	LoadOnBoard   = "loaded"
	LoadUncertain = "uncertain" // an operator or the drive must say which
)

// LoadNote is what a planner knows of a vehicle's load beyond what the drive's
// work shows. It is stored, and handed on to a planner that takes over.
type LoadNote struct {
	Doubt     string `json:"doubt,omitempty"`     // why the load is uncertain; it reads after the vehicle's id
	Unloading bool   `json:"unloading,omitempty"` // the doubt arose after unloading had begun
	Stray     bool   `json:"stray,omitempty"`     // it has a load that belongs to no open task
	Settled   string `json:"settled,omitempty"`   // the permit of the last work whose doubt was settled
	Vouched   string `json:"vouched,omitempty"`   // the permit under which it carries on without loading
}

func (m *LoadNote) checkIfAny(c *checker) {
	if m == nil {
		return
	}
	c.text("load_note.doubt", m.Doubt)
	c.text("load_note.settled", m.Settled)
	c.text("load_note.vouched", m.Vouched)
}

// Assume returns the work that a vehicle goes by, given its drive's latest. That
// is a finished loading if the route says that the load is on board already.
func (m *Route) Assume(latest *Work) *Work {
	if len(m.Stops) == 0 || latest.Running() {
		return latest
	}
	stop := &m.Stops[0]
	if !stop.Loaded || stop.Permit == "" || latest != nil && latest.Permit() == stop.Permit {
		return latest
	}
	return &Work{ID: stop.Permit, Task: stop.Task, Kind: KindLoad, State: WorkDone}
}
