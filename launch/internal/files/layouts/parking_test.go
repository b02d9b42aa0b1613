package layouts

import (
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
)

// ring is a nav2 graph: a one-way triangle 0, 1, 2, with the spurs 3 and 4. CLASS stands on the triangle.
const ring = `{"type": "FeatureCollection", "features": [
 {"properties": {"id": 0}, "geometry": {"type": "Point", "coordinates": [0, 0]}},
 {"properties": {"id": 1}, "geometry": {"type": "Point", "coordinates": [8, 0]}},
 {"properties": {"id": 2, "metadata": {"class": "CLASS"}}, "geometry": {"type": "Point", "coordinates": [4, 6]}},
 {"properties": {"id": 3, "metadata": {"class": "Parking"}}, "geometry": {"type": "Point", "coordinates": [0, -4]}},
 {"properties": {"id": 4, "metadata": {"class": "charging_dock"}}, "geometry": {"type": "Point", "coordinates": [8, -4]}},
 {"properties": {"id": 5}, "geometry": {"type": "Point", "coordinates": [-4, 0]}},
 {"properties": {"id": 6}, "geometry": {"type": "Point", "coordinates": [12, 0]}},
 {"properties": {"startid": 0, "endid": 1}}, {"properties": {"startid": 1, "endid": 2}}, {"properties": {"startid": 2, "endid": 0}},
 {"properties": {"startid": 0, "endid": 5}}, {"properties": {"startid": 5, "endid": 0}},
 {"properties": {"startid": 1, "endid": 6}}, {"properties": {"startid": 6, "endid": 1}},
 {"properties": {"startid": 0, "endid": 3}}, {"properties": {"startid": 3, "endid": 0}},
 {"properties": {"startid": 1, "endid": 4}}, {"properties": {"startid": 4, "endid": 1}}]}`

func TestParkingPlacesAndChargersAreCarriedOver(t *testing.T) {
	for name, c := range map[string]struct {
		text, parking, charger string
		shares                 bool
	}{
		"LIF":                       {text: lif1, charger: "007"},
		"openTCS":                   {text: newModel, parking: "P & R", charger: "A", shares: true},
		"nav2":                      {text: strings.Replace(ring, "CLASS", "aisle", 1), parking: "3", charger: "4", shares: true},
		"a charger in the only way": {text: strings.Replace(ring, "CLASS", "charger", 1), parking: "3", charger: "2 4"},
	} {
		text, _, err := Import("f", []byte(c.text), Options{})
		if err != nil {
			t.Fatal(err)
		}
		s, err := scenario.Parse("f.yaml", text)
		if err != nil {
			t.Fatalf("%s: %v\n%s", name, err, text)
		}
		var parking, chargers []string
		for _, p := range s.Site.Places {
			if p.Parking {
				parking = append(parking, p.ID)
			}
			if p.Charger {
				chargers = append(chargers, p.ID)
			}
		}
		if strings.Join(parking, " ") != c.parking || strings.Join(chargers, " ") != c.charger || s.Vehicles[0].SharesParking != c.shares {
			t.Errorf("%s has the parking places %q and the chargers %q:\n%s", name, parking, chargers, text)
		}
	}
}
