package api

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/takt-fleet/takt/launch/internal/store/history"
	"github.com/takt-fleet/takt/launch/internal/users"
)

// use is a call to a route that an operator gets the given status for, by default 200.
type use struct {
	id, body string
	status   int
}

// uses are in an order in which they work. A route that needs no id and no body may be left out.
var uses = map[string]use{
	"POST tasks":                {body: `{"id": "a/1 ü", "at": [4, 4], "work": {"v": 3}, "to": [6, 6]}`, status: 201},
	"POST task-lists":           {body: `{"tasks": [{"id": "b", "at": [4, 4]}, {"id": "c", "at": [5, 5]}]}`, status: 201},
	"GET tasks/{id}":            {id: "a%2F1%20%C3%BC"},
	"POST tasks/{id}/cancel":    {id: "b"},
	"POST tasks/{id}/retry":     {id: "b"},
	"POST tasks/{id}/change":    {id: "c", body: `{"priority": 3, "due": "2040-01-31T14:00:00Z"}`},
	"POST tasks/{id}/confirm":   {id: "c", status: 409}, // no vehicle is there; the manual's examples have one
	"POST vehicles/{id}/load":   {body: `{"load": "empty"}`},
	"POST areas":                {body: `{"id": "v", "box": [[10, 1], [12, 3]]}`},
	"POST devices/{id}/disable": {id: "gate"},
	"POST devices/{id}/enable":  {id: "gate"},
	"POST site":                 {body: fmt.Sprintf(`{"scenario": %q}`, strings.Replace(hall, "id: press", "id: mill", 1))},
}

func writeUsers(t *testing.T, list ...users.User) string {
	file := filepath.Join(t.TempDir(), "users.json")
	for _, u := range list {
		must(t, users.Add(file, u, password, false))
	}
	return file
}

func TestEveryRouteWithEveryRoleAnswersAsDescribed(t *testing.T) {
	t.Parallel()
	file := writeUsers(t,
		users.User{Name: "edge", Role: users.Edge}, users.User{Name: "operator", Role: users.Operator},
		users.User{Name: "monitor", Role: users.Monitor}, users.User{Name: "vehicle", Role: users.Vehicle, Vehicle: "v"},
		users.User{Name: "stranger", Role: users.Operator, Fleet: "other"})
	for _, user := range []string{"", "vehicle", "stranger", "monitor", "operator", "edge"} {
		r, stop := start(t, rigConfig{usersFile: file})
		r.user = "operator"
		described := newDescription(t, r.expect("openapi.json", "", 200, `"openapi":"3.1.0"`))
		if user == "monitor" {
			r.expect("tasks", uses["POST tasks"].body, 201, `"created_by":"operator"`)
		}
		r.user = user
		for _, route := range routes() {
			u := uses[route.method+" "+route.path]
			if route.method == http.MethodPost {
				u.body = cmp.Or(u.body, "{}")
				described.check(&route, "requestBody", []byte(u.body))
			}
			want := cmp.Or(u.status, 200)
			switch {
			case user == "":
				want = 401
			case user == "vehicle", user == "stranger":
				want = 403
			case user == "monitor" && (route.method == http.MethodPost || route.path == "backup"):
				want = 403
			}
			response := r.open(strings.Replace(route.path, "{id}", cmp.Or(u.id, "v"), 1), u.body)
			var answer []byte
			if kind := response.Header.Get("Content-Type"); kind != route.media {
				answer, _ = io.ReadAll(response.Body)
				described.checkAnswer(&route, response.StatusCode, answer)
			}
			if response.Body.Close(); response.StatusCode != want {
				t.Errorf("%q, %s %s: %d %s; want %d", user, route.method, route.path, response.StatusCode, answer, want)
			}
		}
		if user == "operator" {
			r.expect("history?kind=act&vehicle=v&search=park", "", 200, `"what":"park","vehicle":"v","user":"operator"`)
		}
		stop()
	}
}

func TestAnOrderCountsOnceHoweverOftenItIsSent(t *testing.T) {
	for _, temporary := range []bool{false, true} {
		t.Run(fmt.Sprint("temporary ", temporary), func(t *testing.T) {
			t.Parallel()
			r, _ := start(t, rigConfig{temporary: temporary})
			const order = `{"id": "a", "at": "store", "to": "press", "due": "2040-01-31T14:00:00Z", "params": {"x": 1, "y": 2}}`
			statuses := make([]int, 8)
			var senders sync.WaitGroup
			for i := range statuses {
				senders.Go(func() {
					response := r.open("tasks", order)
					response.Body.Close()
					statuses[i] = response.StatusCode
				})
			}
			senders.Wait()
			if slices.Sort(statuses); !slices.Equal(statuses, []int{200, 200, 200, 200, 200, 200, 200, 201}) {
				t.Error(statuses)
			}
			r.expect("tasks", strings.Replace(order, `"x": 1, "y": 2`, `"y": 2, "x": 1`, 1), 200, `"at_place":"store"`)
			r.expect("tasks", strings.Replace(order, "14:00", "15:00", 1), 409, `another task \"a\"`)
			r.expect("task-lists", `{"tasks": [`+order+`]}`, 200, "")
			r.expect("task-lists", `{"tasks": [`+order+`, {"id": "b", "at": "store"}]}`, 409, "")
			r.expect("tasks/b", "", 404, "")
		})
	}
}

func TestBadRequestsAreRefusedWithTheirCause(t *testing.T) {
	t.Parallel()
	r, _ := start(t, rigConfig{})
	for _, c := range []struct {
		path, body string
		status     int
		text       string
	}{
		{"tasks", `{"id": "a"`, 400, "not JSON"},
		{"tasks", `{"id": "a", "at": [4, 4]}, {"id": "b", "at": [4, 4]}`, 400, "not JSON"},
		{"tasks", "{\"id\": \"B\xfchne\", \"at\": [4, 4]}", 400, "not UTF-8"},
		{"tasks", `[]`, 400, "must be a JSON object"},
		{"tasks", `{"id": "a", "at": [4, 4], "colour": 1}`, 422, "unknown key: colour"},
		{"tasks", `{"id": "a", "stops": [{"at": [4, 4], "wrok": 1}]}`, 422, "stops.wrok"},
		{"tasks", `{"id": "a", "at": [4, 4], "work": -1}`, 422, "work"},
		{"tasks", `{"id": "a", "at": [4, 4], "priority": "high"}`, 422, "priority"},
		{"tasks", `{"id": "a"}`, 422, "at is missing"},
		{"tasks", `{"id": "a", "at": "nowhere"}`, 422, "nowhere"},
		{"tasks", `{"id": "a", "at": [4, 4], "vehicles": ["w"]}`, 422, `no vehicle or group \"w\"`},
		{"tasks", `{"id": "` + strings.Repeat("a", maxBody) + `"}`, 413, "longer than"},
		{"task-lists", `{"tasks": [{"id": "a", "at": [4, 4]}], "action": "pause"}`, 422, "action"},
		{"tasks/a/cancel", "\ufeff{}", 404, "no task"},
		{"vehicles/w/park", `{}`, 404, "no vehicle"},
		{"pause", `{"vehicle": "v"}`, 422, "vehicle"},
		{"vehicles/v/load", `{"load": 1}`, 422, "load must be text in quotes, and cannot be a JSON number"},
		{"vehicles/v/load", `{"laod": "empty"}`, 422, "unknown key: laod (did you mean load?)"},
		{"tasks", `{"id": "a", "at": [4, 4], "priorty": 1}`, 422, "unknown key: priorty (did you mean priority?)"},
		{"site", `{}`, 422, "scenario is missing"},
		{"tasks?stat=done", "", 400, "stat"},
		{"tasks?state=finished", "", 400, "must be one of"},
		{"tasks?since=yesterday", "", 400, "since"},
		{"tasks?limit=1001", "", 400, "limit"},
		{"events?after=x", "", 400, "after"},
		{"pause", "", 405, "POST"},
		{"task", "", 404, "no such route"},
	} {
		r.expect(c.path, c.body, c.status, c.text)
	}
	r.expect("tasks", "", 200, `{"tasks":[],"next":""}`)
}

func TestAPageOfAnotherSiteCannotAct(t *testing.T) {
	t.Parallel()
	r, _ := start(t, rigConfig{})
	r.header = http.Header{"Origin": {"http://other.example"}}
	r.expect("pause", "{}", 403, `{"error":"A cross-origin`)
	r.header = http.Header{"Sec-Fetch-Site": {"cross-site"}}
	r.expect("pause", "{}", 403, "cross-origin")
	r.header = http.Header{"Content-Type": {"text/plain"}}
	r.expect("pause", "{}", 415, "application/json")
	r.expect("history?kind=act", "", 200, `"events":[]`)
}

func TestActsWithOneKeyCountOnce(t *testing.T) {
	t.Parallel()
	r, _ := start(t, rigConfig{})
	for _, key := range []string{"1", "1", "2"} {
		r.header.Set(keyHeader, key)
		r.expect("pause", "{}", 200, `"accepted":true`)
	}
	if page := decode[EventPage](t, r.expect("history?kind=act", "", 200, "")); len(page.Events) != 2 {
		t.Errorf("%+v", page)
	}
}

func TestPagesFollowEachOther(t *testing.T) {
	t.Parallel()
	r, _ := start(t, rigConfig{})
	for _, id := range []string{"a", "b", "c"} {
		r.expect("tasks", `{"id": "`+id+`", "at": [4, 4], "release": 9999}`, 201, "")
	}
	first := decode[TaskPage](t, r.expect("tasks?state=open&since=2001-01-01T00:00:00+02:00&limit=2", "", 200, ""))
	for _, parameter := range []string{"cursor", "since"} {
		second := decode[TaskPage](t, r.expect("tasks?state=open&limit=2&"+parameter+"="+first.Next, "", 200, ""))
		if len(first.Tasks) != 2 || len(second.Tasks) != 1 || second.Tasks[0].ID != "c" || second.Next != "" {
			t.Errorf("%+v, and then %+v", first, second)
		}
	}
}

// nextEvent returns the next event of a stream, and checks that it is sent with its id.
func nextEvent(t *testing.T, lines *bufio.Scanner) history.Event {
	t.Helper()
	for previous := ""; lines.Scan(); previous = lines.Text() {
		if data, isData := strings.CutPrefix(lines.Text(), "data: "); isData {
			e := decode[history.Event](t, []byte(data))
			if previous != fmt.Sprint("id: ", e.ID) {
				t.Errorf("%s comes after %q", data, previous)
			}
			return e
		}
	}
	t.Fatal("the stream has ended:", lines.Err())
	return history.Event{}
}

func TestAStreamResumesAcrossARestart(t *testing.T) {
	t.Parallel()
	config := rigConfig{folder: t.TempDir()}
	r, stop := start(t, config)
	nextAct := func(lines *bufio.Scanner) (e history.Event) {
		for e.Kind != history.KindAct {
			e = nextEvent(t, lines)
		}
		return e
	}
	r.expect("resume", "{}", 200, "")
	stream := r.open("events", "")
	r.expect("pause", "{}", 200, "")
	first := nextAct(bufio.NewScanner(stream.Body))
	stream.Body.Close()
	r.expect("vehicles/v/park", "{}", 200, "")
	stop()

	r, _ = start(t, config)
	r.header.Set("Last-Event-ID", strconv.FormatInt(first.ID, 10))
	stream = r.open("events", "")
	defer stream.Body.Close()
	r.expect("vehicles/v/restore", "{}", 200, "")
	lines := bufio.NewScanner(stream.Body)
	if got := []string{first.What, nextAct(lines).What, nextAct(lines).What}; !slices.Equal(got, []string{"pause", "park", "restore"}) {
		t.Error(got)
	}
}

func TestStreamsAreBoundedAndUnreadOnesHoldUpNoOne(t *testing.T) {
	t.Parallel()
	r, _ := start(t, rigConfig{temporary: true})
	// More than the system's buffers take, for each stream.
	flood := &history.Batch{Number: 1, Time: r.past.Now()}
	for range 100 {
		flood.Events = append(flood.Events, history.Event{Kind: history.KindEdge, Text: strings.Repeat("x", 100_000)})
	}
	for i := range maxStreams {
		if i == 2 {
			extent, err := r.past.Extent()
			must(t, err)
			flood.Number += extent.LastBatch
			must(t, r.past.Write(flood))
		}
		defer r.open("events", "").Body.Close()
	}
	r.expect("events", "", 429, "streams are open")
	r.expect("tasks", `{"id": "a", "at": [4, 4]}`, 201, "")
}

func TestAStreamEndsWhenItsUserIsRemoved(t *testing.T) {
	t.Parallel()
	file := writeUsers(t, users.User{Name: "anna", Role: users.Operator}, users.User{Name: "bert", Role: users.Monitor})
	r, _ := start(t, rigConfig{usersFile: file})
	r.user = "bert"
	stream := r.open("events", "")
	defer stream.Body.Close()
	must(t, users.Remove(file, "bert"))
	r.user = "anna"
	r.expect("pause", "{}", 200, "")
	if text, err := io.ReadAll(stream.Body); err != nil || strings.Contains(string(text), "pause") {
		t.Errorf("%v: %s", err, text)
	}
}

func TestEachClientHasARateOfItsOwn(t *testing.T) {
	now := time.Unix(1e9, 0)
	r := rates{now: func() time.Time { return now }}
	allowed := func(client string) (n int) {
		for r.allow(client) {
			n++
		}
		return n
	}
	first, other := allowed("a"), allowed("b")
	now = now.Add(time.Second)
	if later := allowed("a"); first != rateBurst || other != rateBurst || later != ratePerSecond {
		t.Error(first, other, later)
	}
}
