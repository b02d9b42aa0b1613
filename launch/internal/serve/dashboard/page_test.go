//go:build integration

package dashboard

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
	"github.com/takt-fleet/takt/messages"
)

func yardFile(t *testing.T) string {
	file := filepath.Join(t.TempDir(), "yard.yaml")
	if err := os.WriteFile(file, []byte(yard), 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

// startEdge starts the yard's edge, with no vehicle yet.
func startEdge(t *testing.T, args ...string) *fleettest.Fleet {
	file, address := yardFile(t), fleettest.Address(t)
	fleettest.Takt(t, append([]string{"edge", file, "--listen", address, "--speed", "2", "--data", t.TempDir()}, args...)...).Says("listening on")
	return fleettest.New(t, fleettest.Config{Scenario: file, Speed: 2, Brokers: []string{"tcp://" + address}})
}

func TestAnOperatorWorksALiveFleetFromThePage(t *testing.T) {
	address := fleettest.Address(t)
	fleet := startEdge(t, "--http", address)
	fleettest.Await(t, "the edge is healthy", func() bool { return fleettest.Takt(t, "health", "--http", address).Wait() == 0 })
	b := newBrowser(t, "http://"+address, false)
	b.see("#link", "Live")
	b.see("#tasks tr", markup)
	fleet.Vehicles()
	b.see("#tasks tr", markup, "Done")
	b.see("#throughput-figure", "2")
	b.await("!" + showing("#job-figure"))

	// A task by clicking. The vehicle is drawn leaving its bay and at the station, and the task ends.
	bay, station := painted(b.pixel(2, 2)), painted(b.pixel(15, 7))
	b.await(bay + " && !" + station)
	b.press("#pause-all")
	b.see("#vehicles tr", "cart", "Paused")
	b.press("#add-task")
	b.do(chromedp.MouseClickXY(b.pixel(10, 1)), chromedp.KeyEvent("2 "+markup+"\r"))
	b.see("#task-form output", "Refused", markup)
	b.do(chromedp.MouseClickXY(b.pixel(15, 7)), chromedp.SetValue(chromedp.CSS("#task-form select"), "cart"))
	b.press("#task-form button", "Add")
	b.see("#detail", "2 "+markup)
	b.await("!" + station)
	b.press("#resume-all")
	b.await(station + " && !" + bay)
	b.see("#detail", "2 "+markup, "Done", "cart")
	added := fleettest.Latest[messages.TaskState](fleet, messages.TaskTopic, "2 "+markup).Task
	if added.At.Geom().Dist(messages.Vec{X: 15, Y: 7}.Geom()) > 0.3 {
		t.Errorf("a click on 15, 7 has added a task at %v", added.At)
	}
	b.noMarkup()

	// A task in a closed area is blocked, and is cancelled.
	x0, y0 := b.pixel(4, 3.5)
	x1, y1 := b.pixel(8, 6.5)
	b.press("#close-area")
	b.do(chromedp.DragAndDropXY(x0, y0, x1, y1), chromedp.KeyEvent("spill\r"))
	b.see("#detail", "spill", "closed area")
	b.press("#add-task")
	b.do(chromedp.MouseClickXY(b.pixel(7, 4.5)), chromedp.KeyEvent("mop\r"))
	b.see("#top-alarm", "mop")
	b.press("#detail button", "Cancel task")
	b.see("#detail", "mop", "Cancelled")
	b.do(chromedp.MouseClickXY(b.pixel(4.4, 6.1)))
	b.press("#detail button", "Reopen")
	fleettest.Await(t, "the area is open", func() bool { return len(fleet.Job().Closed) == 0 })

	b.press("#vehicles tr", "cart")
	b.press("#detail button", "Take out of service")
	b.see("#vehicles tr", "cart", "Out of service")
	fleet.Site.Tasks = append(fleet.Site.Tasks, added.Task())
	fleet.Finish()

	response, err := http.Get("http://" + address + "/metrics")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	promtool := exec.Command("promtool", "check", "metrics")
	promtool.Stdin = response.Body
	if out, err := promtool.CombinedOutput(); err != nil || response.StatusCode != http.StatusOK {
		t.Errorf("promtool on %s: %v\n%s", response.Status, err, out)
	}
}

func TestThePageSaysWhenItIsStaleAndReconnects(t *testing.T) {
	file, brokerAddress, address := yardFile(t), fleettest.Address(t), fleettest.Address(t)
	fleet := fleettest.New(t, fleettest.Config{Scenario: file, Speed: 1, Brokers: []string{"tcp://" + brokerAddress}})
	monitor := fleet.Node("monitor", "--http", address).Says("dashboard at")
	b := newBrowser(t, "http://"+address, true)
	b.see("#banner", "Nothing has been heard")
	if fleettest.Takt(t, "health", "--http", address).Wait() != 1 {
		t.Error("a monitor without a broker is healthy")
	}
	edge := fleettest.Takt(t, "edge", file, "--listen", brokerAddress, "--data", t.TempDir())
	b.see("#vehicles tr", "cart", "Silent")
	b.see("#link", "Live")

	monitor.Kill()
	b.see(".stale #banner", "No connection", "old")
	fleet.Node("monitor", "--http", address)
	b.see("#link", "Live")
	b.see("#tasks tr", "far")
	edge.Kill()
	b.see(".stale #banner", "Nothing has been heard")
}

func TestAWatchedRunLeavesItsPageAReportAndAPicture(t *testing.T) {
	file, address := yardFile(t), fleettest.Address(t)
	report, picture := filepath.Join(t.TempDir(), "run.html"), filepath.Join(t.TempDir(), "site.svg")
	run := fleettest.Takt(t, "run", file, "--http", address, "--report", report).Says("until Ctrl-C")
	b := newBrowser(t, "http://"+address, false)
	b.see("#link", "The run has ended")
	b.see("#job-figure", "Done")
	b.await("!" + showing("#add-task"))
	makespan := evaluate[string](b, "document.querySelector('#end-figure').textContent")
	if !strings.Contains(run.Output(), "makespan "+makespan) {
		t.Errorf("the page's makespan of %s is not the run's:\n%s", makespan, run.Output())
	}

	b.do(chromedp.Navigate("file://" + report))
	run.Stop()
	b.see("#end-figure", makespan)
	b.see("#tasks tr", markup, "Done")
	b.see("#vehicles tr", "</script>")
	b.noMarkup()
	station := painted(b.pixel(16, 2))
	b.await("!" + station)
	b.press("#slider") // half-way, where the far task is worked on
	b.see("#tasks tr", "far", "Running")
	b.await(station)
	b.press("#play")
	b.see("#tasks tr", "far", "Done")

	if fleettest.Takt(t, "check", file, "--picture", picture).Wait() != 0 {
		t.Fatal("check has failed")
	}
	b.do(chromedp.Navigate("file://" + picture))
	b.await(fmt.Sprintf("[...document.querySelectorAll('text')].some(e => e.textContent === %q)", markup))
	b.noMarkup()
}
