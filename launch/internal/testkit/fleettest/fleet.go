package fleettest

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
)

// Config says which fleet a test runs, and where.
type Config struct {
	Scenario string // the file
	Speed    float64
	Brokers  []string // URLs; they need not be up yet
	Name     string   // empty for "main"
}

// Fleet starts one fleet's processes, and listens to what they say.
type Fleet struct {
	Config
	// Site is the scenario as read. A test that adds tasks appends them here.
	Site *scenario.Scenario
	// BeforeJudging, if set, fetches traces that are written elsewhere.
	BeforeJudging func()

	t     testing.TB
	dir   string
	began time.Time

	mu     sync.Mutex
	latest map[string]messages.Payload // by topic
	// lead is by how much the fleet's time is ahead of each drive's clock: the
	// least that any message showed, which is too much by that message's delay.
	lead     map[life]float64
	odometry map[string][]*messages.Odometry
	traces   map[string]string
}

// life is one run of a drive's clock. boot is 0 for a simulator, which runs once.
type life struct {
	vehicle string
	boot    int64
}

// New begins to listen to a fleet.
func New(t testing.TB, c Config) *Fleet {
	t.Helper()
	site, err := scenario.Load(c.Scenario)
	if err != nil {
		t.Fatal(err)
	}
	if c.Name == "" {
		c.Name = "main"
	}
	f := &Fleet{
		Config: c, Site: site, t: t, dir: t.TempDir(), began: time.Now(), latest: map[string]messages.Payload{},
		lead: map[life]float64{}, odometry: map[string][]*messages.Odometry{}, traces: map[string]string{},
	}
	f.Listen(c.Brokers...)
	return f
}

// Listen also listens on another broker, such as one on board.
func (f *Fleet) Listen(urls ...string) {
	f.t.Helper()
	f.ListenAs(broker.RemoteConfig{URLs: urls})
}

// ListenAs is Listen with a login.
func (f *Fleet) ListenAs(config broker.RemoteConfig) {
	f.t.Helper()
	bus, err := broker.NewRemote(config)
	if err != nil {
		f.t.Fatal(err)
	}
	conn, err := bus.Connect("fleettest")
	if err == nil {
		f.t.Cleanup(func() { conn.Close() })
		err = conn.Subscribe("takt/"+messages.Level(f.Name)+"/#", 0, f.hear)
	}
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *Fleet) hear(m broker.Message) {
	now := time.Since(f.began).Seconds() * f.Speed
	_, topic, id, ours := messages.Parse(m.Topic)
	if !ours {
		return
	}
	body, err := messages.Decode(topic, m.Payload)
	if err != nil {
		return
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.latest[m.Topic] = body
	compare := func(drive life, time float64) {
		if lead, known := f.lead[drive]; !known || now-time < lead {
			f.lead[drive] = now - time
		}
	}
	switch m := body.(type) {
	case *messages.State:
		if m.Located {
			compare(life{id, 0}, m.Time)
		}
	case *messages.Odometry:
		compare(life{id, m.Boot}, m.Time)
		f.odometry[id] = append(f.odometry[id], m)
	}
}

// Latest returns the last message of a topic, or an empty one.
func Latest[M any](f *Fleet, topic *messages.Topic, id string) *M {
	f.mu.Lock()
	defer f.mu.Unlock()
	if m, ok := any(f.latest[topic.Path(f.Name, id)]).(*M); ok {
		return m
	}
	return new(M)
}

// Job returns the planner's last account.
func (f *Fleet) Job() *messages.Job { return Latest[messages.Job](f, messages.JobTopic, "") }

// State returns a controller's last report.
func (f *Fleet) State(vehicle string) *messages.State {
	return Latest[messages.State](f, messages.StateTopic, vehicle)
}

// Odometry returns a drive's last report.
func (f *Fleet) Odometry(vehicle string) *messages.Odometry {
	return Latest[messages.Odometry](f, messages.OdometryTopic, vehicle)
}

// Underway waits until a vehicle moves at a third of its top speed.
func (f *Fleet) Underway(vehicle string) {
	f.t.Helper()
	spec := f.Site.Vehicles[f.index(vehicle)]
	Await(f.t, vehicle+" is under way", func() bool { return f.State(vehicle).Velocity.Geom().Len() > spec.MaxSpeed.Least()/3 })
}

// Flags returns the flags that place a node or a driver in this fleet, and then more.
func (f *Fleet) Flags(more ...string) []string {
	flags := []string{"--fleet", f.Name, "--speed", fmt.Sprint(f.Speed)}
	if !slices.Contains(more, "--broker") && !slices.Contains(more, "--listen") {
		flags = append(flags, "--broker", strings.Join(f.Brokers, ","))
	}
	return append(flags, more...)
}

// Node starts a takt command in this fleet.
func (f *Fleet) Node(command string, args ...string) *Process {
	f.t.Helper()
	return Takt(f.t, append([]string{command}, f.Flags(args...)...)...)
}

// Simulator starts a vehicle's simulator, with a trace.
func (f *Fleet) Simulator(vehicle string, args ...string) *Process {
	f.t.Helper()
	return f.Node("simulator", append(args, "--vehicle", vehicle, "--trace", f.Trace(vehicle))...)
}

// Vehicles starts a controller and a simulator for each vehicle but those named.
func (f *Fleet) Vehicles(but ...string) {
	f.t.Helper()
	for _, v := range f.Site.Vehicles {
		if !slices.Contains(but, v.ID) {
			f.Node("controller", "--vehicle", v.ID)
			f.Simulator(v.ID)
		}
	}
}

// Trace returns the path of a trace that Finish will read.
func (f *Fleet) Trace(name string) string {
	f.traces[name] = filepath.Join(f.dir, messages.Level(name)+".csv")
	return f.traces[name]
}

// Finish waits until the planner says that all tasks are done, and then has the
// true poses show that, and that nothing touched.
func (f *Fleet) Finish() {
	f.t.Helper()
	var job *messages.Job
	f.t.Cleanup(func() {
		if f.t.Failed() {
			f.t.Logf("the job: %+v", job)
			for _, v := range f.Site.Vehicles {
				f.t.Logf("%s: %+v", v.ID, f.State(v.ID))
			}
		}
	})
	Await(f.t, "the job is done", func() bool {
		job = f.Job()
		return job.Status == messages.JobDone && job.Counts.Done >= int64(len(f.Site.Tasks))
	})
	if job.Counts.Done != int64(len(f.Site.Tasks)) {
		f.t.Errorf("the planner counts %d tasks as done, of %d", job.Counts.Done, len(f.Site.Tasks))
	}
	if f.BeforeJudging != nil {
		f.BeforeJudging()
	}
	gap, err := judge(f.Site, f.tracks())
	if err != nil {
		f.t.Fatal(err)
	}
	f.t.Logf("fleet %s: %d tasks done in %.1f s; bodies stayed %.2f m apart", f.Name, job.Counts.Done, job.Makespan, gap)
}

// tracks returns each vehicle's true poses in the fleet's time: from a trace,
// or else from the odometry of a driver, which has no noise.
func (f *Fleet) tracks() []track {
	f.t.Helper()
	tracks := make([]track, len(f.Site.Vehicles))
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, name := range slices.Sorted(maps.Keys(f.traces)) {
		text, err := os.ReadFile(f.traces[name])
		if err == nil {
			err = readTrace(string(text), func(vehicle string, p pose) {
				p.time += f.lead[life{vehicle, 0}]
				tracks[f.index(vehicle)] = append(tracks[f.index(vehicle)], p)
			})
		}
		if err != nil {
			f.t.Fatal(err)
		}
	}
	for i, v := range f.Site.Vehicles {
		if _, heard := f.lead[life{v.ID, 0}]; !heard {
			f.t.Fatalf("%s was never heard, so its clock is not known", v.ID)
		}
		if len(tracks[i]) > 0 {
			continue
		}
		for _, m := range f.odometry[v.ID] {
			p := pose{time: m.Time + f.lead[life{v.ID, m.Boot}], position: m.Position.Geom(), heading: m.Heading}
			if m.Work.Running() || m.Work.Carrying() {
				p.task = m.Work.Task
			}
			tracks[i] = append(tracks[i], p)
		}
	}
	return tracks
}

func (f *Fleet) index(vehicle string) int {
	for i, v := range f.Site.Vehicles {
		if v.ID == vehicle {
			return i
		}
	}
	f.t.Fatalf("the scenario has no vehicle %q", vehicle)
	return -1
}

// Takt starts a takt command.
func Takt(t testing.TB, args ...string) *Process {
	t.Helper()
	return Start(t, Program(t, "launch/takt"), args...)
}
