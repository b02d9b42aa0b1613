package sim

import "github.com/takt-fleet/takt/messages"

// Activity is how a vehicle spends a tick.
type Activity int

// The activities. Hindered is paused, stalled, broken or not heard.
const (
	Idle Activity = iota
	Driving
	Working
	Waiting
	Hindered
	activities
)

func activityOf(status string) Activity {
	switch status {
	case messages.Idle:
		return Idle
	case messages.Driving:
		return Driving
	case messages.Working:
		return Working
	case messages.Waiting:
		return Waiting
	}
	return Hindered
}

// maxSlots bounds a timeline: when they are full, each two become one.
const maxSlots = 512

// Timeline is how one vehicle spent the run.
type Timeline struct {
	Vehicle string
	tick    float64
	ticks   int64
	width   int64 // of a slot, in ticks
	slots   [][activities]int32
}

func newTimeline(vehicle string, tick float64) Timeline {
	return Timeline{Vehicle: vehicle, tick: tick, width: 1}
}

func (t *Timeline) add(a Activity) {
	if t.ticks == maxSlots*t.width {
		for i := range maxSlots / 2 {
			for a := range activities {
				t.slots[i][a] = t.slots[2*i][a] + t.slots[2*i+1][a]
			}
		}
		t.slots, t.width = t.slots[:maxSlots/2], 2*t.width
	}
	if t.ticks%t.width == 0 {
		t.slots = append(t.slots, [activities]int32{})
	}
	t.slots[len(t.slots)-1][a]++
	t.ticks++
}

// Seconds returns the time spent on an activity.
func (t *Timeline) Seconds(a Activity) float64 {
	var ticks int64
	for i := range t.slots {
		ticks += int64(t.slots[i][a])
	}
	return float64(ticks) * t.tick
}

// Strip cuts the run into equal parts, and returns what took most of each.
func (t *Timeline) Strip(parts int) []Activity {
	strip := make([]Activity, parts)
	for part := range strip {
		var sums [activities]int32
		first := part * len(t.slots) / parts
		for _, slot := range t.slots[first:min(len(t.slots), max(first+1, (part+1)*len(t.slots)/parts))] {
			for a := range activities {
				sums[a] += slot[a]
			}
		}
		for a := range activities {
			if sums[a] > sums[strip[part]] {
				strip[part] = a
			}
		}
	}
	return strip
}
