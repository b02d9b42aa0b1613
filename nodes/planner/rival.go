package planner

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

const (
	// startWait is for how many seconds the job waits for vehicles not yet heard.
	startWait = 5.0
	// rivalWait is for how many seconds another planner must be unheard to count as gone.
	rivalWait = 15.0
)

// rivalry is what is known of other planners, earlier or still running.
type rivalry struct {
	own     []int64 // the epochs that this process has used
	settled int64   // the highest epoch of another that has been allowed for
	seen    int64   // the highest that has shown

	ancestors lineage // as the store had them at the start: of those lives, it knows best
	met       []int64 // the other lives that have shown
	unaudited bool    // one of them has shown since the last audit began

	higherHeard, lowerHeard float64 // when another's Floor last came
	standby                 bool
	job                     messages.Order
	tasks                   map[*entry]messages.Order // the latest word of another on each open task
}

func (r *rivalry) foreign(epoch int64) bool {
	return !r.ancestors.has(epoch) && !slices.Contains(r.own, epoch)
}

// notice takes note of an epoch that shows in a message.
func (p *Planner) notice(epoch int64) {
	if epoch != p.order.Epoch && p.rivals.foreign(epoch) {
		p.meet(epoch)
		p.rivals.seen = max(p.rivals.seen, epoch)
	}
}

func (p *Planner) hearFloor(m *messages.Floor) {
	r := &p.rivals
	if slices.Contains(r.own, m.Epoch) {
		return
	}
	if m.Epoch > r.settled { // a planner that only stands by has permitted nothing
		p.notice(m.Epoch)
	}
	if r.foreign(m.Epoch) {
		p.freezeRemovals()
	}
	if m.Epoch > p.order.Epoch {
		r.higherHeard, r.standby = p.now, true
	} else if p.now-p.booted > rivalWait { // before that, it may be a late one of this planner's last life
		r.lowerHeard = p.now
	}
}

// yield decides who plans: the higher epoch, for as long as it is heard. Whoever
// takes over from another hands out no permit until all vehicles have answered.
func (p *Planner) yield(wasStandby bool) {
	r := &p.rivals
	if r.seen > p.order.Epoch && p.obeyed && !r.standby {
		r.higherHeard, r.standby = p.now, true
	}
	if r.standby && !wasStandby {
		p.out.Note("another planner is running, with a later epoch: this one stands by")
	}
	if r.standby && p.now-r.higherHeard < rivalWait || !r.standby && !r.unaudited {
		return
	}
	if r.standby {
		p.out.Note("the other planner is gone: this one takes over")
	}
	r.settled, r.standby, r.unaudited = max(r.settled, r.seen), false, false
	if r.seen > p.order.Epoch {
		p.newEpoch(r.seen)
	}
	p.job.Preceded, p.job.Auditing, p.jobUnsaved = true, true, true
	p.solving.needed, p.changed = true, true
	for _, v := range p.fleet {
		v.audited = false
		p.withdraw(v)
		v.readdress()
	}
}

func (p *Planner) newEpoch(above int64) {
	p.order = messages.Order{Epoch: messages.NextEpoch(above, p.config.Boot)}
	p.rivals.own = append(p.rivals.own, p.order.Epoch)
	p.job.Lineage.add(p.order.Epoch)
	p.job.Epoch, p.jobUnsaved, p.obeyed = p.order.Epoch, true, false
}

// audit ends the wait for the vehicles' word. With no sign of another planner,
// those that are not heard are not waited for long.
func (p *Planner) audit() {
	if !p.job.Auditing {
		return
	}
	impatient := !p.job.Preceded && p.now-p.firstHeard > startWait
	for _, v := range p.fleet {
		if !v.audited && !p.offFloor(v.ID) && !(impatient && (!v.located() || p.unheard(v))) {
			return
		}
	}
	p.job.Auditing, p.jobUnsaved = false, true
	for _, epoch := range p.rivals.met {
		p.job.Lineage.add(epoch)
	}
	clear(p.rivals.tasks)
}

// hearJob takes over from another planner's account what operators have said,
// the job clock, and the finished tasks.
func (p *Planner) hearJob(m *messages.Job) {
	r := &p.rivals
	p.notice(m.Epoch)
	// A lower epoch counts only as a predecessor's, which the broker has kept.
	inherited := (p.job.Auditing || p.resumed && r.unaudited) && p.now-p.booted < rivalWait
	if !r.foreign(m.Epoch) || !m.After(r.job) || m.Epoch < p.order.Epoch && !inherited {
		return
	}
	r.job = m.Order
	if m.Time > p.time() && !p.config.SharedClock {
		p.job.Started, p.job.Origin = true, p.now-m.Time
	}
	if m.PlannedMakespan > 0 {
		p.job.Planned, p.job.PlannedMakespan, p.job.Rounds, p.job.Regret = true, m.PlannedMakespan, m.Rounds, m.Regret
	}
	for _, t := range m.Tasks {
		if e := p.tasks.byID[t.ID]; e != nil && !e.final() {
			p.learnEnd(e, &messages.TaskState{State: messages.TaskDone, Vehicle: t.Vehicle, Start: t.Start, Finish: t.Finish})
		}
	}
	for _, a := range m.Vehicles {
		if v := p.members[a.Vehicle]; v != nil {
			v.paused, v.pausedAlone = a.Paused, a.PausedAlone
			p.inheritLoad(v, &a)
			p.setService(v, a.Service)
		}
	}
	p.inheritRemovals(m.Vehicles, m.Removals)
	p.floor.closed, p.floor.paused, p.jobUnsaved = m.Closed, m.Paused, true
	p.floorChanged()
}

// learning reports whether another planner's word still counts.
func (p *Planner) learning(epoch int64) bool {
	return p.job.Auditing || p.rivals.standby || p.rivals.unaudited || epoch > p.rivals.settled
}

// hearTask takes over a task from another planner's account of it.
func (p *Planner) hearTask(m *messages.TaskState) {
	r := &p.rivals
	if !r.foreign(m.Epoch) {
		return
	}
	p.notice(m.Epoch)
	e := p.tasks.byID[m.Task.ID]
	if e == nil && p.learning(m.Epoch) {
		e = p.tasks.add(new(m.Task.Task()), -1)
		p.tasks.save(e)
	}
	if e == nil || e.final() || !m.After(r.tasks[e]) || !reflect.DeepEqual(messages.TaskOf(e.Task), messages.TaskOf(new(m.Task.Task()))) {
		return
	}
	r.tasks[e] = m.Order
	e.plannedVehicle, e.planned = m.PlannedVehicle, messages.Planned{Start: m.PlannedStart, Finish: m.PlannedFinish}
	if e.stranded() && e.vehicle.ID != m.Vehicle && m.State != messages.TaskDone { // the other planner has freed it
		p.reopen(e)
		p.tasks.admit(e)
	}
	switch v := p.members[m.Vehicle]; m.State {
	case messages.TaskDone, messages.TaskCancelled, messages.TaskFailed:
		p.learnEnd(e, m)
	case messages.TaskRunning, messages.TaskBlocked:
		// The vehicle's state will tell the true permit, or that it has lost the task.
		if v != nil && m.Start > 0 && !v.audited && v.held == nil && e.permit == "" {
			e.started, e.start = true, m.Start
			p.hand(v, e, unknownPermit)
		}
		if v == nil && m.Vehicle != "" && m.Start > 0 && e.permit == "" {
			e.started, e.start = true, m.Start
			p.strand(e, m.Vehicle, unknownPermit)
		}
	}
}

// unknownPermit stands for one that another planner gave. It is never sent.
const unknownPermit = "?"

func (p *Planner) learnEnd(e *entry, m *messages.TaskState) {
	v := p.members[m.Vehicle]
	if v == nil && m.State == messages.TaskDone { // the fleet has changed
		v = &member{Spec: &vehicle.Spec{ID: cmp.Or(m.Vehicle, "unknown")}}
	}
	p.unassign(e)
	e.vehicle, e.start, e.finish, p.solving.needed = v, m.Start, m.Finish, true
	p.tasks.end(e, m.State, m.Reason)
	delete(p.rivals.tasks, e)
}
