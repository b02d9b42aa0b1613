package coordinator

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
)

// The seconds after which a vehicle that cannot get on raises an alarm.
const (
	longWait = 60
	// longQueue holds behind a vehicle that drives or works, as such a wait ends by itself.
	longQueue = 900
)

// whyStanding says what keeps a vehicle from getting on. It is empty for one that
// drives or works, or has nowhere to go.
func (c *Coordinator) whyStanding(now float64, l *link, progress *messages.Progress) string {
	life := c.life
	switch {
	case l.gone():
		return ""
	case l.silent(now):
		return "is silent"
	case l.busy(now):
		return ""
	case l.state.Status == messages.Driving && l.waitsFor == "":
		return "is told to drive, but has hardly moved for half a minute"
	case l.state.Status == messages.Broken:
		return "is broken down"
	case l.state.Status == messages.Standby:
		return "has two controllers"
	case l.state.Stopped():
		return "is " + l.state.Status
	case len(l.visits) == 0 && l.at(l.spec.Bay) && l.waitsFor == "":
		return ""
	case l.withheld():
		return "is listed as removed"
	case !life.granting || !life.established:
		return "waits until every vehicle has said where it stands"
	case l.joined && !l.admitted:
		return "has a new controller, and waits until another vehicle is heard or all are accounted for"
	case !c.floorKnown():
		return "waits for the planner to say which areas are closed"
	case l.waitsFor != "":
		return "waits for " + l.waitsFor
	case l.phase != leased:
		return "waits for a new region"
	}
	return c.whyLeasedAndStanding(l, progress)
}

func (c *Coordinator) whyLeasedAndStanding(l *link, progress *messages.Progress) string {
	route := c.orders.routes[l.index]
	switch {
	case len(l.visits) > 0 && l.at(l.visits[0].At):
		return "waits for leave to begin task " + l.visits[0].Task
	case len(l.visits) > 0 && progress.Task == "":
		return "has found no way to task " + l.visits[0].Task
	case progress.CutOff:
		return "is cut off from its bay"
	case len(l.visits) == 0 && route != nil && route.Linger:
		return "waits for its next task"
	case l.latest != 0:
		return "has not received its region yet"
	}
	return "waits for its path to be planned"
}

// headway is where and when a vehicle was last seen to get on.
type headway struct {
	from geom.Vec
	at   float64
}

// creeping is for how many seconds a vehicle may drive without getting any further.
const creeping = 30

func (h *headway) note(now float64, m *messages.State, further float64) {
	if m.Position.Geom().Dist(h.from) > further || m.Status == messages.Working || m.Status == messages.Idle {
		*h = headway{m.Position.Geom(), now}
	}
}

// busy reports whether the vehicle works, or drives and gets somewhere.
func (l *link) busy(now float64) bool {
	if l.silent(now) {
		return false
	}
	return l.state.Status == messages.Working || l.state.Status == messages.Driving && now < l.headway.at+creeping
}

// standsTooLong reports whether a vehicle's wait is worth an operator's attention.
func (c *Coordinator) standsTooLong(now float64, l *link) bool {
	waited := now - l.stirred
	if waited < longWait || l.state.Status == messages.Paused {
		return false
	}
	ahead := l
	for range c.life.links { // bounded, should the waits form a cycle
		if ahead = c.life.byID[ahead.waitsFor]; ahead == nil {
			break
		}
		if ahead.busy(now) {
			return waited >= longQueue
		}
	}
	return true
}
