//go:build integration

package dashboard

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
)

var pictures = flag.String("pictures", "", "a folder for pictures of the page")

// hallFile writes a hall with rows of bays, and two places east of them.
func hallFile(t *testing.T, vehicles int) string {
	const perRow, spacing = 20, 2.5
	width, depth := spacing*float64(min(vehicles, perRow))+10, spacing*float64(vehicles/perRow)+10
	var text strings.Builder
	fmt.Fprintf(&text, "version: 1\nsite:\n  size: [%g, %g]\n  places:\n", width, depth)
	fmt.Fprintf(&text, "    - {id: press, at: [%g, 2]}\n    - {id: store, at: [%g, 7]}\nvehicles:\n", width-4, width-4)
	for i := range vehicles {
		fmt.Fprintf(&text, "  - {id: cart-%d, bay: [%g, %g], radius: 0.4, max_speed: 2, max_accel: 2}\n",
			i+1, 2+spacing*float64(i%perRow), 2+spacing*float64(i/perRow))
	}
	text.WriteString("tasks:\n  - {id: later, at: store, work: 1, release: 3000}\n") // it keeps the run from ending
	file := filepath.Join(t.TempDir(), "hall.yaml")
	if err := os.WriteFile(file, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

// cutOff is a script that lists the parts of the page that reach beyond the window's sides, or hide some of their content there.
const cutOff = `[...document.querySelectorAll('header, .stat, .card, header button, .toolbar, .tabs, dialog[open]')].filter(e => e.checkVisibility())
	.filter(e => e.getBoundingClientRect().right > innerWidth + 1 || e.getBoundingClientRect().left < -1 || e.scrollWidth > e.clientWidth + 1)
	.map(e => e.id || e.className || e.tagName)`

// checkSizes looks at the page as on a desk, and on a tablet that is held either way.
func (b *browser) checkSizes(name string) {
	b.t.Helper()
	for _, size := range [][2]int64{{1024, 768}, {768, 1024}, {1366, 768}} {
		b.do(chromedp.EmulateViewport(size[0], size[1]))
		b.await(fmt.Sprintf("innerWidth === %d", size[0]))
		if parts := evaluate[[]string](b, cutOff); len(parts) > 0 {
			b.t.Errorf("%s: at %v, these are cut off: %q", name, size, parts)
		}
		if *pictures == "" {
			continue
		}
		picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
		if err == nil {
			err = os.WriteFile(filepath.Join(*pictures, fmt.Sprintf("%s-%d.png", name, size[0])), picture, 0o600)
		}
		if err != nil {
			b.t.Fatal(err)
		}
	}
}

func TestThePageServesAShiftOnADeskAndOnATablet(t *testing.T) {
	for _, vehicles := range []int{5, 200} {
		t.Run(fmt.Sprint(vehicles), func(t *testing.T) {
			file, brokerAddress, address := hallFile(t, vehicles), fleettest.Address(t), fleettest.Address(t)
			fleettest.Takt(t, "run", file, "--listen", brokerAddress, "--speed", "1").Says("listening on")
			fleettest.Takt(t, "monitor", "--broker", "tcp://"+brokerAddress, "--http", address).Says("dashboard at")
			b := newBrowser(t, "http://"+address, false)
			b.see("#fleet-label", fmt.Sprint(vehicles))
			b.see("#throughput-figure", "0")

			b.press("#add-task")
			for field, value := range map[string]string{"task": "order", "at": "press", "work": "1"} {
				b.do(chromedp.SetValue(chromedp.CSS("#task-form [name="+field+"]"), value))
			}
			b.press("#task-form button", "Add")
			b.see("#detail", "order", "press")
			b.checkSizes(fmt.Sprintf("shift-%d", vehicles))
			b.see("#detail", "order", "Done")
			b.see("#throughput-figure", "1")

			b.press("[role=tab]", "History")
			b.see("#history-list .alarm", "order", "Done")
			b.press("#open-period")
			b.see("#period-body .stat", "1")
			b.see("#period-body td", "cart-")
			b.checkSizes(fmt.Sprintf("report-%d", vehicles))
		})
	}
}
