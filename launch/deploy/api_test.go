//go:build integration && unix

package deploy

import (
	"bufio"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/takt-fleet/takt/launch/internal/store/history"
	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
	"github.com/takt-fleet/takt/messages"
)

var (
	orderCount = flag.Int("orders", 300, "how many orders are sent while the edge is killed ten times")
	openOrders = flag.Int64("open-orders", 40, "how many of them may be open at once")
	orderSpeed = flag.Float64("order-speed", 10, "how fast the fleet runs meanwhile")
)

// codeBlocks returns the blocks of one language in a page of the manual.
func codeBlocks(page, language string) (blocks []string) {
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(page, -1) {
		blocks = append(blocks, match[1])
	}
	return blocks
}

func TestTheExamplesOfTheAPIWork(t *testing.T) {
	page, folder := read(t, "../../docs/api.md"), t.TempDir()
	must(t, os.WriteFile(filepath.Join(folder, "site.yaml"), []byte(codeBlocks(page, "yaml")[0]), 0o600))
	must(t, os.WriteFile(filepath.Join(folder, "warehouse.py"), []byte(read(t, "../../docs/warehouse.py")), 0o600))
	port, mqtt := fleettest.Address(t), fleettest.Address(t)
	script := strings.NewReplacer(
		"--http :8080", "--http "+port+" --listen "+mqtt, "127.0.0.1:8080", port, "--vehicle cart", "--vehicle cart --broker tcp://"+mqtt,
	).Replace(strings.Join(codeBlocks(page, "sh"), ""))
	script = "trap 'kill $(jobs -p); wait' EXIT\n" + script +
		"takt history --http " + port + " --tasks --state done --csv\n" +
		"takt backup copy --http " + port + "\n"
	cmd := fleettest.Command("bash", "-e", "-c", script)
	cmd.Dir = folder
	cmd.Env = append(cmd.Env, "TAKT_SPEED=5", "no_proxy=*", "PATH="+filepath.Dir(fleettest.Program(t, "launch/takt"))+":"+os.Getenv("PATH"))
	out, err := cmd.CombinedOutput()
	for _, want := range []string{`"id":"order 17"`, `{"accepted":true`, "order-18 is done at 2", "order 17,done,cart", "Copied the edge's data"} {
		if err != nil || !strings.Contains(string(out), want) {
			t.Fatalf("no %q (%v) in:\n%s", want, err, out)
		}
	}
}

// The vehicles work on the spot, so that orders pass quickly.
const benches = `
site: {size: [12, 4]}
vehicles:
  - {id: v0, bay: [2, 2], radius: 0.3, max_speed: 2, max_accel: 2}
  - {id: v1, bay: [4, 2], radius: 0.3, max_speed: 2, max_accel: 2}
  - {id: v2, bay: [6, 2], radius: 0.3, max_speed: 2, max_accel: 2}
  - {id: v3, bay: [8, 2], radius: 0.3, max_speed: 2, max_accel: 2}
`

// warehouse is a client that retries, and that follows the events.
type warehouse struct {
	t   *testing.T
	ctx context.Context
	api string

	stored, done atomic.Int64
	mu           sync.Mutex
	events       []history.Event
}

const retryPause = 50 * time.Millisecond

// send sends an order until it is answered, and returns the status.
func (w *warehouse) send(number int) int {
	order := fmt.Sprintf(`{"id": "order-%d", "at": [%d, 2], "work": 0.2}`, number, 2+2*(number%4))
	for ; w.ctx.Err() == nil; time.Sleep(retryPause) {
		response, err := http.Post(w.api+"tasks", "application/json", strings.NewReader(order))
		if err != nil {
			continue
		}
		_, err = io.Copy(io.Discard, response.Body)
		response.Body.Close()
		if status := response.StatusCode; err == nil && status != http.StatusServiceUnavailable && status != http.StatusTooManyRequests {
			return status
		}
	}
	return 0
}

func (w *warehouse) follow() {
	for last := int64(0); w.ctx.Err() == nil; time.Sleep(retryPause) {
		request, _ := http.NewRequestWithContext(w.ctx, http.MethodGet, w.api+"events", nil)
		request.Header.Set("Last-Event-ID", fmt.Sprint(last))
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			continue
		}
		for lines := bufio.NewScanner(response.Body); lines.Scan(); {
			var e history.Event
			if data, isData := strings.CutPrefix(lines.Text(), "data: "); !isData || json.Unmarshal([]byte(data), &e) != nil {
				continue
			}
			last = e.ID
			w.mu.Lock()
			w.events = append(w.events, e)
			w.mu.Unlock()
			if e.What == messages.TaskDone {
				w.done.Add(1)
			}
		}
		response.Body.Close()
	}
}

func TestOrdersAreDoneOnceWhileTheEdgeIsKilled(t *testing.T) {
	const kills, senders = 10, 4
	total, mostOpen, began := int64(*orderCount), *openOrders, time.Now()
	file, data := filepath.Join(t.TempDir(), "benches.yaml"), t.TempDir()
	must(t, os.WriteFile(file, []byte(benches), 0o600))
	port, mqtt := fleettest.Address(t), fleettest.Address(t)
	speed := fmt.Sprint(*orderSpeed)
	startEdge := func() *fleettest.Process {
		return fleettest.Takt(t, "edge", file, "--data", data, "--http", port, "--listen", mqtt, "--speed", speed)
	}
	edge := startEdge()
	var traces []string
	var drives []*fleettest.Process
	for _, v := range []string{"v0", "v1", "v2", "v3"} {
		// The drives are on board, where they outlast the edge's broker.
		board, trace := fleettest.Address(t), filepath.Join(t.TempDir(), "trace.csv")
		traces = append(traces, trace)
		fleettest.Takt(t, "controller", "--vehicle", v, "--broker", "tcp://"+mqtt, "--drive-listen", board, "--speed", speed)
		drives = append(drives, fleettest.Takt(t, "simulator", "--vehicle", v, "--broker", "tcp://"+board, "--trace", trace, "--speed", speed))
	}

	ctx, stop := context.WithCancel(t.Context())
	w := &warehouse{t: t, ctx: ctx, api: "http://" + port + "/api/v1/"}
	var clients sync.WaitGroup
	defer clients.Wait()
	defer stop()
	clients.Go(w.follow)
	var next atomic.Int64
	for range senders {
		clients.Go(func() {
			for number := next.Add(1); number <= total; number = next.Add(1) {
				for number > w.done.Load()+mostOpen && ctx.Err() == nil {
					time.Sleep(time.Millisecond)
				}
				// The second is an order from long ago, which the planner may have forgotten.
				first, again := w.send(int(number)), w.send(int(number+3)/4)
				if ctx.Err() == nil && (first/100 != 2 || again/100 != 2) {
					t.Errorf("order %d: %d, and %d", number, first, again)
				}
				w.stored.Add(1)
			}
		})
	}
	awaitDone := func(count int64) {
		for w.done.Load() < count { // each step has its own time limit
			before := w.done.Load()
			fleettest.Await(t, "another order is done", func() bool { return w.done.Load() > before })
		}
	}
	for kill := range int64(kills) {
		awaitDone(1 + kill*total/(kills+1))
		edge.Kill()
		t.Logf("killed after %.0f s, with %d orders stored and %d done; it had used %.1f s of CPU",
			time.Since(began).Seconds(), w.stored.Load(), w.done.Load(), edge.CPU().Seconds())
		edge = startEdge()
	}
	awaitDone(total)
	fleettest.Await(t, "all is sent", func() bool { return w.stored.Load() == total })
	for _, drive := range drives {
		drive.Stop()
	}
	t.Logf("all were done after %.0f s", time.Since(began).Seconds())
	w.checkStream(port, total)
	edge.Kill()
	t.Logf("the last edge had used %.1f s of CPU", edge.CPU().Seconds())
	checkWorkedOnce(t, traces, total)
}

// checkStream holds the events that were streamed against the history.
func (w *warehouse) checkStream(port string, total int64) {
	out, err := fleettest.Command(fleettest.Program(w.t, "launch/takt"), "history", "--http", port, "--json").Output()
	must(w.t, err)
	var kept []history.Event
	counts := map[[2]string]int{}
	for line := range strings.Lines(string(out)) {
		var e history.Event
		must(w.t, json.Unmarshal([]byte(line), &e))
		kept = append(kept, e)
		if e.Kind == history.KindTask {
			counts[[2]string{e.Task, e.What}]++
		}
	}
	fleettest.Await(w.t, "the stream has caught up", func() bool {
		w.mu.Lock()
		defer w.mu.Unlock()
		return w.events[len(w.events)-1].ID >= kept[len(kept)-1].ID
	})
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.events) < len(kept) || !slices.Equal(w.events[:len(kept)], kept) {
		w.t.Errorf("the stream had %d events, which are not the history's %d", len(w.events), len(kept))
	}
	for number := range total {
		id := fmt.Sprint("order-", number+1)
		if added, done := counts[[2]string{id, messages.TaskPending}], counts[[2]string{id, messages.TaskDone}]; added == 0 || done != 1 {
			w.t.Errorf("%s is pending in %d events, and done in %d", id, added, done)
		}
	}
	w.t.Logf("%d orders, %d events", total, len(kept))
}

// checkWorkedOnce counts in the simulators' traces how often work on each task began.
func checkWorkedOnce(t *testing.T, traces []string, total int64) {
	begun := map[string]int{}
	for _, trace := range traces {
		column, previous := -1, ""
		for line := range strings.Lines(read(t, trace)) {
			cells := strings.Split(strings.TrimSpace(line), ",")
			if column < 0 {
				column = slices.Index(cells, "task")
				continue
			}
			if task := cells[column]; task != previous && task != "" {
				begun[task]++
			}
			previous = cells[column]
		}
	}
	for number := range total {
		if id := fmt.Sprint("order-", number+1); begun[id] != 1 {
			t.Errorf("work on %s began %d times", id, begun[id])
		}
	}
}
