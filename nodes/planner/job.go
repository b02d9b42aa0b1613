package planner

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/messages"
)

const (
	// jobHeartbeat, in s, keeps the retained Job alive through a broker's restart.
	jobHeartbeat = 5.0
	// tasksPerJobSecond spaces out the Jobs of a large fleet, which are long.
	tasksPerJobSecond = 500
	// The most tasks that a published Job lists: of each kind while it runs, and
	// finished ones at its end.
	listedRunning, listedAtEnd = 5000, 50_000
	// taskStatesPerStep keeps a flood of tasks from crowding out routes.
	taskStatesPerStep = 200
)

// Status returns the job's state: one of messages.JobRunning, JobDone and JobIncomplete.
func (p *Planner) Status() string {
	switch {
	case !p.job.Ended:
		return messages.JobRunning
	case p.tasks.hopeless > 0 || p.tasks.counts.Failed > p.job.Pruned.Failed:
		return messages.JobIncomplete
	}
	return messages.JobDone
}

// Counts returns the number of tasks in each state.
func (p *Planner) Counts() messages.Counts { return p.tasks.counts }

// Job returns the present account of the job. It takes time in line with the
// number of tasks, which Status and Counts do not. Call it between steps.
func (p *Planner) Job() *messages.Job {
	m := &messages.Job{Order: p.order, Status: p.Status(), Strategy: p.config.Strategy, Time: p.time(),
		Makespan: p.job.Makespan, PlannedMakespan: p.job.PlannedMakespan, Replans: p.job.Replans,
		Rounds: p.job.Rounds, Regret: p.job.Regret, Counts: p.tasks.counts, Closed: p.floor.closed, Alarms: p.alarms(),
		Removals: p.floor.stamps(), Paused: p.floor.paused, Waits: p.waits()}
	for _, v := range p.fleet {
		a := v.assignment()
		for _, e := range v.route {
			a.Route = append(a.Route, messages.Planned{Task: e.ID, Start: e.expected.Start, Finish: e.expected.Finish})
		}
		m.Vehicles, m.ExpectedEnd = append(m.Vehicles, a), max(m.ExpectedEnd, v.end)
	}
	if p.job.Ended {
		m.ExpectedEnd = m.Makespan
	} else if p.solving.backlog { // the routes do not hold all tasks yet
		m.ExpectedEnd = max(m.ExpectedEnd, m.PlannedMakespan)
	}
	for _, e := range p.tasks.ended {
		switch e.ended {
		case messages.TaskDone:
			m.Tasks = append(m.Tasks, messages.Finished{ID: e.ID, Vehicle: e.vehicle.ID, Start: e.start, Finish: e.finish})
		case messages.TaskFailed:
			m.Unfinished = append(m.Unfinished, messages.Unfinished{ID: e.ID, Reason: cmp.Or(e.reason, "it has failed")})
		}
	}
	slices.SortStableFunc(m.Tasks, func(a, b messages.Finished) int { return cmp.Compare(a.Finish, b.Finish) })
	for _, e := range p.tasks.open {
		if !e.final() && e.reason != "" {
			m.Unfinished = append(m.Unfinished, messages.Unfinished{ID: e.ID, Reason: e.reason})
		}
	}
	m.Unfinished = append(m.Unfinished, p.unlisted.strandedTasks()...)
	return m
}

func (p *Planner) alarms() (alarms []messages.Alarm) {
	raise := func(when bool, vehicle, text string) {
		if when {
			alarms = append(alarms, messages.Alarm{Vehicle: vehicle, Text: text})
		}
	}
	raise(p.rivals.standby, "", "another planner is running, and this one stands by: stop one of them")
	raise(p.now-p.rivals.lowerHeard < rivalWait, "", "a second planner is running, and stands by: stop one of them")
	for _, trouble := range []string{p.solving.trouble, p.solving.firstTrouble} {
		raise(trouble != "", "", fmt.Sprintf("%.1000s", trouble))
	}
	for _, v := range p.fleet {
		raise(v.loadAlarm() != "", v.ID, v.loadAlarm())
		if p.offFloor(v.ID) || !p.unheard(v) {
			continue
		}
		mend := v.removalAdvice()
		switch {
		case p.job.Auditing && p.job.Preceded && !v.audited:
			raise(true, v.ID, "no task can begin until it says what an earlier planner let it do"+mend)
		case v.held != nil:
			raise(true, v.ID, "it is silent, and no other vehicle may do task "+v.held.ID+mend)
		default:
			raise(v.state == nil && v.service != messages.Removed, v.ID, "the planner has not heard it"+mend)
		}
	}
	return append(alarms, p.waitAlarms()...)
}

// conclude ends the job when nothing more can be done and the fleet is at rest,
// and opens it again when there is work, or a vehicle that was cut off drives home.
func (p *Planner) conclude() {
	homing := func(v *member) bool {
		return v.located() && v.state.Status == messages.Driving && !v.near(v.Bay) && !p.unheard(v)
	}
	if p.tasks.doable() > 0 || p.job.Ended && slices.ContainsFunc(p.fleet, homing) {
		if p.job.Ended {
			p.job.Ended, p.job.Makespan, p.jobUnsaved, p.changed = false, 0, true, true
		}
		return
	}
	unjudged := p.tasks.hopeless > 0 && (p.solving.needed || p.solving.entries != nil)
	if p.job.Ended || !p.job.Started || p.job.Auditing || unjudged {
		return
	}
	makespan := 0.0
	for _, v := range p.fleet {
		if v.absence == removed {
			continue
		}
		if !p.atRest(v) {
			return
		}
		makespan = max(makespan, p.stamp(v, v.state.Moved))
	}
	for _, e := range p.tasks.ended {
		makespan = max(makespan, e.finish)
	}
	p.job.Ended, p.job.Makespan, p.jobUnsaved, p.changed = true, makespan, true, true
	p.out.Note("the job is %s after %.1f s", p.Status(), makespan)
}

// atRest reports whether a vehicle has got as far as it will.
func (p *Planner) atRest(v *member) bool {
	if !v.located() {
		return false
	}
	s := v.state
	still := s.Moved < s.Time
	switch s.Status {
	case messages.Broken:
		return still || p.unheard(v)
	case messages.Idle:
		return v.current() && (v.near(v.Bay) || v.progress.CutOff)
	case messages.Paused, messages.Stalled:
		return v.current() && still && v.near(v.Bay)
	case messages.Waiting: // with a load that it cannot deliver
		return v.current() && v.held != nil && (v.near(v.Bay) || v.progress.CutOff)
	}
	return false
}

// report publishes the tasks that have changed, and the job.
func (p *Planner) report() {
	l := &p.tasks
	n := min(len(l.unsent), taskStatesPerStep)
	for _, e := range l.unsent[:n] {
		m := e.message()
		m.Order, e.unsent, p.jobUnsent = p.nextOrder(), false, true
		p.out.Send(messages.TaskTopic, e.ID, &m)
	}
	l.unsent = slices.Delete(l.unsent, 0, n)

	gap := max(1, float64(min(len(l.ended), listedRunning)+len(l.open))/tasksPerJobSecond)
	if p.job.Ended != p.endSent {
		gap = 1
	} else if !p.jobUnsent {
		gap = max(gap, jobHeartbeat)
	}
	if p.now-p.jobSent < gap-p.config.Tick/2 {
		return
	}
	m, most := p.Job(), listedRunning
	if p.job.Ended {
		most = listedAtEnd
	}
	m.Order, m.Tasks = p.nextOrder(), m.Tasks[max(len(m.Tasks)-most, 0):]
	m.Unfinished = m.Unfinished[:min(len(m.Unfinished), listedRunning)]
	p.jobSent, p.jobUnsent, p.endSent = p.now, false, p.job.Ended
	p.out.Send(messages.JobTopic, "", m)
}
