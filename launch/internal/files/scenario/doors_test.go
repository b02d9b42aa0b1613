package scenario

import (
	"strings"
	"testing"
)

const withDoors = `site:
  size: [20, 10]
  places: [{id: p, at: [4, 8], parking: true}]
  doors:
    - {id: west, line: [[8, 1], [8, 3]], opens_in: 4}
    - {id: east, line: [[12, 1], [12, 3]]}
vehicles:
  - {id: a, bay: [2, 2], radius: 0.3, max_speed: 1, max_accel: 1}
  - {id: b, start: p, radius: 0.3, max_speed: 1, max_accel: 1}
simulation:
  events: [{at: 0, jam: west, for: 9}, {at: 5, restart: east}]
`

func TestDoorsAndTheirEventsComeBackFromJSON(t *testing.T) {
	s := mustParse(t, asJSON(t, mustParse(t, withDoors)))
	doors, jam := s.Site.Doors, Event{For: 9, Kind: Jam, Target: "west"}
	if len(doors) != 2 || doors[0].OpensIn != 4 || doors[1].OpensIn != defaultOpensIn || doors[1].Line[1].X != 12 || s.Simulation.Events[0] != jam {
		t.Errorf("%+v, %+v", doors, s.Simulation.Events)
	}
}

func TestBadDoorsAreRefusedWithTheirLine(t *testing.T) {
	for _, c := range [][3]string{
		{"id: east", "id: west", `:6: the id "west" is already that of the door or lift on line 5`},
		{"id: east", "id: a", `:6: "a" is already the name of a vehicle`},
		{"[[12, 1], [12, 3]]", "[[12, 1]]", ":6: a door's line is its two ends"},
		{"[[12, 1], [12, 3]]", "[[12, 1], [12, 1]]", ":6: the two ends"},
		{"bay: [2, 2]", "bay: [7.7, 2]", `:8: "a" stands at (7.7, 2) in the way of door "west"`},
		{"[[12, 1], [12, 3]]", "[[4.2, 7], [4.2, 9]]", `:6: a vehicle that rests at "p" is in the way of door "east"`},
		{"jam: west", "jam: wets", `:11: there is no door or lift "wets"`},
		{"jam: west", "jam: a", `:11: there is no door or lift "a"`},
		{"jam: west", "stall: west", `:11: "west" is a door or a lift`},
	} {
		if _, err := Parse("f", []byte(strings.Replace(withDoors, c[0], c[1], 1))); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s gives %v, want %q", c[1], err, c[2])
		}
	}
}
