package planner

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/messages"
)

const (
	// permitLead is how many seconds before its arrival a vehicle gets its
	// permit, on a perfect link.
	permitLead = 2.0
	// maxFailures is how often a task's work may be given up before the task is.
	maxFailures = 3
)

// permit lets a vehicle start its first task, if it is about to need that.
func (p *Planner) permit(v *member) {
	if v.held != nil || len(v.route) == 0 || v.absence != present || v.paused ||
		!v.located() || v.state.Stopped() || p.unheard(v) || !v.audited || p.job.Auditing || !p.job.Started {
		return
	}
	e, lead := v.route[0], permitLead+2*p.config.Tick+3*v.roundTrip
	soonest := v.position().Dist(e.At) / v.MaxSpeed.Most()
	// A vehicle in a queue may be near and yet far from its turn; but one that is
	// very near gets its permit whatever the coordinator expects.
	if arrival, known := p.foretold(v); soonest > lead || known && arrival > lead && soonest > lead/4 {
		return
	}
	p.hand(v, e, p.newPermit())
}

func (p *Planner) newPermit() string {
	order := p.nextOrder()
	return fmt.Sprintf("%d.%d", order.Epoch, order.Seq)
}

// hand puts a task first in a vehicle's route, under a permit.
func (p *Planner) hand(v *member, e *entry, permit string) {
	p.unassign(e)
	p.tasks.admit(e)
	e.vehicle, e.permit, e.verdict = v, permit, verdict{}
	v.held, v.withdrawing, v.route, v.stale = e, false, slices.Insert(v.route, 0, e), true
	p.tasks.save(e)
	p.changed = true
}

// unassign takes a task from its vehicle. Any permit must be known to be void.
func (p *Planner) unassign(e *entry) {
	v := e.vehicle
	if v == nil {
		return
	}
	if v.held == e {
		v.held, v.withdrawing = nil, false
	}
	v.route, v.stale = slices.DeleteFunc(v.route, func(other *entry) bool { return other == e }), true
	e.vehicle, e.permit, p.changed = nil, "", true
	p.tasks.touch(e)
}

// withdraw asks a vehicle for its permit back, by a route without that task.
func (p *Planner) withdraw(v *member) {
	if v.held != nil && !v.held.started && !v.withdrawing {
		v.route, v.withdrawing = v.route[1:], true
		v.readdress()
		p.changed = true
	}
}

// relieve takes from a vehicle all that it has not begun.
func (p *Planner) relieve(v *member) {
	p.withdraw(v)
	for _, e := range slices.Clone(v.route) {
		if e != v.held {
			p.unassign(e)
		}
	}
	p.saveRoute(v)
}

// follow draws the consequences from a vehicle's latest state.
func (p *Planner) follow(v *member) {
	s := v.state
	if !s.Located {
		return
	}
	for i := range s.Finished {
		p.discover(v, &s.Finished[i])
	}
	p.discover(v, s.Work)
	confirmed := v.confirmed()
	if confirmed {
		v.audited, p.obeyed = true, true
	}
	switch e, w := v.held, v.work(); {
	case e == nil:
	case v.encumbered() && v.transporting() && !w.Finished(): // it waits for a word on its load
	case w != nil:
		p.followWork(v, w)
	case confirmed && e.started:
		p.interrupted(v, "has lost its memory")
	case confirmed && v.withdrawing:
		p.reopen(e)
	}
}

// discover takes note of work that began under a permit that this planner does
// not count on: another planner's, or one that an operator declared void.
func (p *Planner) discover(v *member, w *messages.Work) {
	if w == nil || w == v.work() || w.Permit() == v.load.Settled && !w.Finished() {
		return
	}
	e := p.tasks.byID[w.Task]
	if e == nil || e.final() || v.audited && e.former != w.Permit() {
		return
	}
	switch {
	case e.started && e.vehicle != v: // too late to keep the other from it
	case w.Finished():
		p.begin(v, e, w)
		p.complete(v, e, w)
	case e.permit != "" && e.vehicle != v:
		e.former = w.Permit()
		p.withdraw(e.vehicle)
	case !p.offFloor(v.ID) && (w.State != messages.WorkFailed || e.To != nil):
		if v.held != nil && v.held != e { // its drive can have only one task in hand
			p.reopen(v.held)
		}
		p.hand(v, e, w.Permit())
		p.solving.needed = true
	}
}

func (p *Planner) followWork(v *member, w *messages.Work) {
	e := v.held
	if v.withdrawing { // too late
		p.hand(v, e, e.permit)
		p.solving.needed = true
	}
	p.begin(v, e, w)
	if w.Kind == messages.KindUnload && !e.unloading {
		e.unloading = true
		p.tasks.save(e)
	}
	switch {
	case w.Finished():
		p.complete(v, e, w)
	case w.State == messages.WorkFailed && v.state.Status == messages.Broken:
		p.interrupted(v, "broke down")
	case w.State == messages.WorkFailed && w.Forgotten:
		p.interrupted(v, "has lost its memory")
	case w.State == messages.WorkFailed:
		p.interrupted(v, "gave the work up")
	}
}

func (p *Planner) begin(v *member, e *entry, w *messages.Work) {
	if !e.started {
		e.started, e.start, p.changed = true, p.stamp(v, w.Start), true
		p.tasks.save(e)
	}
}

func (p *Planner) complete(v *member, e *entry, w *messages.Work) {
	p.unassign(e)
	e.vehicle, e.finish = v, max(p.stamp(v, w.Finish), e.start)
	p.tasks.end(e, messages.TaskDone, "")
	v.station, p.solving.changes = new(e.End()), 0
	p.compare(e, e.finish, 1)
	if p.strategy.oneByOne {
		v.choosing, p.solving.needed = true, true
	}
}

// giveUp ends a vehicle's hold on a task that it is sure not to finish. Work is
// done again; but where a load is, nobody can tell.
func (p *Planner) giveUp(v *member, cause string) {
	e := v.held
	if e.started {
		e.failures++
	}
	switch {
	case e.started && e.To != nil && v.encumbered():
		p.fail(v, e, cause+", perhaps with the load on board")
	case e.started && e.To != nil:
		p.fail(v, e, cause+" with the load on board")
	case e.failures >= maxFailures:
		p.fail(v, e, fmt.Sprintf("its work was cut short %d times; the last time, %s", e.failures, cause))
	default:
		p.reopen(e)
	}
}

func (p *Planner) fail(v *member, e *entry, reason string) {
	p.unassign(e)
	e.vehicle, p.solving.needed = v, true
	p.tasks.end(e, messages.TaskFailed, reason)
	p.out.Note("task %q has failed: %s", e.ID, reason)
}

// reopen lets a task whose permit is void change hands, or be cancelled.
func (p *Planner) reopen(e *entry) {
	p.unassign(e)
	e.started, e.start, e.verdict, p.solving.needed = false, 0, verdict{}, true
	if e.cancelling {
		p.tasks.end(e, messages.TaskCancelled, "")
	}
	p.tasks.save(e)
}
