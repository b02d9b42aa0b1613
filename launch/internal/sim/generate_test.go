package sim

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
)

var benchScenario = flag.String("scenario", "", "a scenario file for the benchmarks, in place of the generated ones")

// writeScenario writes a grid map and a scenario on it, and returns the latter's path.
func writeScenario(b *testing.B, width, height int, cell float64, blocked func(x, y int) bool, rest string) string {
	if *benchScenario != "" {
		return *benchScenario
	}
	grid := fmt.Appendf(nil, "type octile\nheight %d\nwidth %d\nmap\n", height, width)
	for y := height - 1; y >= 0; y-- {
		for x := range width {
			grid = append(grid, map[bool]byte{true: '@', false: '.'}[blocked(x, y)])
		}
		grid = append(grid, '\n')
	}
	dir := b.TempDir()
	for name, text := range map[string][]byte{"floor.map": grid, "site.yaml": fmt.Appendf(nil, "site: {map: floor.map, cell: %g}\n%s", cell, rest)} {
		if err := os.WriteFile(filepath.Join(dir, name), text, 0o600); err != nil {
			b.Fatal(err)
		}
	}
	return filepath.Join(dir, "site.yaml")
}

func load(b *testing.B, path string) *scenario.Scenario {
	s, err := scenario.Load(path)
	if err != nil {
		b.Fatal(err)
	}
	return s
}

// warehouse has racks of 8 by 2 m with aisles 2 m wide, and bays at both ends.
// Its floor grows with the fleet, at about 100 m² for each vehicle.
func warehouse(b *testing.B, vehicles, tasks int) string {
	const yard = 20 // m
	rows := int(math.Ceil(1.6 * math.Sqrt(float64(vehicles))))
	width, height := 2*yard+10*(rows*3/4)-2, 4*rows+2
	rack := func(x, y int) bool { return x >= yard && x < width-yard && (x-yard)%10 < 8 && y%4 >= 2 }
	var text strings.Builder
	text.WriteString("vehicles:\n")
	for v := range vehicles {
		x, y := 2.5+3*float64(v/2/(2*rows)), 1.5+2*float64(v/2%(2*rows))
		if v%2 == 1 {
			x = float64(width) - x
		}
		fmt.Fprintf(&text, "  - {id: v%d, bay: [%g, %g], radius: 0.3, max_speed: 1.5, max_accel: 1}\n", v, x, y)
	}
	text.WriteString("tasks:\n")
	random := rand.New(rand.NewPCG(1, 1))
	for t := range tasks {
		x, y := yard+random.IntN(width-2*yard), 4*random.IntN(rows+1)+random.IntN(2)
		fmt.Fprintf(&text, "  - {id: t%d, at: [%d.5, %d.5], work: %d}\n", t, x, y, 5+random.IntN(20))
	}
	return writeScenario(b, width, height, 1, rack, text.String())
}

// office has rooms of 5 m with doors of 1 m and some clutter, in cells of 0.1 m.
func office(b *testing.B, side int) string {
	blocked := func(x, y int) bool {
		wall := func(across, along int) bool { return across%50 < 2 && (along%50 < 20 || along%50 >= 30) }
		return wall(x, y) || wall(y, x) || x%50/8 == 1 && y%50/8 == 4 && (x*7+y*13)%5 < 2
	}
	var text strings.Builder
	text.WriteString("base: [2.5, 2.5]\nvehicles: [{id: v, count: 6, radius: 0.25, max_speed: 1.2, max_accel: 1}]\ntasks:\n")
	random := rand.New(rand.NewPCG(2, 2))
	for t := range 36 {
		fmt.Fprintf(&text, "  - {id: t%d, at: [%d.5, %d.5], work: 10}\n", t, 5*random.IntN(side/50)+3, 5*random.IntN(side/50-1)+6)
	}
	return writeScenario(b, side, side, 0.1, blocked, text.String())
}
