package messages

import "fmt"

// What an operator can ask for.
const (
	AddTasks     = "add"     // Tasks: all of them, or none
	CancelTask   = "cancel"  // Task
	Pause        = "pause"   // Vehicle, or all if it is empty
	Resume       = "resume"  // Vehicle; if empty, the fleet's pause or else all others
	Park         = "park"    // Vehicle goes home and out of service
	RemoveDead   = "remove"  // Vehicle has been taken off the floor: its space is free
	RestoreToUse = "restore" // Vehicle is back on the floor and in service
	CloseArea    = "close"   // Area
	ReopenArea   = "reopen"  // Area, of which only the id is read
	DeclareLoad  = "load"    // Vehicle has the Load that is given
	RetryTask    = "retry"   // Task, which has failed or was cancelled, is done again
	ConfirmStop  = "confirm" // Task may leave the stop at which it waits for that
	ChangeTask   = "change"  // Task gets the Priority or the Due that is given
	SendToCharge = "charge"  // Vehicle ends the tasks in hand, and charges until it is full

	DisableDevice = "disable" // Device is out of service
	EnableDevice  = "enable"  // Device is back in service
)

// Request asks the planner for something. The id in its topic is the sender's
// own choice: requests with one id count once, and all get the same Answer.
type Request struct {
	Action  string `json:"action"`
	Tasks   []Task `json:"tasks,omitempty"`
	Task    string `json:"task,omitempty"`
	Vehicle string `json:"vehicle,omitempty"`
	Area    *Area  `json:"area,omitempty"`
	Load    string `json:"load,omitempty"` // LoadEmpty or LoadOnBoard

	Priority *int64  `json:"priority,omitempty"`
	Due      *Moment `json:"due,omitempty"`
	NoDue    bool    `json:"no_due,omitempty"` // takes the task's due time away
	// WithLoad lets CancelTask end a task whose load is on board. The vehicle then keeps
	// that load, and does no more work until somebody has taken it off.
	WithLoad bool `json:"with_load,omitempty"`

	Site   *SiteChange `json:"site,omitempty"`   // for ApplySite
	Device string      `json:"device,omitempty"` // a door or a lift

	// Unknown is filled in by Decode, and never sent. It has the keys that were
	// given and mean nothing, as paths such as "tasks.colour".
	Unknown []string `json:"-"`

	unreadable string // the first key whose value could not be read, and why
}

// Answer says what became of the Request with the same id. What is accepted
// has been stored.
type Answer struct {
	Accepted bool   `json:"accepted"`
	Reason   string `json:"reason,omitempty"` // why not; or, if accepted, what is still uncertain
}

// A request is judged by the planner, so that a wrong one gets an answer.
func (m *Request) check(*checker) {}

// Check says what is wrong with the request's own fields, if anything.
func (m *Request) Check() error {
	c := new(checker)
	c.readable("request", m.unreadable)
	c.oneOf("action", m.Action, ApplySite, AddTasks, CancelTask, Pause, Resume, Park, RemoveDead, RestoreToUse, CloseArea, ReopenArea, DeclareLoad,
		RetryTask, ConfirmStop, ChangeTask, SendToCharge, DisableDevice, EnableDevice)
	c.text("vehicle", m.Vehicle)
	switch m.Action {
	case AddTasks:
		c.require(len(m.Tasks) > 0, "tasks", "is missing")
		for i := 0; i < len(m.Tasks) && c.err == nil; i++ {
			m.Tasks[i].checkFields(c)
			if id := m.Tasks[i].ID; c.err != nil && id != "" {
				c.err = fmt.Errorf("task %.80q: %w", id, c.err)
			}
		}
	case CancelTask, RetryTask, ConfirmStop:
		c.name("task", m.Task)
	case ApplySite:
		c.require(m.Site != nil && m.Site.Scenario != "", "site.scenario", "is missing")
	case ChangeTask:
		c.name("task", m.Task)
		c.require(m.Priority != nil || m.Due != nil || m.NoDue, "priority or due", "is missing")
		c.require(m.Due == nil || !m.NoDue, "due", "cannot be given together with no_due")
		c.moment("due", m.Due)
		if m.Priority != nil {
			c.within("priority", float64(*m.Priority), -maxPriority, maxPriority)
		}
	case Park, RemoveDead, RestoreToUse, SendToCharge:
		c.name("vehicle", m.Vehicle)
	case DisableDevice, EnableDevice:
		c.name("device", m.Device)
	case DeclareLoad:
		c.name("vehicle", m.Vehicle)
		c.oneOf("load", m.Load, LoadEmpty, LoadOnBoard)
	case CloseArea, ReopenArea:
		c.require(m.Area != nil, "area", "is missing")
		if m.Area != nil && m.Action == CloseArea {
			m.Area.checkArea(c)
		} else if m.Area != nil {
			c.name("area.id", m.Area.ID)
		}
	}
	return c.err
}

func (m *Answer) check(c *checker) { c.text("reason", m.Reason) }
