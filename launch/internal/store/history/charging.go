package history

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/takt-fleet/takt/messages"
)

// Visit is one stay of a vehicle at a charger, during which it charged.
type Visit struct {
	Charger string  `json:"charger"`
	Seconds float64 `json:"seconds"`
	From    float64 `json:"from"` // the level at its start
	To      float64 `json:"to"`   // and at its end
}

// charging follows the visits to chargers from one account of the job to the next.
type charging struct {
	totals map[string]float64 // s on the job clock, by charger
	visits map[string]*Visit  // by vehicle
}

// SawJob notes each visit to a charger that has ended since the planner's last account of the job.
func (r *Recorder) SawJob(job *messages.Job) {
	before := r.charging
	now := charging{totals: map[string]float64{}, visits: map[string]*Visit{}}
	for _, c := range job.Chargers {
		now.totals[c.ID] = c.Seconds
	}
	charged := func(charger string) float64 {
		if was, known := before.totals[charger]; known {
			return max(now.totals[charger]-was, 0) / r.speed
		}
		return 0
	}
	for _, v := range job.Vehicles {
		visit, energy := before.visits[v.Vehicle], v.Energy
		charges := energy != nil && energy.Step == messages.ChargeRunning
		if visit != nil && energy != nil {
			visit.To = max(visit.To, energy.Level)
		}
		if visit != nil && (!charges || energy.Charger != visit.Charger) {
			visit.Seconds += charged(visit.Charger)
			before.totals[visit.Charger] = now.totals[visit.Charger] // not for the next vehicle too
			r.noteVisit(v.Vehicle, visit)
			visit = nil
		}
		if !charges {
			continue
		}
		if visit == nil {
			visit = &Visit{Charger: energy.Charger, From: energy.Level, To: energy.Level}
		}
		now.visits[v.Vehicle] = visit
	}
	for _, visit := range now.visits {
		visit.Seconds += charged(visit.Charger)
	}
	r.charging = now
}

func (r *Recorder) noteVisit(vehicle string, v *Visit) {
	if v.Seconds == 0 { // the charger gave nothing
		return
	}
	lasted := time.Duration(v.Seconds * float64(time.Second)).Round(time.Second)
	text := fmt.Sprintf("at %s, from %.0f%% to %.0f%% in %v", v.Charger, 100*v.From, 100*v.To, lasted)
	r.Note(Event{Kind: KindCharging, What: Charged, Vehicle: vehicle, Text: text, Visit: v})
}

// ChargerReport is one charger's part of a Report.
type ChargerReport struct {
	Charger string  `json:"charger"`
	Visits  int     `json:"visits"`
	Seconds float64 `json:"seconds"` // of those visits, as far as they lie in the period
	Use     float64 `json:"use"`     // their share of the period
}

// BatteryReport is the charging of one vehicle in a Report.
type BatteryReport struct {
	Vehicle     string  `json:"vehicle"`
	Visits      int     `json:"visits"`
	Seconds     float64 `json:"seconds"`
	LowestLevel float64 `json:"lowest_level"` // at the start of a visit
}

// reportCharging enters a period's visits to chargers, and reports whether it has read them all.
func (h *History) reportCharging(r *Report, period Query) (all bool, err error) {
	chargers, batteries := map[string]ChargerReport{}, map[string]BatteryReport{}
	length := r.Until.Time().Sub(r.Since.Time()).Seconds()
	period.Kind = KindCharging
	all, err = readAll(h.Events, period, func(e *Event) {
		if e.Visit == nil {
			return
		}
		seconds := min(e.Visit.Seconds, e.Time.Time().Sub(r.Since.Time()).Seconds())
		c := chargers[e.Visit.Charger]
		chargers[e.Visit.Charger] = ChargerReport{e.Visit.Charger, c.Visits + 1, c.Seconds + seconds, (c.Seconds + seconds) / length}
		b, seen := batteries[e.Vehicle]
		if !seen || e.Visit.From < b.LowestLevel {
			b.LowestLevel = e.Visit.From
		}
		batteries[e.Vehicle] = BatteryReport{e.Vehicle, b.Visits + 1, b.Seconds + seconds, b.LowestLevel}
	})
	for _, id := range slices.Sorted(maps.Keys(chargers)) {
		r.Chargers = append(r.Chargers, chargers[id])
	}
	for _, id := range slices.Sorted(maps.Keys(batteries)) {
		r.Batteries = append(r.Batteries, batteries[id])
	}
	return all, err
}
