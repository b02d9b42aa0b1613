// Package planner is the node that decides which vehicle does which task, in
// which order, and answers operators' requests.
//
// It keeps guarantee 3: no task is lost, and none is done twice. A vehicle
// starts a task only with a permit, which is stored before it is sent, and which
// comes back only by that vehicle's word or by an operator's. The rest of a
// route changes hands freely, as the strategy sees fit.
package planner

import (
	"fmt"
	"math"
	"slices"

	"github.com/takt-fleet/takt/messages"
)

// Planner is a messages.Node.
type Planner struct {
	config   *Config
	strategy *strategy
	desk     *desk

	fleet   []*member
	members map[string]*member
	tasks   ledger
	floor   floor
	answers answers
	solving replanning
	rivals  rivalry
	job     jobRecord
	order   messages.Order // of the last message

	unlisted unlisted
	activity activity

	// Times on the clock of Step.
	now, booted, firstHeard, swept, jobSent float64
	lull                                    float64 // when last no vehicle was fit to work

	out     *messages.Output // during a step
	resumed bool             // from a store
	routed  bool             // there are routes to send
	obeyed  bool             // a vehicle has confirmed a route of this epoch
	changed bool             // something has happened that cannot wait for the next tick
	endSent bool

	jobUnsent, jobUnsaved, floorUnsaved bool
}

// New returns a planner that takes up the job of config.Stored, or begins a new one.
func New(config Config) (*Planner, error) {
	strategy, err := config.complete()
	if err != nil {
		return nil, err
	}
	never := math.Inf(-1)
	p := &Planner{
		config: &config, strategy: strategy, members: map[string]*member{},
		desk:    &desk{config: &config, strategy: strategy, chart: newChart(config.Atlas, len(config.Vehicles))},
		tasks:   ledger{byID: map[string]*entry{}},
		floor:   floor{blocks: new(blocks), heard: never, removals: map[string]*removal{}},
		answers: answers{byID: map[string]*messages.Answer{}},
		solving: replanning{needed: true, again: math.Inf(1), last: never},
		rivals:  rivalry{higherHeard: never, lowerHeard: never, tasks: map[*entry]messages.Order{}},
		job:     jobRecord{Version: storeVersion, Auditing: true, Started: config.SharedClock},
		booted:  never, firstHeard: math.Inf(1), swept: never, resumed: len(config.Stored) > 0,
	}
	p.unlisted.spoke = map[string]lastState{}
	for i := range config.Vehicles {
		v := &member{Spec: &config.Vehicles[i], index: i, service: messages.InService, heard: never, fit: never, progressAt: never}
		p.fleet, p.members[v.ID] = append(p.fleet, v), v
	}
	if err := p.listTasks(); err != nil {
		return nil, err
	}
	if p.resumed {
		if err := p.restore(config.Stored); err != nil {
			return nil, fmt.Errorf("the planner's store cannot be used: %w", err)
		}
	}
	config.Stored = nil
	p.traceDescent()
	p.newEpoch(p.job.Epoch)
	return p, nil
}

func (p *Planner) listTasks() error {
	c := p.config
	routed := make([]bool, len(c.Tasks))
	for _, t := range slices.Concat(c.Routes...) {
		routed[t] = true
	}
	for i := range c.Tasks {
		if p.tasks.byID[c.Tasks[i].ID] != nil {
			return fmt.Errorf("task %q is given twice", c.Tasks[i].ID)
		}
		if c.Routes == nil || routed[i] {
			p.tasks.add(&c.Tasks[i], i)
		}
	}
	return nil
}

// Subscriptions includes the planner's own topics, to learn of other planners.
func (p *Planner) Subscriptions() []messages.Subscription {
	return []messages.Subscription{
		{Topic: messages.StateTopic}, {Topic: messages.TrafficTopic}, {Topic: messages.RequestTopic},
		{Topic: messages.FloorTopic}, {Topic: messages.JobTopic}, {Topic: messages.TaskTopic},
	}
}

// Step takes time in line with the inbox and, once a tick, with the fleet.
func (p *Planner) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	p.now, p.out = now, out
	if math.IsInf(p.booted, -1) {
		p.boot()
	}
	wasStandby := p.rivals.standby
	for _, m := range inbox {
		p.receive(m)
	}
	p.yield(wasStandby)
	if p.solving.result != nil {
		p.adoptRoutes()
	}
	if p.changed || now-p.swept > p.config.Tick/2 {
		p.sweep()
	}
	p.save()
	p.out = nil
}

func (p *Planner) boot() {
	p.booted, p.jobSent, p.floor.due = p.now, math.Inf(-1), p.now
	if !p.resumed || p.config.Copied { // what an earlier planner left with the broker must be read before it is overwritten
		p.jobSent, p.floor.due = p.now, p.now+floorHeartbeat
	}
}

func (p *Planner) receive(m messages.Envelope) {
	switch body := m.Body.(type) {
	case *messages.State:
		if v := p.members[m.ID]; v != nil {
			p.hear(v, body)
		} else {
			p.hearUnlisted(m.ID, body)
		}
	case *messages.Traffic:
		p.hearTraffic(body)
	case *messages.Request:
		if !p.rivals.standby {
			p.hearRequest(m.ID, body)
		}
	case *messages.Floor:
		p.hearFloor(body)
	case *messages.Job:
		p.hearJob(body)
	case *messages.TaskState:
		p.hearTask(body)
	}
}

// sweep looks at the whole fleet, and sends what is due.
func (p *Planner) sweep() {
	p.swept = p.now
	defer func() { p.jobUnsent, p.changed = p.jobUnsent || p.changed, false }()
	p.reviewRemovals()
	p.sendFloor()
	if p.rivals.standby {
		return
	}
	if !p.job.Started && p.routed && (p.allHeard() || p.now-p.firstHeard > startWait) {
		p.job.Started, p.job.Origin, p.jobUnsaved = true, p.now, true
	}
	if p.tasks.release(p.time() + p.config.Tick*1e-6) {
		p.solving.needed = true
	}
	p.callRoll()
	p.updateBlocks()
	p.audit()
	for _, v := range p.fleet {
		if len(v.route) > 0 && v.absence == present && p.job.Started {
			// Estimates waver more than stamps do, so they get more tolerance.
			p.compare(v.route[0], p.time()+p.left(v), 3)
		}
		if p.routed && p.job.Started {
			p.permit(v)
			p.sendRoute(v)
		}
	}
	p.watchProgress()
	p.replan()
	p.conclude()
	if p.routed || p.now-p.booted >= floorHeartbeat {
		p.report()
	}
}

// time returns the seconds on the job clock.
func (p *Planner) time() float64 {
	switch {
	case p.config.SharedClock:
		return p.now
	case p.job.Started:
		return max(p.now-p.job.Origin, 0)
	}
	return 0
}

func (p *Planner) allHeard() bool {
	return !slices.ContainsFunc(p.fleet, func(v *member) bool { return !v.located() && v.service != messages.Removed })
}

// oriented reports whether enough is known of the vehicles to plan for them. In
// a new job they are in their bays.
func (p *Planner) oriented() bool {
	return !p.job.Planned && !p.job.Preceded || p.now-p.booted > startWait || p.allHeard() || p.solving.count > 0 && !p.job.Auditing
}

func (p *Planner) nextOrder() messages.Order {
	p.order.Seq++
	return p.order
}
