// Package planner is the node that decides which vehicle does which task, in
// which order, and answers operators' requests.
//
// It keeps guarantee 3: no task is lost, and none is done twice. A vehicle
// starts a task only with a permit, which is stored before it is sent, and which
// comes back only by that vehicle's word or by an operator's. The rest of a
// route changes hands freely, as the strategy sees fit.
//
// The node only passes messages to its parts, and calls them in order. Each is
// an internal package, which calls none that is listed above it:
//
//	report    the account of the job, with its waits and alarms
//	request   operators' requests and their answers
//	takeover  what is taken over from another planner
//	assigner  when to solve, and what to make of the result
//	solver    the strategies, which run in the background on a snapshot
//	schedule  the scheduler for stops with windows, loads, order and priorities
//	playout   the event model, which finds the waits of a plan
//	delay     where vehicles lose time, as measured
//	resource  the stations and narrow ways that vehicles share
//	energy    the batteries and the chargers: who charges where, and when
//	book      the tasks and their lives: routes, permits, counts and records
//	floor     closed areas, and vehicles that are in the way
//	fleet     each vehicle as last heard
//	job       the clocks, and the job's own record
package planner

import (
	"fmt"
	"math"
	"slices"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/assigner"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/energy"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
	"github.com/takt-fleet/takt/nodes/planner/internal/floor"
	"github.com/takt-fleet/takt/nodes/planner/internal/job"
	"github.com/takt-fleet/takt/nodes/planner/internal/report"
	"github.com/takt-fleet/takt/nodes/planner/internal/request"
	"github.com/takt-fleet/takt/nodes/planner/internal/takeover"
)

// releaseSlack is the share of a tick by which a task may be released early, so
// that rounding does not put it off by a whole one.
const releaseSlack = 1e-6

// Planner is a messages.Node.
type Planner struct {
	job      *job.Job
	fleet    *fleet.Fleet
	floor    *floor.Floor
	book     *book.Book
	energy   *energy.Manager
	assigner *assigner.Assigner
	takeover *takeover.Takeover
	requests *request.Handler
	reporter *report.Reporter

	sweptAt float64
}

// New returns a planner that takes up the job of config.Stored, or begins a new one.
func New(config Config) (*Planner, error) {
	strategy, err := config.complete()
	if err != nil {
		return nil, err
	}
	p := &Planner{job: job.New(config.Tick, config.SharedClock), sweptAt: math.Inf(-1)}
	p.job.ConfirmsItself = config.ConfirmsItself
	p.job.Objective = config.Objective
	p.fleet = fleet.New(p.job, config.Vehicles)
	p.fleet.UsePlaces(config.Atlas.Site.Places)
	for _, v := range p.fleet.Vehicles {
		v.Needs = messages.FeaturesNeeded(config.Atlas, v.Index)
	}
	p.floor = floor.New(p.job, p.fleet, config.Atlas.Site)
	p.book = book.New(p.job, p.fleet)
	p.energy = energy.New(p.job, p.floor, p.book, config.Atlas, config.threshold(strategy))
	p.book.Affords = p.energy.Affords
	p.assigner = assigner.New(p.job, p.fleet, p.floor, p.book, config.forAssigner(strategy, p.energy))
	p.requests = request.NewHandler(p.job, p.fleet, p.floor, p.book, config.Atlas)
	p.requests.SecondsUntil = config.SecondsUntil
	p.requests.Energy = p.energy
	if err := p.listTasks(&config); err != nil {
		return nil, err
	}
	if len(config.Stored) > 0 {
		if err := p.restore(config.Stored); err != nil {
			return nil, fmt.Errorf("the planner's store cannot be used: %w", err)
		}
		p.job.Resumed = true
	}
	p.job.Copied = config.Copied
	if config.Copied && config.PauseIfCopied {
		p.fleet.Hold()
	}
	p.takeover = takeover.New(p.job, p.fleet, p.floor, p.book, config.Boot)
	p.reporter = report.New(p.job, p.fleet, p.floor, p.book, p.assigner, p.takeover, config.Strategy)
	p.reporter.Energy = p.energy
	return p, nil
}

func (p *Planner) listTasks(c *Config) error {
	routed := make([]bool, len(c.Tasks))
	for _, t := range slices.Concat(c.Routes...) {
		routed[t] = true
	}
	for i := range c.Tasks {
		if p.book.Tasks.Find(c.Tasks[i].ID) != nil {
			return fmt.Errorf("task %q is given twice", c.Tasks[i].ID)
		}
		if c.Routes == nil || routed[i] {
			p.book.Tasks.AddFromScenario(&c.Tasks[i], i)
		}
	}
	return nil
}

// Status returns the job's state: one of messages.JobRunning, JobDone and JobIncomplete.
func (p *Planner) Status() string { return p.reporter.Status() }

// Counts returns the number of tasks in each state.
func (p *Planner) Counts() messages.Counts { return p.book.Tasks.Counts }

// Job returns the present account of the job. It takes time in line with the
// number of tasks, which Status and Counts do not. Call it between steps.
func (p *Planner) Job() *messages.Job { return p.reporter.Job() }

// Subscriptions includes the planner's own topics, to learn of other planners.
func (p *Planner) Subscriptions() []messages.Subscription {
	return []messages.Subscription{
		{Topic: messages.StateTopic}, {Topic: messages.TrafficTopic}, {Topic: messages.RequestTopic},
		{Topic: messages.FloorTopic}, {Topic: messages.JobTopic}, {Topic: messages.TaskTopic},
	}
}

// Step takes time in line with the inbox and, once a tick, with the fleet.
func (p *Planner) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	j := p.job
	j.Now = now
	j.Out = out
	if math.IsInf(j.Booted, -1) {
		p.boot()
	}
	for _, m := range inbox {
		p.receive(m)
	}
	p.takeover.Decide()
	p.assigner.Update()
	if newTick := now-p.sweptAt > j.Tick/2; newTick || j.Due.Sweep {
		p.sweptAt = now
		p.sweep()
		if j.Due.Sweep {
			p.reporter.JobChanged()
		}
		j.Due.Sweep = false
	}
	p.save()
	j.Out = nil
}

func (p *Planner) boot() {
	j := p.job
	j.Booted = j.Now
	j.Due.FloorAt = j.Now
	// What an earlier planner left with the broker must be read before it is overwritten.
	if !j.Resumed || j.Copied {
		j.Due.FloorAt += floor.Heartbeat
		p.reporter.Postpone()
	}
}

func (p *Planner) receive(m messages.Envelope) {
	switch body := m.Body.(type) {
	case *messages.State:
		p.hearState(m.ID, body)
	case *messages.Traffic:
		p.fleet.HearTraffic(body)
	case *messages.Request:
		if !p.takeover.StandsBy() {
			p.requests.Hear(m.ID, body)
		}
	case *messages.Floor:
		p.takeover.HearFloor(body)
	case *messages.Job:
		p.takeover.HearJob(body)
	case *messages.TaskState:
		p.takeover.HearTask(body)
	}
}

func (p *Planner) hearState(id string, s *messages.State) {
	v := p.book.Assignee(id)
	if v == nil {
		p.fleet.HearUnlisted(id, s)
		return
	}
	p.takeover.Notice(s.Route.Epoch)
	if !p.fleet.HearState(v.Vehicle, s) {
		return
	}
	if confirmed := p.book.Follow(v); confirmed {
		p.takeover.Obeyed()
	}
}

// sweep looks at the whole fleet, and sends what is due.
func (p *Planner) sweep() {
	j := p.job
	if p.fleet.AnyRemovals() {
		p.fleet.DropOutdatedRemovals()
		p.book.ReclaimPermits()
		p.fleet.DropCompletedRemovals()
	}
	p.floor.Send()
	if p.takeover.StandsBy() {
		return
	}
	if !j.Started && p.book.Routed && (p.fleet.AllHeard() || p.fleet.StartWaitOver()) {
		j.StartAt(0)
	}
	if p.book.Tasks.Release(j.Time() + j.Tick*releaseSlack) {
		j.Due.Solve = true
	}
	for _, v := range p.fleet.UpdateAvailability(p.book.HoldsPermit) {
		p.book.Relieve(p.book.Assignees[v.Index])
	}
	p.floor.UpdateBlocks()
	p.takeover.Audit()
	p.energy.Update(p.assigner.OrdersMayCome())
	for _, v := range p.book.Assignees {
		p.book.WatchFeatures(v)
		p.assigner.WatchDrift(v)
		p.direct(v)
	}
	p.book.WatchTimes()
	p.reporter.WatchProgress()
	p.assigner.SolveIfDue()
	p.reporter.Conclude()
	if p.book.Routed || j.Uptime() >= floor.Heartbeat {
		p.reporter.Publish()
	}
}

// direct gives a vehicle its permit and its route, as they are due.
func (p *Planner) direct(v *book.Assignee) {
	if !p.book.Routed || !p.job.Started {
		return
	}
	p.book.Permit(v)
	if charger := p.energy.WaitsNear(v); charger != nil {
		v.Send(false, charger)
	} else if !p.assigner.AwaitsNextTask(v) { // an empty route would send it off to its bay
		v.Send(p.assigner.ShouldLinger(v), p.assigner.Standby(v))
	}
}
