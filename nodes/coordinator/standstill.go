package coordinator

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/lease"
)

// The seconds after which a vehicle that cannot get on raises an alarm.
const (
	longWait = 60
	// longQueue holds behind a vehicle that drives or works, as such a wait ends by itself.
	longQueue = 900
)

// whyStanding says what keeps a vehicle from getting on. It is empty for one that
// drives or works, or has nowhere to go.
func (r reporter) whyStanding(now float64, p *participant, progress *messages.Progress) string {
	life := r.life
	switch {
	case p.gone():
		return ""
	case p.silent(now):
		return "is silent"
	case p.busy(now):
		return ""
	case p.state.Status == messages.Driving && p.waitsFor == "":
		return "is told to drive, but hardly moves"
	case p.state.Status == messages.Broken:
		return "is broken down"
	case p.state.Status == messages.Standby:
		return "has two controllers"
	case p.state.Stopped():
		return "is " + p.state.Status
	case p.lacks() != 0:
		return p.outdated()
	case len(p.visits) == 0 && life.lacksRoute(p):
		return "has a route that the coordinator has not received yet"
	case len(p.visits) == 0 && life.atHome(p) && p.waitsFor == "":
		return ""
	case p.withheld():
		return "is listed as removed"
	case !life.granting || !life.established:
		return "waits until every vehicle has said where it stands"
	case p.joined && !p.admitted:
		return "has a new controller, and waits until another vehicle is heard or all are accounted for"
	case !life.floorKnown():
		return "waits for the planner to say which areas are closed"
	case life.devices.whyInLift(p) != "":
		return life.devices.whyInLift(p)
	case p.waitsFor != "":
		return "waits for " + p.waitsFor
	case p.lease.Phase != lease.Leased:
		return "waits for a new region"
	}
	return r.whyLeasedAndStanding(p, progress)
}

func (r reporter) whyLeasedAndStanding(p *participant, progress *messages.Progress) string {
	route := r.life.instructions.routes[p.index]
	switch {
	case len(p.visits) > 0 && p.at(p.visits[0].At):
		return "waits for leave to begin task " + p.visits[0].Task
	case len(p.visits) > 0 && progress.Task == "":
		return "has found no way to task " + p.visits[0].Task
	case progress.CutOff:
		return p.cutOffText()
	case len(p.visits) == 0 && r.life.denial(p) != "":
		return r.life.denial(p)
	case len(p.visits) == 0 && route != nil && route.Linger:
		return "waits for its next task"
	case !p.lease.Confirmed():
		return "has not received its region yet"
	case len(p.visits) == 0 && r.life.ledger.StandsBy(p.index):
		return "stands by for its next stop"
	}
	return "waits for its path to be planned"
}

// lacksRoute reports whether the vehicle follows a later route than the coordinator knows.
func (life *life) lacksRoute(p *participant) bool {
	var known messages.Order
	if route := life.instructions.routes[p.index]; route != nil {
		known = route.Order
	}
	return p.state.Route.After(known)
}

const (
	// creepWindow is the seconds in which a vehicle that gets on moves by its own width.
	creepWindow = 20
	// settingOff is for how many seconds one that has stood may turn and gather speed.
	settingOff = 6
)

// creepWatch notices a vehicle that is told to drive and gets nowhere.
type creepWatch struct {
	from    geom.Vec // where the present window began
	until   float64
	left    bool    // it has got away from there, or has worked
	stayed  bool    // it did neither in the last window, nor so far in this one
	stoodAt float64 // when it last did not drive
}

func (w *creepWatch) note(now float64, m *messages.State, width float64) {
	at := m.Position.Geom()
	if m.Status != messages.Driving {
		w.stoodAt = now
	}
	w.left = w.left || at.Dist(w.from) > width || m.Status == messages.Working
	w.stayed = w.stayed && !w.left
	if now >= w.until {
		*w = creepWatch{from: at, until: now + creepWindow, stayed: !w.left, stoodAt: w.stoodAt}
	}
}

func (w *creepWatch) creeps(now float64) bool { return w.stayed && now > w.stoodAt+settingOff }

// busy reports whether the vehicle works, or drives and gets somewhere.
func (p *participant) busy(now float64) bool {
	if p.silent(now) {
		return false
	}
	getsOn := p.state.Status == messages.Driving && !p.creep.creeps(now)
	return getsOn || p.state.Status == messages.Working
}

// standsTooLong reports whether a vehicle's wait is worth an operator's attention.
func (r reporter) standsTooLong(now float64, p *participant) bool {
	waited := now - p.stirred
	if waited < longWait || p.state.Status == messages.Paused || r.life.devices.carries(p) {
		return false
	}
	if len(p.visits) == 0 && r.life.ledger.StandsBy(p.index) && !p.silent(now) && !p.state.Stopped() {
		return false // it is where it was asked to wait
	}
	if len(p.visits) == 0 && r.life.ledger.Forecast(p.index).Denied.Holder != "" {
		return waited >= longQueue
	}
	ahead := p
	for range r.life.participants { // bounded, should the waits form a cycle
		if ahead = r.life.byID[ahead.waitsFor]; ahead == nil {
			break
		}
		if ahead.busy(now) || r.life.devices.carries(ahead) {
			return waited >= longQueue
		}
	}
	return true
}
