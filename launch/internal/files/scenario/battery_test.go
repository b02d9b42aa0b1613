package scenario

import (
	"strings"
	"testing"
)

const batteries = `site: {size: [20, 20], places: [{id: c, at: [9, 18], charger: true}, {id: s, at: [9, 9]}]}
vehicles:
  - {id: a, bay: [2, 2], radius: 0.3, max_speed: 1, max_accel: 1, battery: {runtime: 2h, range: 900, charge_time: 10m, level: 0.8}}
  - {id: b, bay: [4, 2], radius: 0.3, max_speed: 1, max_accel: 1}
tasks: [{id: t, at: s, work: {a: 5}}]
simulation: {consumption: 1.5, events: [{at: 1, drain: a, by: 0.2}, {at: 2, outage: c}, {at: 3, outage: c, for: 4}]}
`

func TestBatteriesAreWrittenAsTheyWereRead(t *testing.T) {
	s := mustParse(t, asJSON(t, mustParse(t, batteries)))
	b, events := s.Vehicles[0].Battery, s.Simulation.Events
	if b.Runtime != 7200 || b.Range != 900 || b.ChargeTime != 600 || b.Level != 0.8 || b.Reserve != 0.1 || s.Vehicles[1].Battery != nil {
		t.Errorf("%+v", b)
	}
	if s.Simulation.Consumption != 1.5 || events[0].By != 0.2 || events[1].For != 0 || events[2].For != 4 {
		t.Errorf("%+v", s.Simulation)
	}
}

func TestMistakesAboutBatteriesAreNamed(t *testing.T) {
	for _, c := range [][3]string{
		{"level: 0.8", "level: 80", "write 80% as 0.8"},
		{"runtime: 2h, range: 900, ", "", "a runtime, a range or both"},
		{"charge_time: 10m, ", "", "charge_time"},
		{"drain: a", "drain: b", "has no battery"},
		{"outage: c}", "outage: s}", "an outage hits a charger"},
		{"for: 4", "by: 0.1", "only a drain"},
		{"{a: 5}", "{a: 2h}", "on a full battery"},
	} {
		if _, err := Parse("f.yaml", []byte(strings.Replace(batteries, c[0], c[1], 1))); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %q: %v", c[1], err)
		}
	}
}
