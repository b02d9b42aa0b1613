package scenario

import (
	"bytes"
	"reflect"
	"strings"
	"testing"
)

// twoRooms has a door 1.2 m wide at (6, 3).
const twoRooms = `
site:
  size: [14, 6]
  obstacles: [{box: [[5.8, 0], [6.2, 2.4]]}, {box: [[5.8, 3.6], [6.2, 6]]}]
  places:
    - {id: p1, at: [13, 1], parking: true}
    - {id: p2, at: [13, 5], heading: 1, charger: true}
vehicles:
  - {id: a, start: p1, radius: 0.3, max_speed: 1, max_accel: 1}
  - {id: b, start: [9, 3], heading: 2, radius: 0.3, max_speed: 1, max_accel: 1}
  - {id: c, start: [9, 5], bay: [8, 1], radius: 0.3, max_speed: 1, max_accel: 1}
tasks: [{id: t, at: [2, 3]}]
`

func TestStartsAreReadAndWrittenBack(t *testing.T) {
	s, err := Parse("f", []byte(twoRooms))
	if err != nil {
		t.Fatal(err)
	}
	a, b, c := &s.Vehicles[0], &s.Vehicles[1], &s.Vehicles[2]
	if !a.SharesParking || !b.SharesParking || c.SharesParking || a.StartPose().At.X != 13 || b.StartPose().Heading != 2 || c.StartPose().At.Y != 5 {
		t.Errorf("the vehicles are %+v", s.Vehicles)
	}
	var text bytes.Buffer
	if err := s.WriteJSON(&text); err != nil {
		t.Fatal(err)
	}
	again, err := Parse("f", text.Bytes())
	if err != nil || !reflect.DeepEqual(again.Vehicles, s.Vehicles) || !reflect.DeepEqual(again.Site.Places, s.Site.Places) {
		t.Errorf("read again, it differs (%v):\n%s", err, &text)
	}
}

func TestABlindLaneNeedsRoomToPass(t *testing.T) {
	const track = `
site:
  places:
    - {id: rear, at: [0, 0], parking: true}
    - {id: front, at: [2, 0], parking: true}
    - {id: fork, at: [6, 0]}
    - {id: end, at: [12, 0]}
    - {id: siding, at: [6, 3]}
  lanes:
    - {from: rear, to: front, two_way: true}
    - {from: front, to: fork, two_way: true}
    - {from: fork, to: end, two_way: true}
    - {from: fork, to: siding, two_way: true}
vehicles:
  - {id: a, start: rear, radius: 0.3, max_speed: 1, max_accel: 1}
  - {id: b, start: front, radius: 0.3, max_speed: 1, max_accel: 1}
tasks: [{id: out, at: end, vehicles: [a]}, {id: in, at: rear, vehicles: [b]}]
`
	if _, err := Parse("f", []byte(track)); err != nil {
		t.Fatal(err)
	}
	_, err := Parse("f", []byte(strings.Replace(track, "    - {from: fork, to: siding, two_way: true}\n", "", 1)))
	for _, want := range []string{`"front" (2, 0) (f:5) keeps "a" from "end"`, `keeps "b" from "rear"`} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("without the siding it says %v, want %q", err, want)
		}
	}
}

func TestAVehicleThatCannotMakeWayKeepsItsPlace(t *testing.T) {
	// Only the top of the spur admits b.
	_, err := Parse("f", []byte(`
site:
  places:
    - {id: west, at: [0, 0], parking: true}
    - {id: fork, at: [6, 0]}
    - {id: east, at: [12, 0]}
    - {id: gate, at: [6, 3]}
    - {id: top, at: [6, 6], parking: true}
  lanes:
    - {from: west, to: fork, two_way: true, vehicles: [a]}
    - {from: fork, to: east, two_way: true, vehicles: [a]}
    - {from: fork, to: gate, two_way: true, vehicles: [a]}
    - {from: gate, to: top, two_way: true}
vehicles:
  - {id: a, start: west, radius: 0.3, max_speed: 1, max_accel: 1}
  - {id: b, start: top, radius: 0.3, max_speed: 1, max_accel: 1}
tasks: [{id: t, at: top, vehicles: [a]}]
`))
	if err == nil || !strings.Contains(err.Error(), `keeps "a" from "top"`) {
		t.Errorf("it says %v", err)
	}
}

func TestFaultsOfParkingAreNamed(t *testing.T) {
	const p2 = "{id: p2, at: [13, 5], heading: 1, charger: true}"
	another := func(place string) string { return p2 + "\n    - " + place }
	for _, c := range []struct{ old, changed, want string }{
		{", charger: true", "", "the fleet has 2 vehicles with a start and no bay, but the site has 1"},
		{"[13, 5]", "[6, 3]", `a vehicle that rests at the charger "p2" (6, 3) (f:7) keeps "a" from (2, 3)`},
		{"[13, 5]", "[2.3, 3]", `the charger "p2" (2.3, 3) (f:7) keeps "a" from (2, 3)`},
		{"heading: 2, radius: 0.3", "radius: 1.1", `"b" has no bay, and from its start at (9, 3) it can get to no parking place`},
		{"[13, 5]", "[13.9, 5]", `no parking place or charger is left for "b"`},
		{"[9, 3]", "[6, 1]", `the start of "b" at (6, 1) is inside an obstacle`},
		{"[9, 3]", "[8.2, 1]", `the start of "b" is 0.2 m from the bay of "c"`},
		{"[9, 3]", "p1", `the start of "b" is 0 m from the start of "a"`},
		{"id: a,", "id: a, count: 2,", "2 vehicles cannot start at one place"},
		{"start: p1", "start: p3", `names "p3", which is no place`},
		{"parking: true", "parking: 3", "parking"},
		{"  places:", "  zones: [{id: z, box: [[12, 0], [14, 6]], capacity: 1}]\n  places:", `zone "z" has a capacity of 1, but 2 parking places`},
		{p2, another("{id: p3, at: [13.4, 1], parking: true}"), `no vehicle can rest at "p3" (13.4, 1), which is only 0.4 m from "p1"`},
	} {
		s, err := Parse("f", []byte(strings.Replace(twoRooms, c.old, c.changed, 1)))
		var said string
		if err != nil {
			said = err.Error()
		} else {
			said = strings.Join(s.Warnings, "\n")
		}
		if !strings.Contains(said, c.want) {
			t.Errorf("with %s it says %q, want %q", c.changed, said, c.want)
		}
	}
}
