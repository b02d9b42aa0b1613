package dashboard

import (
	"encoding/json"
	"errors"
	"log/slog"
	"math"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/serve/web"
	"github.com/takt-fleet/takt/launch/internal/sim"
	"github.com/takt-fleet/takt/launch/internal/users"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/simulator"
)

const markup = `<img src=x onerror=alert(1)>`

const yard = `
site: {size: [20, 10], obstacles: [{box: [[9, 0], [11, 3]]}]}
vehicles:
  - {id: cart, bay: [2, 2], radius: 0.3, max_speed: 2, max_accel: 2}
  - {id: "</script>", bay: [2, 8], radius: 0.3, max_speed: 2, max_accel: 2}
tasks:
  - {id: "` + markup + `", at: [6, 5], work: 3}
  - {id: far, at: [16, 2], work: 3}
`

// watched is a fleet in lock-step, with a feed.
type watched struct {
	*sim.Fleet
	feed  *Feed
	host  *runner.Host
	bus   broker.Bus
	truth map[int][]simulator.Sample // by tick
}

func watchYard(t *testing.T) *watched {
	s, err := scenario.Parse("yard.yaml", []byte(yard))
	if err != nil {
		t.Fatal(err)
	}
	w := &watched{feed: NewFeed(true), bus: broker.NewMemory(), truth: map[int][]simulator.Sample{}}
	w.Fleet, err = sim.New(t.Context(), sim.Config{Scenario: s, Seed: 1, Bus: w.bus, OnTick: func(time float64, samples []simulator.Sample) {
		w.truth[int(math.Round(time*10))] = append([]simulator.Sample(nil), samples...)
	}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { w.Close() })
	if w.host, err = runner.Attach(runner.Config{Name: "monitor", Fleet: "main", Node: w.feed, Conn: w.Conn()}); err != nil {
		t.Fatal(err)
	}
	return w
}

func (w *watched) stepUntil(t *testing.T, enough func() bool) {
	for !enough() {
		now := w.Now()
		if err := w.Step(); err != nil {
			t.Fatal(err)
		}
		if _, err := w.host.Step(now); err != nil {
			t.Fatal(err)
		}
	}
}

func readReport(t *testing.T, feed *Feed) (page string, data report) {
	var out strings.Builder
	if err := feed.WriteReport(&out); err != nil {
		t.Fatal(err)
	}
	_, text, _ := strings.Cut(out.String(), `id="report">`)
	text, _, _ = strings.Cut(text, "</script>")
	if err := json.Unmarshal([]byte(text), &data); err != nil {
		t.Fatal(err)
	}
	return out.String(), data
}

func TestTheReportReplaysTheTruthAndNeedsNothingElse(t *testing.T) {
	w := watchYard(t)
	w.stepUntil(t, func() bool { return w.Ended() || w.Now() > 200 })
	job := w.Outcome().Job
	w.feed.End(job, nil)
	page, data := readReport(t, w.feed)
	if strings.Contains(page, "<img") || data.Tasks[0].Task.ID != markup {
		t.Error("a task's name has not stayed text")
	}
	if link := regexp.MustCompile(`(src|href)="[^d][^"]*"|url\(|@import`).FindString(page); link != "" {
		t.Error("the report needs", link)
	}
	if data.Job.Status != messages.JobDone || data.Job.Makespan != job.Makespan || float64(len(data.Frames)) < job.Makespan/finestReplay {
		t.Errorf("%d frames of the job %+v", len(data.Frames), data.Job)
	}
	for _, f := range data.Frames {
		for v, truth := range w.truth[int(math.Round(f.Time*10))] {
			if x, y := float64(f.Poses[4*v])/100, float64(f.Poses[4*v+1])/100; math.Hypot(x-truth.Position.X, y-truth.Position.Y) > 0.01 {
				t.Fatalf("at %v s vehicle %d is shown at %v, %v and was at %v", f.Time, v, x, y, truth.Position)
			}
		}
	}
	if worked := data.Vehicles[0].Spent.Working + data.Vehicles[1].Spent.Working; math.Abs(worked-6) > 0.5 {
		t.Errorf("6 s of work show as %v", worked)
	}
}

func TestTheReportOfAFailedRunSaysWhy(t *testing.T) {
	w := watchYard(t)
	w.stepUntil(t, func() bool { return w.Now() > 2 })
	w.feed.End(w.Outcome().Job, errors.New("two vehicles have touched"))
	if _, data := readReport(t, w.feed); len(data.Log) != 1 || !strings.Contains(data.Log[0].Text, "have touched") {
		t.Errorf("its alarms are %+v", data.Log)
	}
}

func TestALongRunGetsFewerFramesAndKeepsBothEnds(t *testing.T) {
	feed := NewFeed(true)
	if feed.WriteReport(new(strings.Builder)) == nil {
		t.Error("there is a report of nothing")
	}
	feed.Begin(&messages.Site{Tick: 0.2, Vehicles: []messages.Vehicle{{ID: "cart"}}})
	const end = 3 * maxFrames * finestReplay
	for now := 0.0; now < end; now += 0.2 {
		feed.Step(now, nil, new(messages.Output))
	}
	feed.End(nil, nil)
	_, data := readReport(t, feed)
	if n := len(data.Frames); n > maxFrames || n < maxFrames/2 || data.Frames[0].Time != 0 || data.Frames[n-1].Time < end-0.3 {
		t.Errorf("%d frames, from %v to %v s", n, data.Frames[0].Time, data.Frames[n-1].Time)
	}
}

func TestActionsReachThePlannerOnlyFromOperators(t *testing.T) {
	w := watchYard(t)
	file := filepath.Join(t.TempDir(), "users.json")
	for _, role := range []users.Role{users.Operator, users.Monitor} {
		if err := users.Add(file, users.User{Name: string(role), Role: role}, "long enough", false); err != nil {
			t.Fatal(err)
		}
	}
	logins, err := users.Open(file, nil)
	if err != nil {
		t.Fatal(err)
	}
	log := slog.New(slog.DiscardHandler)
	page := Handler(w.feed, w.bus, "main", func(string, string) {}, log)
	server, err := web.Listen(web.Config{Address: "127.0.0.1:0", Fleet: "main", Logins: logins, Log: log, Page: page, Metrics: page})
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	post := func(id, user, kind, body string, want int) (answer messages.Answer) {
		t.Helper()
		r, _ := http.NewRequest("POST", server.URL()+"/page/requests/"+id, strings.NewReader(body))
		r.SetBasicAuth(user, "long enough")
		r.Header.Set("Content-Type", kind)
		status := make(chan int, 1)
		go func() {
			response, err := http.DefaultClient.Do(r)
			if err != nil {
				status <- 0
				return
			}
			defer response.Body.Close()
			_ = json.NewDecoder(response.Body).Decode(&answer)
			status <- response.StatusCode
		}()
		if w.stepUntil(t, func() bool { return len(status) > 0 }); <-status != want {
			t.Errorf("%s as %s: not %d", body, user, want)
		}
		return answer
	}
	const add, asJSON = `{"action": "add", "tasks": [{"id": "new", "at": [5, 8], "work": 1}]}`, "application/json"
	post("1", "monitor", asJSON, add, 403)
	post("2", "operator", "text/plain", add, 415)
	post("3", "operator", asJSON, `{"action": "dance"}`, 400)
	post("4", "operator", asJSON, `{"action": "pause", "vehicel": "cart"}`, 400) // would pause all
	post("5", "operator", asJSON, strings.Replace(add, "new", `a\nb`, 1), 400)
	for range 2 { // sent again, it counts once
		if answer := post("6", "operator", asJSON, add, 200); !answer.Accepted {
			t.Error("refused:", answer.Reason)
		}
	}
	if answer := post("7", "operator", asJSON, add, 200); answer.Accepted || !strings.Contains(answer.Reason, "already") {
		t.Errorf("got %+v", answer)
	}
	w.feed.End(nil, nil)
	post("8", "operator", asJSON, `{"action": "pause"}`, 409)
}

// stuckBrowser never takes what it is sent.
type stuckBrowser struct {
	http.ResponseWriter
	writing, release chan struct{}
}

func (b stuckBrowser) Write([]byte) (int, error) {
	close(b.writing)
	<-b.release
	return 0, http.ErrHandlerTimeout
}

func TestAStuckBrowserHoldsUpNeitherTheFleetNorOthers(t *testing.T) {
	w := watchYard(t)
	page := Handler(w.feed, w.bus, "main", func(string, string) {}, slog.New(slog.DiscardHandler))
	stuck := stuckBrowser{httptest.NewRecorder(), make(chan struct{}), make(chan struct{})}
	defer close(stuck.release)
	go page.ServeHTTP(stuck, httptest.NewRequest("GET", "/page/view", nil))
	<-stuck.writing
	w.stepUntil(t, func() bool { return w.Now() > 3 })

	response := httptest.NewRecorder()
	page.ServeHTTP(response, httptest.NewRequest("GET", "/page/view?boot=earlier&since=20", nil))
	var u update
	if err := json.Unmarshal(response.Body.Bytes(), &u); err != nil || u.Time < 2.9 || !u.Whole {
		t.Errorf("a browser that knew an earlier process gets %s", response.Body)
	}
}
