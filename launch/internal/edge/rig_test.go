package edge

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/store/history"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/controller"
	"github.com/takt-fleet/takt/nodes/simulator"
)

const hall = `
site:
  size: [20, 10]
  places: [{id: store, at: [5, 8]}]
  obstacles: []
vehicles:
  - {id: a, bay: [2, 2], radius: 0.3, max_speed: 2, max_accel: 2}
  - {id: b, bay: [6, 2], radius: 0.3, max_speed: 2, max_accel: 2}
`

// rig steps an edge on a data folder, and its vehicles, in simulated time.
type rig struct {
	t        *testing.T
	data     Data
	bus      broker.Bus
	operator broker.Conn
	now      float64
	requests int

	open func(Config) (*Edge, error) // in place of opening the data folder, if not nil

	edge     *Edge
	conns    []broker.Conn
	hosts    []*runner.Host
	vehicles []*runner.Host
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newRig(t *testing.T) *rig {
	folder := t.TempDir()
	r := &rig{t: t, bus: broker.NewMemory(), data: Data{Folder: filepath.Join(folder, "data"), Source: filepath.Join(folder, "hall.yaml"), Speed: 1}}
	must(t, os.WriteFile(r.data.Source, []byte(hall), 0o600))
	r.operator = r.connect()
	r.start(nil)
	t.Cleanup(r.stop)
	return r
}

func (r *rig) connect() broker.Conn {
	conn, err := r.bus.Connect("test")
	must(r.t, err)
	return conn
}

func (r *rig) attach(node runner.Config) (*runner.Host, broker.Conn) {
	node.Fleet = "main"
	node.Conn = r.connect()
	host, err := runner.Attach(node)
	must(r.t, err)
	return host, node.Conn
}

// start starts the edge. adjust, if not nil, may change how the planner is run.
func (r *rig) start(adjust func(*runner.Config)) {
	r.t.Helper()
	s, err := scenario.Load(r.data.Source)
	must(r.t, err)
	if r.open != nil {
		r.edge, err = r.open(Config{Scenario: s})
	} else {
		r.edge, err = Config{Scenario: s}.Open(r.t.Context(), "main", r.data, []string{Planner, Coordinator})
	}
	must(r.t, err)
	if adjust != nil {
		adjust(&r.edge.Nodes[0])
	}
	for _, node := range r.edge.Nodes {
		host, conn := r.attach(node)
		r.hosts = append(r.hosts, host)
		r.conns = append(r.conns, conn)
	}
}

func (r *rig) stop() {
	for _, conn := range r.conns {
		conn.Close()
	}
	r.conns = nil
	r.hosts = nil
	r.edge.Close()
}

func (r *rig) restart() {
	r.stop()
	r.start(nil)
}

func (r *rig) addVehicles(ids ...string) {
	for _, id := range ids {
		drive, _ := r.attach(runner.Config{Node: simulator.New(simulator.Config{ID: id, Boot: runner.NewBoot()})})
		control, _ := r.attach(runner.Config{Node: controller.New(id, runner.NewBoot())})
		r.vehicles = append(r.vehicles, drive, control)
	}
}

func (r *rig) step() error {
	r.now += 0.1
	for _, host := range append(r.vehicles[:len(r.vehicles):len(r.vehicles)], r.hosts...) {
		out, err := host.Step(r.now)
		if err != nil {
			return err
		}
		for _, job := range out.Jobs {
			host.Work(job)()
		}
	}
	return nil
}

func (r *rig) until(what string, holds func() bool) {
	r.t.Helper()
	for deadline := r.now + 120; !holds(); must(r.t, r.step()) {
		if r.now > deadline {
			r.t.Fatal("it never came about that", what)
		}
	}
}

// send publishes a request in JSON, and returns where its answer will be.
func (r *rig) send(id, request string) **messages.Answer {
	answer := new(*messages.Answer)
	must(r.t, r.operator.Subscribe(messages.AnswerTopic.Path("main", id), 1, func(m broker.Message) {
		must(r.t, json.Unmarshal(m.Payload, answer))
	}))
	must(r.t, r.operator.Publish(broker.Message{Topic: messages.RequestTopic.Path("main", id), Payload: []byte(request)}))
	return answer
}

func (r *rig) askAs(id, request string) messages.Answer {
	r.t.Helper()
	answer := r.send(id, request)
	r.until("the request is answered", func() bool { return *answer != nil })
	return **answer
}

func (r *rig) ask(request string) messages.Answer {
	r.t.Helper()
	r.requests++
	return r.askAs(fmt.Sprint("request-", r.requests), request)
}

func (r *rig) do(request string) {
	r.t.Helper()
	if answer := r.ask(request); !answer.Accepted {
		r.t.Fatalf("%.200s: %s", request, answer.Reason)
	}
}

func order(id, rest string) string {
	return fmt.Sprintf(`{"action": "add", "tasks": [{"id": %q, %s}]}`, id, rest)
}

// change returns a request for the hall with texts replaced, which are given in pairs.
func change(dryRun bool, replacements ...string) string {
	site := &messages.SiteChange{Scenario: strings.NewReplacer(replacements...).Replace(hall), DryRun: dryRun}
	text, _ := json.Marshal(messages.Request{Action: messages.ApplySite, Site: site})
	return string(text)
}

func (r *rig) state(id string) string {
	past, err := r.edge.Recorder.History().Task(id)
	if must(r.t, err); past == nil {
		return "unknown"
	}
	return past.Status.State
}

func (r *rig) finish(id string) {
	r.t.Helper()
	r.until(id+" is done", func() bool { return r.state(id) == messages.TaskDone })
}

// events returns what has happened, as the history has it.
func (r *rig) events(q history.Query) string {
	q.Limit = 1000
	page, _, err := r.edge.Recorder.History().Events(q)
	must(r.t, err)
	var whats []string
	for _, e := range page {
		whats = append(whats, e.What)
	}
	return strings.Join(whats, " ")
}
