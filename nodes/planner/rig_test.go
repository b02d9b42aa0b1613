package planner

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

const tick = 0.1

// puppet is a controller and its drive. It keeps to the protocol, and goes in
// straight lines at full speed, through everything.
type puppet struct {
	*vehicle.Spec
	state  messages.State
	route  messages.Route
	load   *messages.Stop // while it has one on board
	status string         // if set, it stands still and reports this
	silent bool
	deaf   bool
	slow   float64 // work takes this share longer
	clock  float64 // its drive's, less the rig's
}

func (v *puppet) receive(m *messages.Route) {
	if !v.deaf && m.Boot == v.state.Boot && m.After(v.state.Route) {
		v.route, v.state.Route = *m, m.Order
	}
}

// restart loses all but what the drive knows.
func (v *puppet) restart(boot int64) {
	v.route, v.state.Route, v.state.Finished, v.state.Boot, v.state.Seq = messages.Route{}, messages.Order{}, nil, boot, 0
}

func (v *puppet) step(r *rig) *messages.State {
	s := &v.state
	s.Seq, s.Time, s.Status, s.Velocity = s.Seq+1, r.now+v.clock, messages.Idle, messages.Vec{}
	if s.Work.Running() {
		v.work(r)
	} else if v.status == "" && !v.route.Paused && s.Route.Epoch != 0 {
		v.drive(r)
	}
	if v.route.Paused {
		s.Status = messages.Paused
	}
	if v.status != "" {
		s.Status = v.status
	}
	m := *s
	if !v.route.Recall {
		m.Finished = nil
	}
	return &m
}

func (v *puppet) work(r *rig) {
	s, w := &v.state, *v.state.Work
	s.Status, s.Work = messages.Working, &w
	if w.Left = max(w.Left-tick, 0); v.status == messages.Broken {
		w.State = messages.WorkFailed
	} else if w.Left < 1e-6 {
		if w.State, w.Finish = messages.WorkDone, s.Time; w.Finished() {
			s.Finished, v.load = append(slices.Clip(s.Finished[max(len(s.Finished)-50, 0):]), w), nil
			r.finishes[w.Task]++
		}
	}
}

func (v *puppet) drive(r *rig) {
	s := &v.state
	next, _ := v.route.Next(s.Work)
	switch {
	case v.load != nil:
		if v.approach(*v.load.To) {
			s.Work = &messages.Work{ID: messages.WorkID(v.load.Permit, messages.KindUnload), Task: v.load.Task,
				Kind: messages.KindUnload, State: messages.WorkRunning, Start: s.Work.Start, Left: v.load.Unload}
		}
	case next == nil:
		if !v.route.Linger {
			v.approach(messages.Vec(v.Bay))
		}
	case !v.approach(next.At):
	case !v.route.Permits(next.Permit):
		s.Status = messages.Waiting
	default:
		stop := *next
		s.Work = &messages.Work{ID: stop.Permit, Task: stop.Task, Kind: messages.KindWork, State: messages.WorkRunning,
			Start: s.Time, Left: stop.Work * (1 + v.slow)}
		if stop.To != nil {
			s.Work.Kind, v.load = messages.KindLoad, &stop
		}
		r.starts[stop.Task]++
	}
}

// approach reports whether the puppet was at the goal already.
func (v *puppet) approach(goal messages.Vec) bool {
	s := &v.state
	way, step := goal.Geom().Sub(s.Position.Geom()), v.MaxSpeed.Length*tick
	if way.Len() == 0 {
		return true
	}
	s.Status, s.Moved, s.Velocity = messages.Driving, s.Time, messages.Vec(geom.Vec{}.Plus(v.MaxSpeed.Length, way.Unit()))
	if s.Position = messages.Vec(s.Position.Geom().Plus(step, way.Unit())); way.Len() <= step {
		s.Position = goal
	}
	return false
}

// rig joins planners to puppets by a network with faults, a store and a broker's memory.
type rig struct {
	t        testing.TB
	config   Config
	planner  *Planner // nil while it is down
	second   *Planner
	puppets  []*puppet
	random   *rand.Rand
	now      float64
	ticks    int
	loss     float64
	delay    float64 // s, at most
	slowness int     // ticks that a solve takes

	flying   map[int][]func()
	inboxes  map[*Planner][]messages.Envelope
	store    map[string][]byte
	retained map[string]messages.Envelope
	answers  map[string]*messages.Answer
	floor    *messages.Floor
	routes   int // how many were sent
	requests int
	judge    func(*messages.Traffic) // if set, it edits each Traffic, as a coordinator with features would

	starts, finishes map[string]int
}

// carts returns a configuration with equal vehicles along the lower wall of a 60 × 40 m floor.
func carts(n int, tasks []task.Task, obstacles ...site.Obstacle) Config {
	c := Config{Tasks: tasks, Tick: tick, Seed: 1, SharedClock: true}
	for i := range n {
		c.Vehicles = append(c.Vehicles, vehicle.Spec{ID: fmt.Sprintf("cart-%d", i+1), Group: "cart", Bay: geom.Vec{X: 2 + 2*float64(i), Y: 2},
			Radius: 0.3, Margin: 0.05, Tracking: 0.025, Tolerance: 0.05, Drive: vehicle.Omni,
			MaxSpeed: vehicle.Limit{Length: 2}, MaxAccel: vehicle.Limit{Length: 20}})
	}
	c.Atlas = roadmap.NewAtlas(site.New([]float64{60, 40}, obstacles...), c.Vehicles)
	c.Rehearse = func(routes [][]int) (Rehearsal, error) {
		given := c
		given.Routes = routes
		return newRig(nil, given).rehearsal(), nil
	}
	return c
}

func workAt(id string, x, y, work float64) task.Task {
	return task.Task{ID: id, At: geom.Vec{X: x, Y: y}, Work: work}
}

func carry(id string, x, y, toX, toY float64) task.Task {
	return task.Task{ID: id, At: geom.Vec{X: x, Y: y}, Work: 2, To: &geom.Vec{X: toX, Y: toY}, Unload: 2}
}

func scattered(n int, seed uint64) (tasks []task.Task) {
	random := rand.New(rand.NewPCG(seed, 7))
	for i := range n {
		tasks = append(tasks, workAt(fmt.Sprintf("t%d", i+1), 2+56*random.Float64(), 6+32*random.Float64(), 2+10*random.Float64()))
	}
	return tasks
}

func newRig(t testing.TB, config Config) *rig {
	r := &rig{t: t, config: config, random: rand.New(rand.NewPCG(config.Seed, 1)), flying: map[int][]func(){},
		inboxes: map[*Planner][]messages.Envelope{}, store: map[string][]byte{}, retained: map[string]messages.Envelope{},
		answers: map[string]*messages.Answer{}, starts: map[string]int{}, finishes: map[string]int{}}
	for i := range config.Vehicles {
		v := &config.Vehicles[i]
		r.puppets = append(r.puppets, &puppet{Spec: v, state: messages.State{Boot: r.boot(), Located: true, Position: messages.Vec(v.Bay)}})
	}
	r.planner = r.start(nil)
	return r
}

func (r *rig) boot() int64 { return 1 + r.random.Int64N(1<<40) }

// start makes a planner, which gets the retained messages.
func (r *rig) start(stored map[string][]byte) *Planner {
	config := r.config
	config.Boot, config.Stored = r.boot(), maps.Clone(stored)
	p, err := New(config)
	if err != nil {
		panic(err)
	}
	for _, key := range slices.Sorted(maps.Keys(r.retained)) {
		r.inboxes[p] = append(r.inboxes[p], r.retained[key])
	}
	return p
}

func (r *rig) restart(withStore bool) {
	if !withStore {
		clear(r.store)
	}
	r.planner = r.start(r.store)
}

func (r *rig) transmit(deliver func()) {
	if r.random.Float64() >= r.loss {
		at := r.ticks + int(r.random.Float64()*r.delay/tick)
		r.flying[at] = append(r.flying[at], deliver)
	}
}

func (r *rig) tell(topic *messages.Topic, id string, body messages.Payload) {
	for _, p := range []**Planner{&r.planner, &r.second} {
		r.transmit(func() {
			if *p != nil {
				r.inboxes[*p] = append(r.inboxes[*p], messages.Envelope{Topic: topic, ID: id, Body: body})
			}
		})
	}
}

func (r *rig) deliver() {
	for _, deliver := range r.flying[r.ticks] {
		deliver()
	}
	delete(r.flying, r.ticks)
}

func (r *rig) step() {
	traffic := &messages.Traffic{Order: messages.Order{Epoch: 1, Seq: int64(r.ticks)}}
	for _, v := range r.puppets {
		if state := v.step(r); !v.silent {
			r.tell(messages.StateTopic, v.ID, state)
		}
		if v.status != "" {
			body := messages.ForbiddenOf(v.ID, []geom.Shape{geom.Disc(v.state.Position.Geom(), v.Reach())})
			traffic.Obstacles = append(traffic.Obstacles, messages.Obstruction{Forbidden: body, Reason: v.status})
		}
	}
	if r.ticks%5 == 0 {
		if r.judge != nil {
			r.judge(traffic)
		}
		r.tell(messages.TrafficTopic, "", traffic)
	}
	r.deliver()
	for _, p := range []*Planner{r.planner, r.second} {
		if p != nil {
			r.stepPlanner(p)
		}
	}
	r.deliver()
	r.ticks++
	r.now = float64(r.ticks) * tick
}

func (r *rig) stepPlanner(p *Planner) {
	var out messages.Output
	now := r.now
	if !r.config.SharedClock {
		now += 1.7e9
	}
	p.Step(now, r.inboxes[p], &out)
	delete(r.inboxes, p)
	for _, record := range out.Records {
		if p != r.planner {
			break
		}
		if r.store[record.Key] = record.Value; record.Value == nil {
			delete(r.store, record.Key)
		}
	}
	for _, job := range out.Jobs {
		r.flying[r.ticks+r.slowness] = append(r.flying[r.ticks+r.slowness], job.Run())
	}
	for _, m := range out.Messages {
		r.publish(m)
	}
}

func (r *rig) publish(m messages.Envelope) {
	if m.Body == nil {
		delete(r.retained, m.Topic.Path("test", m.ID))
		return
	}
	if err := messages.Validate(m.Body); err != nil {
		panic(fmt.Sprintf("the planner sent a bad %s: %v", m.Topic.Name, err))
	}
	if m.Topic.Retained {
		r.retained[m.Topic.Path("test", m.ID)] = m
	}
	switch body := m.Body.(type) {
	case *messages.Route:
		r.routes++
		v := r.puppet(m.ID)
		r.transmit(func() {
			if !v.silent {
				v.receive(body)
			}
		})
	case *messages.Answer:
		r.transmit(func() { r.answers[m.ID] = body })
	case *messages.Floor:
		r.floor = body
		r.tell(m.Topic, m.ID, body)
	default:
		r.tell(m.Topic, m.ID, body)
	}
}

func (r *rig) puppet(id string) *puppet {
	return r.puppets[slices.IndexFunc(r.puppets, func(v *puppet) bool { return v.ID == id })]
}

func (r *rig) wait(seconds float64) {
	for end := r.now + seconds; r.now < end; {
		r.step()
	}
}

func (r *rig) until(what string, holds func() bool) {
	for end := r.now + 3000; !holds(); r.step() {
		if r.now > end {
			r.t.Helper()
			r.t.Fatalf("waited in vain until %s; the job is %+v", what, r.planner.Job())
		}
	}
}

// finish runs to the job's end, and checks its account against what the drives did.
func (r *rig) finish(status string) *messages.Job {
	r.t.Helper()
	r.step()
	r.until("the job ends", func() bool { return r.planner.Status() != messages.JobRunning })
	m := r.planner.Job()
	if status != "" && m.Status != status {
		r.t.Fatalf("the job is %s, not %s: %+v", m.Status, status, m.Unfinished)
	}
	for _, t := range m.Tasks {
		if r.finishes[t.ID] != 1 {
			r.t.Fatalf("%s is reported done, and was done %d times", t.ID, r.finishes[t.ID])
		}
	}
	if int64(len(r.finishes)) != m.Counts.Done {
		r.t.Fatalf("%d tasks were done, and %d are counted", len(r.finishes), m.Counts.Done)
	}
	return m
}

func (r *rig) rehearsal() Rehearsal {
	r.until("the rehearsal ends", func() bool { return r.planner.Status() != messages.JobRunning })
	m := r.planner.Job()
	result := Rehearsal{Makespan: m.Makespan, Tasks: m.Tasks}
	for _, v := range r.puppets {
		result.Home = append(result.Home, v.state.Moved)
	}
	return result
}

// ask sends a request until it is answered.
func (r *rig) ask(m messages.Request) *messages.Answer {
	r.requests++
	id := fmt.Sprint("request-", r.requests)
	r.until("a request is answered", func() bool {
		if r.answers[id] == nil {
			r.tell(messages.RequestTopic, id, &m)
		}
		return r.answers[id] != nil
	})
	return r.answers[id]
}

func (r *rig) order(m messages.Request) {
	r.t.Helper()
	if a := r.ask(m); !a.Accepted {
		r.t.Fatalf("%s was refused: %s", m.Action, a.Reason)
	}
}

func adding(tasks ...task.Task) messages.Request {
	m := messages.Request{Action: messages.AddTasks}
	for i := range tasks {
		m.Tasks = append(m.Tasks, messages.TaskOf(&tasks[i]))
	}
	return m
}

// task returns a task's retained state.
func (r *rig) task(id string) messages.TaskState {
	if m, ok := r.retained[messages.TaskTopic.Path("test", id)]; ok {
		return *m.Body.(*messages.TaskState)
	}
	return messages.TaskState{}
}

// permitted runs until a puppet has the task's permit, and returns that puppet.
func (r *rig) permitted(id string) (holder *puppet) {
	r.until(id+" is permitted", func() bool {
		for _, v := range r.puppets {
			if len(v.route.Stops) > 0 && v.route.Stops[0].Task == id && v.route.Stops[0].Permit != "" {
				holder = v
			}
		}
		return holder != nil
	})
	return holder
}

func (r *rig) expect(id, state, reason string) {
	r.t.Helper()
	if m := r.task(id); m.State != state || !strings.Contains(m.Reason, reason) {
		r.t.Fatalf("%s is %s (%q), not %s (%q)", id, m.State, m.Reason, state, reason)
	}
}

func eachStrategy(t *testing.T, config Config, test func(t *testing.T, r *rig)) {
	for _, config.Strategy = range Strategies() {
		t.Run(config.Strategy, func(t *testing.T) { test(t, newRig(t, config)) })
	}
}
