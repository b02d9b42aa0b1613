package api

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/serve/web"
	"github.com/takt-fleet/takt/launch/internal/store/history"
	"github.com/takt-fleet/takt/launch/internal/users"
)

const (
	hall = `
site: {size: [20, 10], places: [{id: store, at: [5, 8]}, {id: press, at: [9, 8], heading: 0}, {id: plug, at: [2, 6], charger: true}], doors: [{id: gate, line: [[18, 0], [18, 2]]}]}
vehicles: [{id: v, bay: [2, 2], radius: 0.3, max_speed: 2, max_accel: 2, battery: {runtime: 7200, charge_time: 600}}]
`
	password = "a long password"
)

// rig is an edge without vehicles, behind a real port.
type rig struct {
	t      testing.TB
	url    string
	past   *history.History
	header http.Header // is added to each request
	user   string
}

type rigConfig struct {
	folder    string // empty for a new one
	usersFile string // empty for no users
	temporary bool   // the API has a history of its own, as in a monitor
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// start runs an edge until stop is called, or the test ends.
func start(t testing.TB, config rigConfig) (r *rig, stop func()) {
	if config.folder == "" {
		config.folder = t.TempDir()
	}
	source := filepath.Join(config.folder, "hall.yaml")
	must(t, os.WriteFile(source, []byte(hall), 0o600))
	s, err := scenario.Load(source)
	must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	data := edge.Data{Folder: config.folder, Source: source, Speed: 1}
	e, err := edge.Config{Scenario: s}.Open(ctx, "main", data, []string{edge.Planner, edge.Coordinator})
	must(t, err)
	recorder := e.Recorder
	if config.temporary {
		past, err := history.OpenTemporary(history.Config{})
		must(t, err)
		t.Cleanup(func() { past.Close() })
		recorder, err = history.NewRecorder(past, 1)
		must(t, err)
	}
	bus, follower, log := broker.NewMemory(), NewFollower(recorder), slog.New(slog.DiscardHandler)
	var running sync.WaitGroup
	for _, node := range append(e.Nodes, runner.Config{Fleet: "main", Node: follower}) {
		node.Conn, err = bus.Connect("test")
		must(t, err)
		host, err := runner.Attach(node)
		must(t, err)
		running.Go(func() {
			const speed = 10 // the nodes first listen for others, which need not take long
			if err := host.Run(ctx, runner.LastingClock(speed), s.Tick); err != nil {
				t.Error(err)
			}
		})
	}
	port := web.Config{Address: "127.0.0.1:0", Fleet: "main", Log: log, Metrics: http.NotFoundHandler()}
	port.API = Handler(Config{Fleet: "main", Bus: bus, Follower: follower, Backup: e.Backup, Log: log})
	if config.usersFile != "" {
		port.Logins, err = users.Open(config.usersFile, nil)
		must(t, err)
	}
	server, err := web.Listen(port)
	must(t, err)
	stop = sync.OnceFunc(func() {
		server.Close()
		cancel()
		running.Wait()
		e.Close()
	})
	t.Cleanup(stop)
	return &rig{t: t, url: server.URL() + Root, past: recorder.History(), header: http.Header{}}, stop
}

// open sends a GET or, with a body, a POST.
func (r *rig) open(path, body string) *http.Response {
	r.t.Helper()
	method := http.MethodGet
	if body != "" {
		method = http.MethodPost
	}
	request, err := http.NewRequestWithContext(r.t.Context(), method, r.url+path, strings.NewReader(body))
	must(r.t, err)
	request.Header.Set("Content-Type", "application/json")
	for name, values := range r.header {
		request.Header[name] = values
	}
	if r.user != "" {
		request.SetBasicAuth(r.user, password)
	}
	response, err := http.DefaultTransport.RoundTrip(request)
	must(r.t, err)
	return response
}

// expect checks the status of an answer and a text within it, and returns its body.
func (r *rig) expect(path, body string, status int, text string) []byte {
	r.t.Helper()
	response := r.open(path, body)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != status || !bytes.Contains(answer, []byte(text)) {
		r.t.Errorf("%s %.200s: %d %.500s; want %d and %q (%v)", path, body, response.StatusCode, answer, status, text, err)
	}
	return answer
}

// description judges JSON by the OpenAPI description, as it is served.
type description struct {
	t        *testing.T
	compiler *jsonschema.Compiler
}

func newDescription(t *testing.T, text []byte) description {
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	must(t, err)
	// Clients must bear new keys, so the description allows them. This test does not.
	for _, schema := range document.(object)["components"].(object)["schemas"].(object) {
		schema.(object)["additionalProperties"] = false
	}
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	must(t, compiler.AddResource("api.json", document))
	return description{t, compiler}
}

// check holds text to the schema at a part of a route's description.
func (d description) check(r *route, part string, text []byte) {
	d.t.Helper()
	path := strings.NewReplacer("/", "~1", "{", "%7B", "}", "%7D").Replace("/" + r.path)
	schema, err := d.compiler.Compile("api.json#/paths/" + path + "/" + strings.ToLower(r.method) + "/" + part + "/content/application~1json/schema")
	must(d.t, err)
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	must(d.t, err)
	if err := schema.Validate(value); err != nil {
		d.t.Errorf("%s %s, %s: %s: %v", r.method, r.path, part, text, err)
	}
}

func (d description) checkAnswer(r *route, status int, text []byte) {
	d.t.Helper()
	d.check(r, "responses/"+strconv.Itoa(status), text)
}

func decode[T any](t testing.TB, text []byte) (value T) {
	t.Helper()
	must(t, json.Unmarshal(text, &value))
	return value
}
