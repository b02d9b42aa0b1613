//go:build integration

package dashboard

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
	"github.com/takt-fleet/takt/messages"
)

const building = `site:
  levels:
    - {id: ground, size: [20, 10], places: [{id: a0, at: [5, 5]}]}
    - {id: first, elevation: 3, size: [20, 10], places: [{id: a1, at: [5, 5]}, {id: ward, at: [17, 2]}]}
  lifts: [{id: lift, stops: [a0, a1], opens_in: 1}]
vehicles: [{id: cart, bay: [2, 2], radius: 0.4, max_speed: 2, max_accel: 2}]
`

func TestAnOperatorWorksOnAnotherLevel(t *testing.T) {
	file, broker, page := filepath.Join(t.TempDir(), "building.yaml"), fleettest.Address(t), fleettest.Address(t)
	if err := os.WriteFile(file, []byte(building), 0o600); err != nil {
		t.Fatal(err)
	}
	fleettest.Takt(t, "edge", file, "--listen", broker, "--http", page, "--speed", "2", "--data", t.TempDir()).Says("listening on")
	fleet := fleettest.New(t, fleettest.Config{Scenario: file, Speed: 2, Brokers: []string{"tcp://" + broker}})
	fleet.Vehicles()
	fleettest.Takt(t, append([]string{"device", "simulate", file}, fleet.Flags()...)...)
	fleettest.Await(t, "the edge is healthy", func() bool { return fleettest.Takt(t, "health", "--http", page).Wait() == 0 })
	b := newBrowser(t, "http://"+page, false)
	b.see("#levels button", "ground", "1")
	bay, station := painted(b.pixel(2, 2)), painted(b.pixel(9, 3))
	b.await(bay)
	b.press("#levels button", "first")
	b.await("!" + bay)

	x0, y0 := b.pixel(12, 5)
	x1, y1 := b.pixel(15, 7)
	b.press("#close-area")
	b.do(chromedp.DragAndDropXY(x0, y0, x1, y1), chromedp.KeyEvent("spill\r"))
	b.see("#detail", "spill", "closed area")
	fleettest.Takt(t, "area", "close", "works", "--circle", "ward,1", "--broker", "tcp://"+broker).Says("Closed area")
	fleettest.Await(t, "both are closed on the first floor", func() bool {
		closed := fleet.Job().Closed
		return len(closed) == 2 && closed[0].Level == "first" && closed[1].Level == "first"
	})

	b.press("#add-task")
	b.do(chromedp.MouseClickXY(b.pixel(9, 3)), chromedp.SetValue(chromedp.CSS("#task-form [name=work]"), "3600"))
	b.press("#task-form button", "Add")
	b.await(station)
	b.see("#levels button", "first", "1")
	fleettest.Await(t, "the vehicle works", func() bool { return fleet.State("cart").Status == messages.Working })
	fleettest.Takt(t, "status", "--broker", "tcp://"+broker).Says("first: ")
}
