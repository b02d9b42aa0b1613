package scenario

import (
	"strings"
	"testing"
)

func TestABayThatBreaksTheLayoutsRulesIsRefused(t *testing.T) {
	const fleet = `
vehicles:
  - {id: a, bay: [2, 2], radius: 0.3, max_speed: 1, max_accel: 1, guided: true}
  - {id: b, bay: [2, 5], radius: 0.3, max_speed: 1, max_accel: 1}
site:
  size: [10, 10]
  places: [{id: p, at: [2, 2]}, {id: q, at: [8, 2]}, {id: r, at: [8, 8]}]
`
	const lane = "  lanes: [{from: p, to: q, two_way: true}]\n"
	for want, layout := range map[string]string{
		`reaches into zone "lab"`:      lane + "  zones: [{id: lab, box: [[0, 5.2], [4, 8]], vehicles: [a]}]",
		"capacity of 1, but 2 bays":    lane + "  zones: [{id: cell, box: [[0, 0], [4, 8]], capacity: 1}]",
		"is on no lane that admits it": "  lanes: [{from: q, to: r, two_way: true}]",
	} {
		if _, err := Parse("site.yaml", []byte(fleet+layout)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
