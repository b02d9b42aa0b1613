package sim

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/fleet/control"
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/testkit/suite"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/controller"
	"github.com/takt-fleet/takt/nodes/planner"
	"github.com/takt-fleet/takt/nodes/simulator"
)

func TestMain(m *testing.M) { suite.Main(m) }

// rig is a fleet with an operator, in which every tick is held to the guarantees.
type rig struct {
	*Fleet
	t testing.TB

	requests []timedRequest // not answered yet, by time
	asked    int
	answer   *messages.Answer
	tasks    map[string]task.Task // all that were accepted
	dropped  map[string]bool      // those whose cancelling was accepted
	seenDone map[string]bool      // those that the operator cancelled since they were done

	acts      []act           // not done yet, by time
	removed   map[string]bool // the vehicles that the operator's last word has off the floor
	deleted   string          // the vehicle that the edge's scenario lacks
	planned   bool            // another planner has run, or an old store, and may have undone the operator's word
	oldStores stores          // set aside by an act
	looked    float64

	standstills  []standstill
	trafficHeard float64
	openTasks    map[string]openTask
	watched      *planner.Planner

	samples       []simulator.Sample
	held, regions [][]geom.Shape // by the controllers after the last tick; and with what a vehicle still needs
	strays        map[int]bool   // vehicles that a test has put outside their regions
	finished      map[string][]string
	working       []*messages.Work
	wrongWay      []float64 // m that each vehicle has just moved against a direction
	drift         float64   // m by which a test puts positions off
	begun         []int     // the vehicles that began some work in this tick
	faulty        map[int]bool
	stranded      map[string]bool // the tasks whose load was on a vehicle that broke down
	attempts      map[string]int  // how often each task was begun
	trails        map[string]*trail
	carried       map[int]bool
	disturbed     bool // an operator has done something that may hold vehicles up
	failure       error
}

func parse(t testing.TB, text string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse("case.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func newRig(t testing.TB, c Config, requests ...timedRequest) *rig {
	t.Helper()
	n := len(c.Scenario.Vehicles)
	r := &rig{t: t, tasks: map[string]task.Task{}, dropped: map[string]bool{}, seenDone: map[string]bool{}, removed: map[string]bool{}, attempts: map[string]int{}, openTasks: map[string]openTask{},
		trails: map[string]*trail{},
		strays: map[int]bool{}, faulty: map[int]bool{}, carried: map[int]bool{}, stranded: map[string]bool{},
		finished: map[string][]string{}, held: make([][]geom.Shape, n), regions: make([][]geom.Shape, n), working: make([]*messages.Work, n)}
	r.schedule(requests...)
	for _, listed := range c.Scenario.Tasks {
		r.tasks[listed.ID] = listed
	}
	c.Effort = cmp.Or(c.Effort, suite.Size(0.02, 0.1)) // the guarantees do not rest on it, and it is most of a test's time
	also := c.OnTick
	c.OnTick = func(time float64, samples []simulator.Sample) {
		r.failure = cmp.Or(r.failure, r.checkLimits(samples), r.checkRules(samples))
		r.samples = append(r.samples[:0], samples...)
		if r.failure = cmp.Or(r.failure, r.checkRegions()); also != nil {
			also(time, samples)
		}
	}
	var err error
	if r.Fleet, err = New(context.Background(), c); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { r.Close() })
	r.listen(messages.AnswerTopic, func(id string, body messages.Payload) {
		if id == fmt.Sprint(r.asked) {
			r.answer = body.(*messages.Answer)
		}
	})
	r.listen(messages.TrafficTopic, func(string, messages.Payload) { r.trafficHeard = r.Now() })
	r.listen(messages.OdometryTopic, func(id string, body messages.Payload) {
		v, work := r.tracker.byID[id], body.(*messages.Odometry).Work
		if r.faulty[v] = body.(*messages.Odometry).Fault != ""; r.faulty[v] && work != nil && work.Kind != messages.KindWork && !work.Finished() {
			r.stranded[work.Task] = true
		}
		if r.faulty[v] && r.trueLoad(id) == messages.LoadOnBoard { // which its drive may have forgotten
			r.stranded[r.samples[v].Task] = true
		}
		// A drive that forgets an unloading in the tick in which that ends never tells anyone that it is done.
		if was := r.working[v]; work == nil && was.Running() && was.Kind == messages.KindUnload && was.Left <= c.Scenario.Tick {
			r.stranded[was.Task] = true
		}
		if was := r.working[v]; work.Finished() && (!was.Finished() || was.ID != work.ID) {
			r.finished[work.Task] = append(r.finished[work.Task], id)
		}
		if was := r.working[v]; work != nil && (was == nil || was.ID != work.ID) {
			r.begun = append(r.begun, v)
			if work.Kind != messages.KindUnload && messages.ParsePermit(work.Permit()).Stop == 0 {
				r.attempts[work.Task]++
			}
		}
		r.followTrail(v, r.working[v], work)
		r.working[v] = work
	})
	return r
}

func (r *rig) listen(topic *messages.Topic, hear func(id string, body messages.Payload)) {
	err := r.Conn().Subscribe(topic.Filter("main", ""), 0, func(m broker.Message) {
		_, _, id, _ := messages.Parse(m.Topic)
		if body, err := messages.Decode(topic, m.Payload); err == nil {
			hear(id, body)
		} else if len(m.Payload) > 0 {
			r.failure = cmp.Or(r.failure, err)
		}
	})
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) schedule(requests ...timedRequest) {
	r.requests = append(r.requests, requests...)
	slices.SortStableFunc(r.requests, func(a, b timedRequest) int { return cmp.Compare(a.at, b.at) })
}

// operate sends the first request that is due until it is answered.
func (r *rig) operate() {
	if len(r.requests) == 0 || r.requests[0].at > r.Now() {
		return
	}
	if next := r.requests[0]; next.Action == messages.RemoveDead {
		// As the manual says: first cancel what the vehicle has finished, in case nobody heard of that.
		if w := r.working[r.tracker.byID[next.Vehicle]]; w.Finished() && !r.dropped[w.Task] && !r.listedDone(w.Task) {
			r.requests = slices.Insert(r.requests, 0, timedRequest{next.at, messages.Request{Action: messages.CancelTask, Task: w.Task}})
			r.seenDone[w.Task] = true
		}
	}
	request := &r.requests[0].Request
	if r.answer == nil {
		r.Conn().Publish(broker.Message{Topic: messages.RequestTopic.Path("main", fmt.Sprint(r.asked)), Payload: messages.Encode(request)})
		return
	}
	switch {
	case request.Action == messages.CancelTask:
		r.dropped[request.Task] = r.dropped[request.Task] || r.answer.Accepted
	case request.Action == messages.AddTasks && r.answer.Accepted:
		for i := range request.Tasks {
			r.tasks[request.Tasks[i].ID] = request.Tasks[i].Task()
		}
	case request.Action == messages.RemoveDead || request.Action == messages.RestoreToUse:
		if r.answer.Accepted {
			r.removed[request.Vehicle] = request.Action == messages.RemoveDead
		}
	case request.Action == messages.AddTasks && r.deleted != "": // it may name that vehicle, or lie in its bay
	case request.Action == messages.AddTasks:
		r.failure = cmp.Or(r.failure, fmt.Errorf("a sound task was refused: %s", r.answer.Reason))
	}
	r.requests, r.asked, r.answer = r.requests[1:], r.asked+1, nil
}

func (r *rig) listedDone(id string) bool {
	return slices.ContainsFunc(r.job().Tasks, func(t messages.Finished) bool { return t.ID == id })
}

// checkLimits holds each vehicle's last tick to its limits.
func (r *rig) checkLimits(samples []simulator.Sample) error {
	for v, was := range r.samples {
		now, spec, tick := &samples[v], &r.config.Scenario.Vehicles[v], r.config.Scenario.Tick
		if now.Absent || was.Absent || r.strays[v] {
			continue
		}
		sideways := now.Velocity.Cross(geom.Facing(now.Heading)).Len()
		if spec.MaxSpeed.Use(now.Velocity) > 1+1e-6 || spec.MaxAccel.Use(now.Velocity.Sub(was.Velocity).Scale(1/tick)) > 1+1e-6 ||
			spec.MaxTurnRate > 0 && (sideways > 1e-9 || math.Abs(geom.Turn(was.Heading, now.Heading)) > spec.MaxTurnRate*tick+1e-9) {
			return fmt.Errorf("at %g s, %s broke its limits: from %+v to %+v", now.Time, spec.ID, was.State, now.State)
		}
	}
	return nil
}

// checkRegions asserts guarantee 1 on what the controllers believe is theirs. A
// vehicle whose controller holds nothing has its last region until it reports standing.
func (r *rig) checkRegions() error {
	s := r.config.Scenario
	for v, sample := range r.samples {
		spec := &s.Vehicles[v]
		// What a controller held before its vehicle was carried off is void, and it is told so.
		r.carried[v] = sample.Absent || r.carried[v] && len(r.held[v]) > 0
		switch held := r.held[v]; {
		case r.carried[v] || r.strays[v]:
			r.regions[v] = nil
			continue
		case len(held) > 0:
			r.regions[v] = held
		case len(r.regions[v]) == 0 || r.tracker.vehicles[v].state != nil && r.tracker.vehicles[v].state.Standing && r.inside(v):
			r.regions[v] = []geom.Shape{geom.Disc(sample.Position, spec.Radius+control.Still*s.Tick)} // so slow counts as standing
		}
		if !r.inside(v) {
			return fmt.Errorf("at %g s, %s at %v is outside its region %v", sample.Time, spec.ID, sample.Position, r.regions[v])
		}
		for other := range v {
			for i := range r.regions[v] {
				if slices.ContainsFunc(r.regions[other], func(theirs geom.Shape) bool { return theirs.Overlaps(&r.regions[v][i]) }) {
					return fmt.Errorf("at %g s, the regions of %s and %s overlap", sample.Time, spec.ID, s.Vehicles[other].ID)
				}
			}
		}
	}
	return nil
}

func (r *rig) inside(v int) bool {
	at, radius := r.samples[v].Position, r.config.Scenario.Vehicles[v].Radius
	return slices.ContainsFunc(r.regions[v], func(s geom.Shape) bool { return s.Nearest(at).Dist(at)+radius <= s.Radius+1e-9 })
}

// tick is Step with the operator, the checks and the watchdog.
func (r *rig) tick() error {
	for ; len(r.acts) > 0 && r.acts[0].at <= r.Now(); r.acts = r.acts[1:] {
		actions[r.acts[0].action](r, r.acts[0].targets)
	}
	r.operate()
	if err := cmp.Or(r.Step(), r.failure, r.checkReasons(), r.checkReserves()); err != nil {
		return err
	}
	for ; len(r.begun) > 0; r.begun = r.begun[1:] {
		if err := r.checkStart(r.begun[0], r.working[r.begun[0]]); err != nil {
			return err
		}
	}
	for v := range r.held {
		r.held[v] = nil
		if c, running := r.Node(edge.Controller + r.config.Scenario.Vehicles[v].ID).(*controller.Controller); running {
			r.held[v] = c.Region()
		}
	}
	return r.watch()
}

// until steps until a condition holds, which it must within an hour.
func (r *rig) until(what string, holds func() bool) {
	r.t.Helper()
	for limit := r.Now() + 3600; !holds(); {
		r.watchdog.due = max(r.watchdog.due, r.Now()+1) // a test may hold the fleet up on purpose
		if err := r.tick(); err != nil || r.Now() > limit {
			r.t.Fatalf("waiting until %s, at %.1f s: %v\n%s", what, r.Now(), err, r.tracker.waits())
		}
	}
}

func (r *rig) wait(seconds float64) {
	r.t.Helper()
	end := r.Now() + seconds
	r.until("time has passed", func() bool { return r.Now() >= end })
}

// ask sends a request now, and steps until it is answered.
func (r *rig) ask(request messages.Request) messages.Answer {
	r.t.Helper()
	r.schedule(timedRequest{r.Now(), request})
	r.until("the request is answered", func() bool { return r.answer != nil })
	answer := *r.answer
	r.operate()
	return answer
}

// takeover is the seconds within which a node that stood by leads again, and the operator looks.
const takeover = 20 + lookEvery

// complete runs the job to its end, and holds the result to guarantee 3.
func (r *rig) complete() (*messages.Job, error) {
	// What an operator has freed may take a while to get going.
	network := r.config.Scenario.Simulation.Network
	calm := (2 + 8*(network.DelayMax+r.config.Scenario.Tick)) / (1 - network.Loss) / (1 - network.Loss)
	if r.config.JobTicks != nil {
		calm += 4 * longestJob * r.config.Scenario.Tick
	}
	// A job may count as ended while a node is away or silent, and go on when that is back.
	answered := math.Inf(-1)
	for _, e := range r.config.Scenario.Simulation.Events {
		if e.Kind == scenario.Restart || e.Kind == scenario.Silence {
			answered = max(answered, e.At+e.For+lookEvery)
		}
	}
	for busy := r.Now(); r.Now() < max(busy+2.5*r.config.Scenario.Tick, answered+calm); {
		r.answerAlarms()
		if err := r.tick(); err != nil {
			return nil, err
		}
		if len(r.acts) > 0 {
			answered, r.watchdog.due = max(answered, r.Now()+takeover), max(r.watchdog.due, r.acts[len(r.acts)-1].at)
		}
		if len(r.requests) > 0 {
			answered, r.watchdog.due = max(answered, r.Now()), max(r.watchdog.due, r.requests[len(r.requests)-1].at)
		}
		if !r.Ended() || r.asksAboutALoad() {
			busy = r.Now()
		} else if len(r.requests) == 0 {
			r.watchdog.due = max(r.watchdog.due, r.Now()+1) // an ended job is no stuck one
		}
	}
	job := r.job()
	return job, r.checkTasks(job)
}

// asksAboutALoad reports whether the planner waits for the operator to look at a vehicle on the floor.
func (r *rig) asksAboutALoad() bool {
	return slices.ContainsFunc(r.job().Vehicles, func(a messages.Assignment) bool {
		stray := a.LoadNote != nil && a.LoadNote.Stray
		return (a.Load == messages.LoadUncertain || stray) && !r.samples[r.tracker.byID[a.Vehicle]].Absent
	})
}

// finish is complete, for a job of which every task can be done.
func (r *rig) finish() *messages.Job {
	r.t.Helper()
	job, err := r.complete()
	if err != nil {
		r.t.Fatal(err)
	}
	if job.Status != messages.JobDone {
		r.t.Fatalf("the job is %s: %v", job.Status, job.Unfinished)
	}
	return job
}
