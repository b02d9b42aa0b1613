package sim

import (
	"fmt"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/messages"
)

// watchdog notices a fleet that will never finish.
type watchdog struct {
	counts     messages.Counts
	stirred    float64 // when last a vehicle drove or worked
	progressed float64 // and when last one worked, or a task ended
	due        float64 // when the last release, earliest time or event is over; 0 until known
	charging   float64 // s that it takes to fill all batteries, one after the other
}

// watch returns an error once the fleet has stood still, or driven about to no
// end, for longer than any bad network or slow vehicle explains.
func (f *Fleet) watch() error {
	w, t, now, s := &f.watchdog, f.tracker, f.Now(), f.config.Scenario
	if w.due == 0 {
		w.due = s.Tick
		for i := range s.Vehicles {
			if b := s.Vehicles[i].Battery; b != nil {
				w.charging += b.ChargeTime
			}
		}
		for _, e := range s.Simulation.Events {
			w.due = max(w.due, e.At+e.For)
		}
		for i := range s.Tasks {
			w.due = max(w.due, s.Tasks[i].Release, s.Tasks[i].Earliest)
			for _, stop := range s.Tasks[i].Stops {
				w.due = max(w.due, stop.Earliest)
			}
		}
	}
	counts := f.counts()
	counts.Pending, counts.Assigned, counts.Blocked = counts.Pending+counts.Assigned+counts.Blocked, 0, 0
	// Other processes and operators may take as long as they like.
	awaited := len(f.config.Without) > 0 || t.any(messages.Paused) || f.config.Live && t.job.PlannedMakespan == 0
	if counts != w.counts || now < w.due || awaited || t.any(messages.Working) {
		w.counts, w.progressed, w.stirred = counts, now, now
	}
	if t.any(messages.Driving) || t.anyCharging() {
		w.stirred = now
	}
	network := s.Simulation.Network
	patience := 120 + 50*(s.Tick+network.DelayMax)/max(0.05, 1-network.Loss)
	switch {
	case now > w.stirred+patience:
		return fmt.Errorf("no vehicle has moved since %.1f s, and the job cannot go on:\n%s", w.stirred, t.waits())
	case now > w.progressed+20*patience+10*t.job.PlannedMakespan+w.charging:
		return fmt.Errorf("no task has got on since %.1f s, and the job cannot go on:\n%s", w.progressed, t.waits())
	}
	return nil
}

// anyCharging reports whether a battery is being filled.
func (t *tracker) anyCharging() bool {
	for _, seen := range t.vehicles {
		if s := seen.state; s != nil && s.Battery != nil && s.Battery.Charging && s.Battery.Level < 1 {
			return true
		}
	}
	return false
}

// waits says who waits for what.
func (t *tracker) waits() string {
	var lines []string
	for _, seen := range t.vehicles {
		id := seen.Vehicle
		if seen.state == nil {
			lines = append(lines, id+" has never reported")
			continue
		}
		line := fmt.Sprintf("%s is %s at %v", id, seen.status, seen.state.Position.Geom())
		if reason := t.reason(id); reason != "" {
			line += ", and " + reason
		}
		if route := t.route(id); len(route) > 0 {
			line += "; its next task is " + route[0].Task
		} else if seen.status == messages.Idle && seen.state.Position.Geom().Dist(seen.bay) < 0.5 {
			continue
		}
		lines = append(lines, line)
	}
	for _, a := range slices.Concat(t.traffic.Alarms, t.job.Alarms) {
		lines = append(lines, strings.TrimPrefix(a.Vehicle+": "+a.Text, ": "))
	}
	if len(lines) == 0 {
		lines = []string{"all vehicles are idle in their bays"}
	}
	return "  " + strings.Join(lines, "\n  ")
}
