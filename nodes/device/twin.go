package device

import (
	"fmt"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/messages"
)

// Twin is the Mechanism of a simulated door or lift. It starts shut, a lift at its
// first landing. It may outlive its node, as hardware does.
//
// A door takes as long to shut as to open. A lift's ride takes the distance over its
// speed and then OpensIn, which stands for both the shutting and the opening.
type Twin struct {
	// Jams are the times for which nothing moves, counted from the first Step. The twin
	// goes on reporting, and knows of no fault.
	Jams []Jam
	// Observe, if not nil, is told of each change of the state or the level.
	Observe func(now float64, state, level string)

	device   site.Device
	origin   float64 // the time of the first Step
	time     float64 // up to which it has been simulated
	openness float64 // from 0 to 1
	height   float64 // m, of a lift
	landing  int     // where it is, or last was
	bound    int     // the landing that it is on its way to
	toOpen   bool
	observed Reading
}

// Jam is a time for which a device does not move.
type Jam struct{ At, For float64 }

// NewTwin returns the twin of a device.
func NewTwin(d site.Device) *Twin {
	t := &Twin{device: d, time: math.Inf(1)}
	if len(d.Landings) > 0 {
		t.height = d.Landings[0].Elevation
	}
	return t
}

// Step simulates the time up to now, and then takes up the call.
func (t *Twin) Step(now float64, call *messages.DeviceCall, _ *messages.Output) Reading {
	if math.IsInf(t.time, 1) {
		t.origin = now
	}
	jammed := slices.ContainsFunc(t.Jams, func(j Jam) bool { return j.At < now-t.origin && now-t.origin <= j.At+j.For })
	if !jammed && now > t.time {
		t.move(now - t.time)
	}
	t.time = now
	var fault string
	if call != nil {
		fault = t.follow(call)
	}
	reading := Reading{State: t.state(jammed)}
	if len(t.device.Landings) > 0 {
		reading.Level = t.device.Landings[t.landing].Level
	}
	if t.Observe != nil && reading != t.observed {
		t.observed = reading
		t.Observe(now, reading.State, reading.Level)
	}
	if call != nil {
		reading.Call, reading.Fault = call.Order, fault
	}
	return reading
}

// follow takes up a call, or says why it cannot.
func (t *Twin) follow(call *messages.DeviceCall) (fault string) {
	if call.Open && len(t.device.Landings) > 0 {
		i := slices.IndexFunc(t.device.Landings, func(l site.Landing) bool { return l.Level == call.Level })
		if i < 0 {
			return fmt.Sprintf("it does not stop at level %.80q", call.Level)
		}
		t.bound = i
	}
	t.toOpen = call.Open
	return ""
}

// arrived reports whether a lift is at the landing that it is bound for. A door always is.
func (t *Twin) arrived() bool {
	return len(t.device.Landings) == 0 || (t.landing == t.bound && t.height == t.device.Landings[t.bound].Elevation)
}

func (t *Twin) move(seconds float64) {
	const rounding = 1e-9
	if !t.arrived() {
		t.openness = 0
		way := t.device.Landings[t.bound].Elevation - t.height
		takes := math.Abs(way) / t.device.Speed
		if takes > seconds+rounding {
			t.height += way * seconds / takes
			return
		}
		t.height, t.landing = t.device.Landings[t.bound].Elevation, t.bound
		seconds = max(0, seconds-takes)
	}
	share := (seconds + rounding) / max(t.device.OpensIn, rounding)
	if !t.toOpen {
		share = -share
	}
	t.openness = max(0, min(1, t.openness+share))
}

func (t *Twin) state(jammed bool) string {
	between := len(t.device.Landings) > 0 && t.height != t.device.Landings[t.landing].Elevation
	switch {
	case between:
		return messages.DeviceMoving
	case t.openness == 1 && (jammed || t.arrived()):
		return messages.DeviceOpen
	case t.openness == 0 && (jammed || !t.toOpen || !t.arrived()):
		return messages.DeviceShut
	case t.toOpen && t.arrived():
		return messages.DeviceOpening
	}
	return messages.DeviceClosing
}
