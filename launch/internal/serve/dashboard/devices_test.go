//go:build integration

package dashboard

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
)

var twoDoors = fmt.Sprintf(`site:
  size: [20, 10]
  obstacles: [{box: [[9.9, 0], [10.1, 2]]}, {box: [[9.9, 4], [10.1, 6]]}, {box: [[9.9, 8], [10.1, 10]]}]
  doors: [{id: south, line: [[10, 2], [10, 4]]}, {id: %q, line: [[10, 6], [10, 8]]}]
vehicles: [{id: cart, bay: [2, 2], radius: 0.3, max_speed: 1, max_accel: 1}]
`, markup)

func TestAnOperatorSeesADoorFailAndTakesItOutOfService(t *testing.T) {
	file, address, page := filepath.Join(t.TempDir(), "doors.yaml"), fleettest.Address(t), fleettest.Address(t)
	if err := os.WriteFile(file, []byte(twoDoors), 0o600); err != nil {
		t.Fatal(err)
	}
	fleettest.Takt(t, "edge", file, "--listen", address, "--http", page, "--data", t.TempDir()).Says("listening on")
	fleettest.Takt(t, "device", "simulate", file, "--device", "south", "--broker", address)
	fleettest.Await(t, "the edge is healthy", func() bool { return fleettest.Takt(t, "health", "--http", page).Wait() == 0 })
	b := newBrowser(t, "http://"+page, false)
	b.see("#link", "Live")
	b.see("#vehicles tr", "cart")

	b.do(chromedp.MouseClickXY(b.pixel(10, 3)))
	b.see("#detail", "south", "door", "Shut")
	b.press("#detail button", "Take out of service")
	b.see("#detail", "south", "Out of service")
	b.do(chromedp.MouseClickXY(b.pixel(10, 7)))
	b.see("#detail", markup, "Silent")
	b.noMarkup()
	b.do(chromedp.MouseClickXY(b.pixel(10, 3)))
	b.press("#detail button", "Return to service")
	b.see("#detail", "south", "Shut")
}
