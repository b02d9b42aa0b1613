package messages

import "strings"

// Command tells a drive how to move. The drive changes its velocity towards
// Velocity within its limits. Once its own clock passes Since + Hold with no
// newer command, it brakes as hard as its limits allow, straight on.
type Command struct {
	Boot  int64   `json:"boot"` // the controller's
	Seq   int64   `json:"seq"`
	Since float64 `json:"since"` // Time of the odometry that this command answers
	Hold  float64 `json:"hold"`  // s

	Acceleration Vec `json:"acceleration"` // the control u, in the site's frame
	Velocity     Vec `json:"velocity"`     // what u leads to after one tick

	// A differential drive follows these two in place of Velocity.
	Speed    float64 `json:"speed"`     // m/s forwards
	TurnRate float64 `json:"turn_rate"` // rad/s counter-clockwise

	// A drive with FeaturePaths is given this in place of all four. Without one, it stops.
	Path *Path `json:"path,omitempty"`

	Ride *Ride `json:"ride,omitempty"`

	Work *WorkOrder `json:"work,omitempty"` // repeated until the odometry shows it
	// Charge tells a drive with FeatureCharging to charge; without it, the drive stops charging.
	Charge bool `json:"charge,omitempty"`
}

// The kinds of work. A transport task is a Load and then an Unload.
const (
	KindWork   = "work"
	KindLoad   = "load"
	KindUnload = "unload"
)

// WorkOrder asks a drive for one piece of work. The drive runs each ID once.
type WorkOrder struct {
	ID      string  `json:"id"`
	Task    string  `json:"task"`
	Kind    string  `json:"kind"`
	Seconds float64 `json:"seconds"` // how long it is expected to take

	// These are only given to a drive with FeatureActions.
	Action string `json:"action,omitempty"`
	Params Params `json:"params,omitempty"`
	// Load is how much is taken on board, or put down if below 0. If it is 0, a
	// loading takes one load and an unloading puts all down.
	Load float64 `json:"load,omitempty"`
}

const unloadSuffix = "/unload"

// WorkID returns the id of one piece of work under a permit.
func WorkID(permit, kind string) string {
	if kind == KindUnload {
		return permit + unloadSuffix
	}
	return permit
}

// The states of a piece of work.
const (
	WorkRunning = "running"
	WorkDone    = "done"
	WorkFailed  = "failed" // given up for good: the drive will not go on with it
)

// Work is what became of a WorkOrder. Its times are on the drive's clock.
type Work struct {
	ID     string  `json:"id"`
	Task   string  `json:"task"`
	Kind   string  `json:"kind"`
	State  string  `json:"state"`
	Start  float64 `json:"start"`
	Finish float64 `json:"finish,omitempty"`
	Left   float64 `json:"left,omitempty"` // s that it is still expected to take
	// Forgotten is set by a controller, on work that it reports as failed because the drive no longer shows it.
	Forgotten bool `json:"forgotten,omitempty"`
	// AwaitsTrigger is set by a controller, on running work that only waits for a person, and that Stop.End can end.
	AwaitsTrigger bool `json:"awaits_trigger,omitempty"`
	// A controller sets these on an unloading whose Start is that of the loading:
	// when the loading ended, and when the unloading began.
	Loaded    float64 `json:"loaded,omitempty"`
	Unloading float64 `json:"unloading,omitempty"`
}

// Permit returns the permit under which the work was ordered.
func (w *Work) Permit() string { return strings.TrimSuffix(w.ID, unloadSuffix) }

// Running reports whether there is work, and it has not ended.
func (w *Work) Running() bool { return w != nil && w.State == WorkRunning }

// Carrying reports whether the vehicle has loaded, and has yet to unload under the same permit.
func (w *Work) Carrying() bool {
	return w != nil && w.State == WorkDone && w.Kind == KindLoad && ParsePermit(w.Permit()).Stops == 0
}

// Complete reports whether all the work under the permit is done.
func (w *Work) Complete() bool { return w != nil && w.State == WorkDone && !w.Carrying() }

// Finished reports whether the work's whole task is done.
func (w *Work) Finished() bool {
	if !w.Complete() {
		return false
	}
	permit := ParsePermit(w.Permit())
	return permit.Stop+1 >= permit.Stops
}

// Odometry is a drive's report to its controller.
type Odometry struct {
	Boot     int64   `json:"boot"` // the drive's; new each time its clock starts
	Time     float64 `json:"time"` // s on the drive's clock, when this was measured
	Position Vec     `json:"position"`
	Velocity Vec     `json:"velocity"` // in the site's frame
	Heading  float64 `json:"heading"`
	// Level is the id of the level that Position is on, from a drive with FeatureLevels.
	Level string `json:"level_id,omitempty"`

	// The Boot and Seq of the last command received, or 0. They let a
	// controller see that it alone commands this drive.
	CommandBoot int64 `json:"command_boot"`
	CommandSeq  int64 `json:"command_seq"`

	Stalled bool   `json:"stalled,omitempty"` // it will not move for now, say for its safety scanner
	Fault   string `json:"fault,omitempty"`   // why it will not move or work until someone helps
	Work    *Work  `json:"work,omitempty"`    // the latest, kept until the next begins
	Load    string `json:"load,omitempty"`    // LoadEmpty or LoadOnBoard, from a drive that senses it

	Features Features `json:"features,omitempty"` // FeatureActions, FeatureCharging; or FeaturePaths, and what it understands of pieces

	// Battery is from a drive that knows its level. Its key is not plain "battery",
	// under which drivers of the first release may send what they like.
	Battery *BatteryState `json:"battery_report,omitempty"`
}

func emptyOdometry() Payload { return &Odometry{Position: missing, Velocity: missing} }

func (m *Command) check(c *checker) {
	c.count("boot", m.Boot)
	c.count("seq", m.Seq)
	c.instant("since", m.Since)
	c.duration("hold", m.Hold)
	c.vec("acceleration", m.Acceleration)
	c.vec("velocity", m.Velocity)
	c.signed("speed", m.Speed)
	c.signed("turn_rate", m.TurnRate)
	m.Path.checkIfAny(c)
	m.Ride.checkIfAny(c)
	if w := m.Work; w != nil {
		checkWorkNames(c, w.ID, w.Task, w.Kind)
		c.duration("work.seconds", w.Seconds)
		c.text("work.action", w.Action)
		c.signed("work.load", w.Load)
	}
}

func checkWorkNames(c *checker, id, task, kind string) {
	c.name("work.id", id)
	c.name("work.task", task)
	c.oneOf("work.kind", kind, KindWork, KindLoad, KindUnload)
}

func (w *Work) checkIfAny(c *checker) {
	if w == nil {
		return
	}
	checkWorkNames(c, w.ID, w.Task, w.Kind)
	c.oneOf("work.state", w.State, WorkRunning, WorkDone, WorkFailed)
	c.instant("work.start", w.Start)
	c.instant("work.finish", w.Finish)
	c.duration("work.left", w.Left)
	c.instant("work.loaded", w.Loaded)
	c.instant("work.unloading", w.Unloading)
}

func (m *Odometry) check(c *checker) {
	c.require(m.Boot > 0, "boot", "is missing")
	c.count("boot", m.Boot)
	c.instant("time", m.Time)
	c.vec("position", m.Position)
	c.vec("velocity", m.Velocity)
	c.signed("heading", m.Heading)
	c.count("command_boot", m.CommandBoot)
	c.count("command_seq", m.CommandSeq)
	c.text("fault", m.Fault)
	c.text("level_id", m.Level)
	c.text("load", m.Load)
	m.Battery.checkIfAny(c)
	m.Work.checkIfAny(c)
}
