//go:build integration

package dashboard

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
)

const batteries = `
site:
  size: [20, 10]
  places:
    - {id: p1, at: [2, 2], parking: true}
    - {id: p2, at: [2, 5], parking: true}
    - {id: p3, at: [2, 8], parking: true}
    - {id: <img src=x>, at: [8, 9], charger: true}
    - {id: dock, at: [12, 9], charger: true}
vehicles:
  - {id: low, start: p1, radius: 0.4, max_speed: 2, max_accel: 2, battery: {range: 400, charge_time: 300, level: 0.17}}
  - {id: half, start: p2, radius: 0.4, max_speed: 2, max_accel: 2, battery: {range: 400, charge_time: 300, level: 0.55}}
  - {id: full, start: p3, radius: 0.4, max_speed: 2, max_accel: 2, battery: {range: 400, charge_time: 300}}
tasks:
  - {id: first, at: [18, 2], to: [6, 2], work: 2, unload: 2}
  - {id: later, at: [18, 5], work: 1, release: 200}
`

func TestThePageAndTheReportShowBatteries(t *testing.T) {
	file, report := filepath.Join(t.TempDir(), "batteries.yaml"), filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(file, []byte(batteries), 0o600); err != nil {
		t.Fatal(err)
	}
	brokerAddress, address := fleettest.Address(t), fleettest.Address(t)
	fleettest.Takt(t, "run", file, "--listen", brokerAddress, "--speed", "1").Says("listening on")
	fleettest.Takt(t, "monitor", "--broker", "tcp://"+brokerAddress, "--http", address).Says("dashboard at")
	b := newBrowser(t, "http://"+address, false)
	b.see("#batteries", "lowest", "dock", "<img src=x>")
	b.see("#vehicles tr", "low", "Charging")
	b.checkSizes("batteries")
	b.press("#vehicles button", "half")
	b.press("#detail button", "Charge")
	b.see("#detail", "Charging", "with a reserve of 10%")
	b.noMarkup()

	if status := fleettest.Takt(t, "run", file, "--report", report).Wait(); status != 0 {
		t.Fatalf("the run ended with %d", status)
	}
	b = newBrowser(t, "file://"+report, false)
	b.see("#chargers li", "visit")
	b.press("#vehicles button", "low")
	b.see("#detail", "Never below 1")
	b.checkSizes("batteries-report")
	b.noMarkup()
}
