package messages

// Route is the order of one vehicle's stops. A stop stays first in it until the
// planner has stored its end. A controller starts only the first stop, and only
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
	// Charge is a charger. The vehicle charges whenever it is at rest there.
	Charge *Vec `json:"charge,omitempty"`

	// Only the coordinator reads these. Objective says whose time counts where
	// vehicles meet: "makespan", which is also meant by "", "lead_time" or "travel".
	Objective string `json:"objective,omitempty"`
	// WaitAt asks the vehicle to wait near a place, and not in its bay, once its
	// stops are made. Linger comes first.
	WaitAt *Vec `json:"wait_at,omitempty"`
	// RestAt is the id of a parking place or a charger at which the vehicle is to rest
	// once its stops are made. It comes before WaitAt, and after Linger.
	RestAt string `json:"rest_at,omitempty"`
}

// Stop is one stop of a route, with the times that this vehicle needs for it. With
// To it is two, under one permit: a loading, and the unloading that follows at once.
type Stop struct {
	Task    string   `json:"task"`
	At      Vec      `json:"at"`
	Heading *float64 `json:"heading,omitempty"`
	Work    float64  `json:"work"`
	To      *Vec     `json:"to,omitempty"`
	Unload  float64  `json:"unload,omitempty"`
	// Permit allows the vehicle to start the work. No two are ever the same.
	Permit string `json:"permit,omitempty"`
	// Added says that the task is not the scenario's, so that a planner which
	// starts afresh will not ask for it again.
	Added bool `json:"added,omitempty"`
	// Begun says that work has begun under this permit. A drive that does not
	// show that has forgotten it, and must not do it again.
	Begun bool `json:"begun,omitempty"`
	// Loaded says that the load is on board already, whatever the drive's work
	// shows. It is sent only to a controller with FeatureLoad.
	Loaded bool `json:"loaded,omitempty"`

	// End is an operator's word on running work with AwaitsTrigger. Other work goes on.
	End string `json:"end,omitempty"`

	// The rest is for nodes with FeatureStops, and never goes with To.
	Index   int64   `json:"index,omitempty"` // among its task's stops, from 0
	Load    float64 `json:"load,omitempty"`  // taken on board, or put down if below 0
	Laden   bool    `json:"laden,omitempty"` // a load is on board on the way here
	Action  string  `json:"action,omitempty"`
	Params  Params  `json:"params,omitempty"`
	Confirm bool    `json:"confirm,omitempty"` // after the work, the vehicle stays for as long as this stop is first
}

// The values of Stop.End.
const (
	EndConfirmed = "confirmed" // the work is done
	EndCancelled = "cancelled" // the work is given up
)

// order returns the stop's next piece of work without its id, and where that is done.
func (s *Stop) order(carrying bool) (work WorkOrder, station Vec) {
	work = WorkOrder{Task: s.Task, Kind: KindWork, Seconds: s.Work, Action: s.Action, Params: s.Params, Load: s.Load}
	switch {
	case s.To != nil && carrying:
		work.Kind, work.Seconds = KindUnload, s.Unload
		return work, *s.To
	case s.To != nil, s.Load > 0:
		work.Kind = KindLoad
	case s.Load < 0:
		work.Kind = KindUnload
	}
	return work, s.At
}

// AwaitsConfirmation reports whether the vehicle must stay where it is although its work is done.
func (m *Route) AwaitsConfirmation(latest *Work) bool {
	return len(m.Stops) > 0 && m.Stops[0].Confirm && latest.Complete() && m.Permits(latest.Permit())
}

// Next returns the stop to do next, if there is one, and whether its load is on
// board, given the drive's latest work.
func (m *Route) Next(latest *Work) (stop *Stop, carrying bool) {
	stops, latest := m.Stops, m.Assume(latest)
	if latest != nil && m.Permits(latest.Permit()) && (latest.Complete() || latest.State == WorkFailed) {
		stops = stops[1:]
	}
	if len(stops) == 0 {
		return nil, false
	}
	return &stops[0], latest.Carrying() && latest.Permit() == stops[0].Permit
}

// Permits reports whether work may begin under a permit. Only the first stop's
// may, so that the planner has stored the end of the one before.
func (m *Route) Permits(permit string) bool {
	return permit != "" && len(m.Stops) > 0 && m.Stops[0].Permit == permit
}

// Duty is what a vehicle must do at a point of its region. With the zero Duty it drives on.
type Duty struct {
	Stay    bool
	Heading *float64   // how to face meanwhile; nil for any way
	Work    *WorkOrder // nil while it must wait
}

// DutyAt returns the duty at a point, given the drive's latest work. planned is
// the route that the region was made for.
func (m *Route) DutyAt(point *Piece, planned Order, latest *Work) Duty {
	if m.AwaitsConfirmation(latest) {
		return Duty{Stay: true}
	}
	stop, carrying := m.Next(latest)
	if stop == nil || stop.Task != point.Task {
		// If the coordinator knows a later route, the task may be first in that.
		stopsRemain := latest.Complete() && !latest.Finished()
		done := latest != nil && latest.Task == point.Task && !latest.Running() && !stopsRemain
		return Duty{Stay: point.Task != "" && !done && planned.After(m.Order)}
	}
	duty := Duty{Stay: true}
	work, station := stop.order(carrying)
	if point.Unload != carrying || station.Geom().Dist(point.To.Geom()) > 1e-6 {
		return Duty{}
	}
	if !carrying {
		duty.Heading = stop.Heading
	}
	if wouldRepeat := stop.Begun && !carrying; m.Permits(stop.Permit) && !wouldRepeat {
		work.ID = WorkID(stop.Permit, work.Kind)
		duty.Work = &work
	}
	return duty
}

func (m *Route) check(c *checker) {
	c.order("epoch or seq", m.Order)
	c.count("boot", m.Boot)
	c.text("rest_at", m.RestAt)
	c.optionalVec("charge", m.Charge)
	for _, s := range m.Stops {
		c.name("stops.task", s.Task)
		c.vec("stops.at", s.At)
		c.optionalAngle("stops.heading", s.Heading)
		c.duration("stops.work", s.Work)
		c.optionalVec("stops.to", s.To)
		c.duration("stops.unload", s.Unload)
		c.text("stops.permit", s.Permit)
		c.text("stops.end", s.End)
		c.count("stops.index", s.Index)
		c.signed("stops.load", s.Load)
		c.text("stops.action", s.Action)
	}
}
