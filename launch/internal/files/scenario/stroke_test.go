package scenario

import (
	"fmt"
	"strings"
	"testing"
)

func TestAStrokeIsHeldAgainstWallsAndBays(t *testing.T) {
	const floor = `
site:
  size: [12, 8]
  obstacles: [{box: [[8, 2], [9, 6]]}]
  places: [{id: home, at: [2, 4]}, {id: rack, at: [7.2, 4]}, {id: aisle, at: [7.2, 7]}]
  lanes: [{from: home, to: rack, two_way: true}, {from: rack, to: aisle, two_way: true}]
vehicles:
  - {id: cart, bay: [2, 1], radius: 0.3, max_speed: 1, max_accel: 1}
  - {id: fork, bay: home, radius: 0.4, max_speed: 1, max_accel: 1, drive: differential, max_turn_rate: 1, %s}
tasks: [{id: pick, %s}]
`
	for _, c := range []struct{ fork, stop, fault, warning string }{
		{"stroke: 1.2", "at: rack, heading: 0", `the stroke of "fork" takes its centre into an obstacle`, ""},
		{"stroke: -1.2", "at: rack, heading: 3.14", "takes its centre into an obstacle", ""},
		{"stroke: 1.2", "stops: [{at: [4, 7]}, {at: [11, 7], heading: 0}]", "or out of the site", ""},
		{"stroke: 1.2", "at: [3.8, 1], heading: 3.14", `reaches into the bay of "cart"`, ""},
		{"stroke: 0.6", "at: rack, heading: 0", "", "takes a part of its body into an obstacle"},
		{"stroke: 1.2", "at: rack", "", "give the stop a heading"},
		{"stroke: 1.2, guided: true", "at: rack", "", "if the vehicle arrives with a heading of 0.00"},
		{"stroke: -1.2, guided: true", "at: rack", "", ""},
		{"stroke: -1.2", "at: rack, heading: 0", "", ""},
		{"stroke: 1.2", "at: rack, heading: 0, vehicles: [cart]", "", ""},
	} {
		s, err := Parse("site.yaml", fmt.Appendf(nil, floor, c.fork, c.stop))
		if (err != nil) != (c.fault != "") || err != nil && !strings.Contains(err.Error(), c.fault) {
			t.Errorf("%+v: %v", c, err)
		} else if err == nil && ((len(s.Warnings) > 0) != (c.warning != "") || !strings.Contains(fmt.Sprint(s.Warnings), c.warning)) {
			t.Errorf("%+v: the warnings are %q", c, s.Warnings)
		}
	}
}
