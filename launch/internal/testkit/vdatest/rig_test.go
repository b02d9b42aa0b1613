package vdatest_test

import (
	"bytes"
	"fmt"
	"log/slog"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/files/vdafile"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/sim"
	"github.com/takt-fleet/takt/launch/internal/testkit/suite"
	"github.com/takt-fleet/takt/launch/internal/testkit/vdatest"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/simulator"
	"github.com/takt-fleet/takt/nodes/vda5050"
)

func TestMain(m *testing.M) { suite.Main(m) }

// rig is a simulated fleet in which each vehicle whose id begins with "agv" is a
// strict vehicle behind a bridge. Beside the fleet's touch checker, it checks on
// each tick that such a vehicle and its base lie in what its bridge still holds.
type rig struct {
	*sim.Fleet
	t     *testing.T
	agvs  map[string]*agv
	sent  []messages.Envelope // by the bridges, to the vehicles
	told  []messages.Envelope // by the vehicles
	asked int
	log   bytes.Buffer
	twin  *runner.Host // a second bridge, or nil
}

// muted is a bridge that can be cut off from the fleet, but not from its vehicle.
type muted struct {
	*vda5050.Bridge
	on bool
}

func (m *muted) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	lost := func(e messages.Envelope) bool { return m.on && e.Topic != messages.ForeignTopic }
	m.Bridge.Step(now, slices.DeleteFunc(inbox, lost), out)
	out.Messages = slices.DeleteFunc(out.Messages, lost)
}

type agv struct {
	*vdatest.Vehicle
	state     messages.State  // the bridge's latest
	region    messages.Region // the coordinator's
	alarms    []string
	granted   map[[2]int64][]messages.Piece // by epoch and lease
	ended     map[[2]int64]bool
	held      []geom.Core
	pushed    bool // the test has moved it, until its bridge says where it stands
	standing  bool
	unchecked bool // the test takes it out of its region for good
}

type options struct {
	seed      uint64
	vehicle   func(*vdatest.Config)
	bridge    func(*vda5050.Config)
	forgetful bool
}

func newRig(t *testing.T, text string, o options) *rig {
	t.Helper()
	s, err := scenario.Parse("test.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{t: t, agvs: map[string]*agv{}}
	c := sim.Config{Scenario: s, Seed: o.seed, Observer: r, Forgetful: o.forgetful, Log: slog.New(slog.NewTextHandler(&r.log, &slog.HandlerOptions{
		ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
			if a.Key == slog.TimeKey {
				a.Value = slog.StringValue(fmt.Sprintf("%.1f", r.Now()))
			}
			return a
		}})), Replace: map[string]func(int64, func(simulator.Sample)) messages.Node{}}
	c.Effort = suite.Size(0.05, 1.0) // the guarantees do not rest on it
	for i := range s.Vehicles {
		spec := &s.Vehicles[i]
		if !strings.HasPrefix(spec.ID, "agv") {
			continue
		}
		c.Replace[edge.Simulator+spec.ID] = func(_ int64, observe func(simulator.Sample)) messages.Node {
			config := vdatest.Config{Spec: spec, Tick: s.Tick, Places: s.Site.Places, Observe: observe}
			if spec.Guided {
				config.Layout = s.Site
			}
			if o.vehicle != nil {
				o.vehicle(&config)
			}
			r.agvs[spec.ID] = &agv{Vehicle: vdatest.New(config), granted: map[[2]int64][]messages.Piece{}, ended: map[[2]int64]bool{}}
			return r.agvs[spec.ID].Vehicle
		}
		c.Replace[edge.Controller+spec.ID] = func(boot int64, _ func(simulator.Sample)) messages.Node {
			config := vda5050.Config{Vehicle: spec.ID, Boot: boot, Manufacturer: vdatest.Manufacturer, Serial: spec.ID, Work: vda5050.Action{Type: "work"}}
			fitBridge(t, &config, r.agvs[spec.ID].Vehicle)
			if o.bridge != nil {
				o.bridge(&config)
			}
			bridge, err := vda5050.New(config)
			if err != nil {
				t.Fatal(err)
			}
			return &muted{Bridge: bridge}
		}
	}
	if r.Fleet, err = sim.New(t.Context(), c); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if r.Close(); t.Failed() {
			t.Logf("seed %d:\n%s", o.seed, regexp.MustCompile(`.*dropped messages.*\n`).ReplaceAll(r.log.Bytes(), nil))
		}
	})
	return r
}

// fitBridge sets what a user would for a vehicle.
func fitBridge(t *testing.T, c *vda5050.Config, v *vdatest.Vehicle) {
	if v.NoPosition || v.Client == vdatest.Isaac {
		c.MapID = vdatest.MapID
	}
	if v.Limits.PositionsOnly { // it takes no description, by which the tests know its work
		named := map[string]string{"task": "{task}"}
		c.Work.Parameters, c.Pick.Parameters, c.Drop.Parameters = named, named, named
	}
	if v.Client == "" {
		c.Prefix = v.Prefix
		return
	}
	var err error
	if c.Profile, err = vdafile.LoadProfile(v.Client); err != nil {
		t.Fatal(err)
	}
}

// twinBoot is the second bridge's boot id, as its orders and actions give it.
const twinBoot = "7717:"

func (r *rig) addBridge(id string) {
	bridge, err := vda5050.New(vda5050.Config{Vehicle: id, Boot: 0x7717, Manufacturer: vdatest.Manufacturer, Serial: id})
	if err == nil {
		r.twin, err = runner.Attach(runner.Config{Name: edge.Controller + id, Fleet: "main", Node: bridge, Conn: r.Conn(), Observer: r})
	}
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) Worked(string, string, time.Duration) {}

// Stepped follows what the nodes send.
func (r *rig) Stepped(report *runner.Report) {
	for _, e := range report.Output.Messages {
		a := r.agvs[e.ID]
		switch m := e.Body.(type) {
		case *messages.Foreign:
			if strings.HasPrefix(report.Node, edge.Controller) {
				r.sent = append(r.sent, e)
			} else {
				r.told = append(r.told, e)
			}
		case *messages.Region:
			if key := [2]int64{m.Epoch, m.Lease}; a != nil && !m.Halt {
				a.region, a.granted[key] = *m, append(a.granted[key][:m.First], m.Pieces...)
			}
		case *messages.State:
			if a != nil {
				a.hear(m)
			}
		}
	}
}

// hear frees what a coordinator could free on a state.
func (a *agv) hear(m *messages.State) {
	if m.Status == messages.Standby {
		return
	}
	if a.state = *m; m.Alarm != "" && !slices.Contains(a.alarms, m.Alarm) {
		a.alarms = append(a.alarms, m.Alarm)
	}
	key := [2]int64{m.Region.Epoch, m.Lease}
	pieces := a.granted[key]
	if a.standing = m.Standing; m.Standing {
		a.held, a.pushed = []geom.Core{geom.CoreOf(m.Position.Geom())}, a.pushed && m.Position.Geom().Dist(a.Position) > a.Spec.Tracking
		a.ended[key] = true
	} else if pieces != nil && !a.ended[key] {
		a.held = nil
		for _, p := range pieces[m.Passed:] {
			a.held = append(a.held, p.Path().Core)
		}
	}
}

func (a *agv) check() error {
	if a.held == nil || a.pushed || a.unchecked {
		return nil
	}
	if a.standing && (a.Velocity != geom.Vec{} && a.Position.Dist(a.held[0].A) > a.Spec.Tracking || len(a.Base()) > 1) {
		return fmt.Errorf("%s is reported standing, and is on its way", a.Spec.ID)
	}
	for _, p := range append(a.Base(), a.Position) {
		least, room := math.Inf(1), a.Spec.Tracking+0.001
		if a.NoPosition && p == a.Position {
			room = a.Spec.Tracking + a.Spec.Margin // its place is known only to within a node's deviation
		}
		for i := range a.held {
			least = min(least, a.held[i].Nearest(a.InSite(p)).Dist(a.InSite(p)))
		}
		if least > room {
			return fmt.Errorf("%s is at %v or may drive there, %.3f m from what it holds", a.Spec.ID, p, least)
		}
	}
	return nil
}

// until steps the fleet until something holds, for at most so many seconds.
func (r *rig) until(seconds float64, what string, holds func() bool) {
	r.t.Helper()
	for deadline := r.Now() + seconds; !holds(); {
		if r.Now() > deadline {
			for _, a := range r.agvs {
				r.t.Log(r.describe(a))
			}
			r.t.Fatalf("at %.1f s, still waiting for: %s", r.Now(), what)
		}
		if err := r.Step(); err != nil {
			r.t.Fatal(err)
		}
		if r.twin != nil {
			if _, err := r.twin.Step(r.Now()); err != nil {
				r.t.Fatal(err)
			}
		}
		for _, a := range r.agvs {
			if err := a.check(); err != nil {
				r.t.Fatalf("at %.1f s, %v; %s", r.Now(), err, r.describe(a))
			}
		}
	}
}

// describe tells what last passed between a vehicle, its bridge and the coordinator.
func (r *rig) describe(a *agv) string {
	text := fmt.Sprintf("%s is at %v with the base %v\nstate %+v\nregion %+v", a.Spec.ID, a.Position, a.Base(), a.state, a.region)
	for _, all := range [][]messages.Envelope{r.sent, r.told} {
		own := slices.DeleteFunc(slices.Clone(all), func(e messages.Envelope) bool { return !strings.HasPrefix(e.ID, a.Topic("")) })
		for _, e := range own[max(0, len(own)-3):] {
			text += fmt.Sprintf("\n%s", e.Body.(*messages.Foreign).Data)
		}
	}
	return text
}

func (r *rig) run(seconds float64) {
	r.t.Helper()
	end := r.Now() + seconds
	r.until(seconds+1, "time to pass", func() bool { return r.Now() >= end-1e-9 })
}

// end runs the job to its end, after which each strict vehicle has been sent
// nothing malformed and has finished no work twice.
func (r *rig) end() *messages.Job {
	r.t.Helper()
	r.run(2) // a job that ended for a breakdown goes on once that is mended
	r.until(600, "the end of the job", r.Ended)
	var done []string
	for id, a := range r.agvs {
		if done = append(done, a.Done...); a.Malformed != nil && a.Unable == "" {
			r.t.Errorf("%s was sent malformed messages: %q", id, a.Malformed)
		}
	}
	if slices.Sort(done); len(slices.Compact(slices.Clone(done))) != len(done) {
		r.t.Errorf("work was done twice: %q", done)
	}
	return r.Outcome().Job
}

// finish is end for a job that must be done, with every strict vehicle home.
func (r *rig) finish() *messages.Job {
	r.t.Helper()
	job := r.end()
	if job.Status != messages.JobDone {
		r.t.Fatalf("the job is %s: %+v", job.Status, job.Unfinished)
	}
	for _, task := range job.Tasks {
		if a := r.agvs[task.Vehicle]; a != nil && !slices.Contains(a.Done, "work "+task.ID) && !slices.Contains(a.Done, "drop "+task.ID) {
			r.t.Errorf("%s counts as done by %s, which did only %q", task.ID, task.Vehicle, a.Done)
		}
	}
	for id, a := range r.agvs {
		if a.Position.Dist(a.Spec.Bay) > a.Spec.Tolerance+a.Spec.Margin {
			r.t.Errorf("%s ends at %v, and not in its bay", id, a.Position)
		}
	}
	return job
}

// ask sends an operator's request, often enough for any network of these tests.
func (r *rig) ask(request messages.Request) {
	r.asked++
	for range 20 {
		if err := r.Conn().Publish(broker.Message{Topic: messages.RequestTopic.Path("main", fmt.Sprint(r.asked)), Payload: messages.Encode(&request)}); err != nil {
			r.t.Fatal(err)
		}
	}
}

// restart kills a node, and starts it again some seconds later.
func (r *rig) restart(name string, seconds float64) {
	r.t.Helper()
	for _, down := range []bool{true, false} {
		if err := r.Down(name, down); err != nil {
			r.t.Fatal(err)
		}
		if down {
			r.run(seconds)
		}
	}
}

// count returns how many messages to the vehicles hold a text.
func (r *rig) count(text string) (n int) {
	for _, e := range r.sent {
		if bytes.Contains(e.Body.(*messages.Foreign).Data, []byte(text)) {
			n++
		}
	}
	return n
}

// shows waits for a bridge to report a status, with an alarm that holds a text.
func (r *rig) shows(a *agv, seconds float64, status, alarm string) {
	r.t.Helper()
	r.until(seconds, fmt.Sprintf("%s with the alarm %q", status, alarm), func() bool {
		return (status == "" || a.state.Status == status) && strings.Contains(a.state.Alarm, alarm)
	})
}

func (r *rig) atSpeed(a *agv) {
	r.t.Helper()
	r.until(60, "a vehicle at speed", func() bool { return a.Velocity.Len() > 0.8*a.Spec.MaxSpeed.Least() })
}
