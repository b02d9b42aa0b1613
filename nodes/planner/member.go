package planner

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// absence is why a vehicle gets no work. It reads after "is".
type absence string

const (
	present absence = ""
	silent  absence = messages.Silent
	broken  absence = "broken down"
	parked  absence = messages.OutOfService
	removed absence = messages.Removed
	laden   absence = "not known to be empty"
)

// lasting reports whether it takes a person to bring the vehicle back.
func (a absence) lasting() bool { return a == broken || a == parked || a == removed || a == laden }

const (
	// grace is for how many seconds a vehicle may be stopped or unheard and keep its tasks.
	grace = 4.0
	// graceTicks is the same in states lost in a row, for fleets with a long tick.
	graceTicks = 40
	keptBoots  = 8
)

// member is one vehicle of the fleet, as the planner knows it.
type member struct {
	*vehicle.Spec
	index   int
	service string
	paused  bool
	absence absence

	pausedAlone bool // on its own account, so that the end of the fleet's pause leaves it paused

	state      *messages.State // the latest of its controller; nil until it is heard
	retired    []lastState     // of the controllers that came before
	spoke      lastState       // its last sign of life, for the stamp of a removal
	heard      float64
	fit        float64 // when it was last heard and free to move
	offset     float64 // s to add to its drive's clock, for the planner's
	progress   messages.Progress
	progressAt float64
	activeAt   float64 // when it last drove or worked
	freeAt     float64 // when it last had no task that it could get on with

	route    []*entry
	end      float64   // job time at which it is expected home
	station  *geom.Vec // where its last task ended
	choosing bool      // it is free, and its next task is being chosen

	// held is the task whose permit it has. That is first in its route, unless
	// the planner is withdrawing it.
	held        *entry
	withdrawing bool
	load        messages.LoadNote
	audited     bool // whatever other planners permitted it has come to light

	link
}

type lastState struct{ boot, seq int64 }

func (v *member) located() bool { return v.state != nil && v.state.Located }

func (v *member) position() geom.Vec {
	if v.located() {
		return v.state.Position.Geom()
	}
	return v.Bay
}

func (v *member) near(p geom.Vec) bool { return v.position().Dist(p) <= v.Tolerance+v.Margin }

// work returns the drive's work on the task that the vehicle holds, if any.
func (v *member) work() *messages.Work {
	if v.held == nil || v.state == nil || v.state.Work == nil || v.state.Work.Permit() != v.held.permit {
		return nil
	}
	return v.state.Work
}

// hear takes in a controller's state.
func (p *Planner) hear(v *member, s *messages.State) {
	p.notice(s.Route.Epoch)
	if s.Status == messages.Standby {
		return
	}
	if s.Undescribed { // it commands nothing, and knows nothing of its work
		v.spoke = lastState{s.Boot, s.Seq}
		return
	}
	old := v.state
	rebooted := old == nil || old.Boot != s.Boot
	if !rebooted && s.Seq <= old.Seq || rebooted && !v.succeeds(s, p.now) {
		p.out.Drop("stale state")
		return
	}
	if rebooted && old != nil {
		v.retired = slices.DeleteFunc(v.retired, func(r lastState) bool { return r.boot == s.Boot })
		v.retired = append(v.retired[max(len(v.retired)-keptBoots+1, 0):], lastState{old.Boot, old.Seq})
	}
	if rebooted {
		v.readdress()
		p.changed = true
	}
	// The state that was least delayed tells most about the drive's clock.
	if offset := p.now - s.Time; rebooted || !old.Located || s.Time < old.Time || offset < v.offset || offset > v.offset+grace+v.roundTrip {
		v.offset = offset
	}
	v.state, v.heard, p.firstHeard = s, p.now, min(p.firstHeard, p.now)
	v.spoke = lastState{s.Boot, s.Seq}
	if s.Located && !s.Stopped() {
		v.fit = p.now
	}
	v.measure(p.now)
	p.follow(v)
	p.hearLoad(v)
}

// succeeds reports whether a state of another boot is from the controller that
// runs now. Boot ids have no order, but the drive's clock has.
func (v *member) succeeds(s *messages.State, now float64) bool {
	if v.state == nil {
		return true
	}
	quiet := now-v.heard > 1+v.roundTrip
	for _, r := range v.retired {
		if r.boot == s.Boot {
			return quiet && s.Seq > r.seq
		}
	}
	return quiet || s.Located && (!v.state.Located || s.Time > v.state.Time)
}

// stamp converts a time on a vehicle's drive to the job clock.
func (p *Planner) stamp(v *member, t float64) float64 {
	if p.config.SharedClock {
		return t
	}
	if !p.job.Started {
		return 0
	}
	return max(t+v.offset-p.job.Origin, 0)
}

func (p *Planner) patience(v *member) float64 {
	return max(grace, graceTicks*p.config.Tick) + v.roundTrip
}

func (p *Planner) unheard(v *member) bool { return p.now-max(v.heard, p.booted) > p.patience(v) }

// callRoll finds which vehicles can take work, and takes it from the others.
// While none can, each keeps what it has: a pause of the whole fleet or a lost
// broker then does not undo the plan.
func (p *Planner) callRoll() {
	anyFit := slices.ContainsFunc(p.fleet, func(v *member) bool {
		return !v.absence.lasting() && p.now-v.fit < grace/2 && v.located() && !v.state.Stopped() && !v.paused
	})
	if !anyFit || !p.job.Started {
		p.lull = p.now
	}
	for _, v := range p.fleet {
		was := v.absence
		if v.absence = p.absenceOf(v); v.absence == was {
			continue
		}
		p.solving.needed, p.changed = true, true
		if v.absence == present {
			p.out.Note("%s takes work again", v.ID)
			continue
		}
		p.out.Note("%s is %s, and takes no work", v.ID, v.absence)
		p.relieve(v)
	}
}

func (p *Planner) absenceOf(v *member) absence {
	since := max(v.fit, p.booted)
	if v.absence == present && (v.held == nil || !p.unheard(v)) {
		since = max(since, p.lull)
	}
	switch {
	case v.service == messages.Removed:
		return removed
	case v.state != nil && v.state.Status == messages.Broken:
		return broken
	case v.encumbered():
		return laden
	case v.service == messages.OutOfService:
		return parked
	case p.now-since <= grace:
		return present
	case p.unheard(v):
		return silent
	case v.located() && v.state.Stopped():
		return absence(v.state.Status)
	case v.state != nil && !v.located():
		return messages.Blind
	}
	return present
}
