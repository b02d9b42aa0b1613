package operator

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/takt-fleet/takt/launch/internal/show/prose"
	"github.com/takt-fleet/takt/messages"
)

// Battery is the planner's account of a vehicle's battery, with the level that the vehicle itself last gave.
type Battery struct {
	messages.Energy
	Charging bool `json:"charging"`
}

// batteryOf returns nil for a vehicle that has reported no level. state may be nil.
func batteryOf(account *messages.Energy, state *messages.State) *Battery {
	reported := state != nil && state.Battery != nil
	if account == nil && !reported {
		return nil
	}
	b := new(Battery)
	if account != nil {
		b.Energy = *account
	}
	if reported {
		b.Level, b.Charging = state.Battery.Level, state.Battery.Charging
	}
	return b
}

func percent(level float64) string { return fmt.Sprintf("%.0f%%", 100*level) }

// describe gives the level, and how far the vehicle is with its visit to a charger.
func (b *Battery) describe() string {
	if b == nil {
		return "-"
	}
	text := percent(b.Level)
	if b.Level < b.Reserve {
		text += ", below its reserve"
	}
	charger := cmp.Or(b.Charger, "a charger")
	switch {
	case b.Charging && b.Until > b.Level:
		text += ", charging to " + percent(b.Until)
	case b.Charging:
		text += ", charging"
	case b.Step == messages.ChargeRunning:
		text += ", at " + charger
	case b.Step == messages.ChargeOnWay:
		text += ", on its way to " + charger
	case b.Step == messages.ChargeQueued:
		text += ", in line for " + charger
	case b.Step == messages.ChargeDue:
		text += ", to charge next"
	}
	return prose.Plain(text)
}

// batteryCells returns what goes into the column of the vehicles' table, which a fleet without batteries does not have.
func (s *Status) batteryCells() (title string, cell func(*Vehicle) string) {
	if !slices.ContainsFunc(s.Vehicles, func(v Vehicle) bool { return v.Battery != nil }) {
		return "", func(*Vehicle) string { return "" }
	}
	return "BATTERY\t", func(v *Vehicle) string { return v.Battery.describe() + "\t" }
}

// printChargers lists the chargers as a table with tabs. Of very many, it puts first those in trouble or with a queue.
func (r *Result) printChargers(w io.Writer) {
	const shownChargers = 20
	shown := r.Chargers
	if len(shown) == 0 {
		return
	}
	if len(shown) > shownChargers {
		shown = slices.SortedStableFunc(slices.Values(shown), func(a, b messages.ChargerUse) int {
			return cmp.Or(cmp.Compare(len(b.Fault), len(a.Fault)), cmp.Compare(len(b.Queue), len(a.Queue)))
		})[:shownChargers]
	}
	fmt.Fprintln(w, "\nCHARGER\tFOR\tIN LINE\tHAS CHARGED")
	for _, c := range shown {
		use := fmt.Sprintf("%.0f s, in %s", c.Seconds, prose.Count(int(c.Visits), "visit"))
		if c.Fault != "" {
			use += "; avoided: " + c.Fault
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\n", prose.Plain(c.ID), prose.Plain(cmp.Or(c.Vehicle, "-")), prose.Plain(cmp.Or(someOf(c.Queue), "-")), prose.Plain(use))
	}
	if more := len(r.Chargers) - len(shown); more > 0 {
		fmt.Fprintf(w, "There are %d more; --json lists all.\n", more)
	}
}

// DescribeCharging sums up the use of the chargers over so many seconds, or returns "" if there are none.
func (r *Result) DescribeCharging(seconds float64) string {
	if len(r.Chargers) == 0 || seconds <= 0 {
		return ""
	}
	var charged float64
	var visits int64
	for _, c := range r.Chargers {
		charged, visits = charged+c.Seconds, visits+c.Visits
	}
	return fmt.Sprintf("%s to %s, in use for %s of the time", prose.Count(int(visits), "visit"), prose.Count(len(r.Chargers), "charger"),
		percent(charged/seconds/float64(len(r.Chargers))))
}
