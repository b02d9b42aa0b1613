package coordinator

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/interlock"
	"github.com/takt-fleet/takt/nodes/internal/lease"
)

// Time-outs decide only whether plans go round a device, and whether an alarm is
// raised. None of them frees a doorway or a cabin. These are seconds.
const (
	// deviceSilence is for how long a device may be unheard: twenty of its statuses.
	deviceSilence = 5
	// deviceDeafness is for how long one that is heard may leave a call unanswered.
	deviceDeafness = 15
	// deviceSlack is how much longer than half as long again a device may take to open,
	// and how long it may stay shut before it begins to.
	deviceSlack = 5
	// shutsWithin is how long a door may stay open after its release, for people to pass.
	shutsWithin = 120
)

// watch is how a device has been answering its calls.
type watch struct {
	want      interlock.Want
	wantedAt  float64
	readyAt   float64 // when it was last ready, or nothing was wanted
	unheeded  float64 // when it last followed the present call, or that was made
	answered  bool    // it has followed a call for the present want
	roundTrip float64 // s from a call to its answer, smoothed

	overdue bool   // it has not been ready in time, nor since
	trouble string // as in messages.DeviceReport
}

func (w *watch) noteWant(now float64, want interlock.Want) {
	if want != w.want {
		w.want, w.wantedAt, w.readyAt, w.unheeded, w.answered = want, now, now, now, false
	}
}

// timeAnswer finds out whether the device is overdue.
func (d *device) timeAnswer(now float64) {
	if d.Followed() {
		if !d.answered && d.want.Open {
			const smoothing = 0.3
			d.roundTrip += smoothing * (min(now-d.wantedAt, deviceSilence) - d.roundTrip)
			d.readyAt = now
		}
		d.answered, d.unheeded = true, now
	}
	if !d.want.Open || d.Ready(d.want.Level) {
		d.readyAt, d.overdue = now, false
		return
	}
	// Only what the device has said counts, so that a slow network is not taken for a jam.
	waited := d.Heard - d.readyAt
	slow := waited > 1.5*d.Slowest()+deviceSlack
	// A lift that has just arrived may still be shut.
	unmoved := waited > deviceSlack && d.Status.State == messages.DeviceShut && (d.Door != nil || d.Status.Level != d.want.Level)
	deaf := d.Heard > d.unheeded+deviceDeafness
	d.overdue = d.overdue || deaf || (d.Followed() && (slow || unmoved))
}

// watchDevice finds out whether a device can be used, and reports whether that has changed.
func (life *life) watchDevice(now float64, d *device, out *messages.Output) (changed bool) {
	d.timeAnswer(now)
	var trouble string
	switch {
	case slices.Contains(life.instructions.floor.OutOfService, d.ID):
		trouble = messages.DeviceOutOfService
	case now > max(d.Heard, life.began)+deviceSilence:
		trouble, d.unheeded, d.readyAt = messages.DeviceSilent, now, now
	case d.Status != nil && d.Status.Fault != "":
		trouble = messages.DeviceFaulty
	case d.overdue:
		trouble = messages.DeviceJammed
	}
	if trouble == d.trouble {
		return false
	}
	if d.trouble = trouble; trouble == "" {
		out.Note("%s can be used again", d.name)
	} else {
		out.Note("%s", d.alarm(now))
	}
	return true
}

// haltAt halts the vehicles that have been granted the doorway of a door which is shutting.
// There are none unless it breaks its promise, as when a fire alarm overrides the call. Each
// brakes as soon as it can, and goes on only through the gate.
func (life *life) haltAt(d *device, out *messages.Output) {
	inDoorway := func(held geom.Shape) bool { return d.leaf.Overlaps(&held) }
	for _, p := range life.listed {
		if d.Door != nil && p.lease.Phase == lease.Leased && slices.ContainsFunc(life.held(p), inDoorway) {
			out.Note("%s is shutting although it was held open for %s, which is halted", d.name, p.id)
			life.challenge(p)
		}
	}
}

// alarm says what an operator should know of a device, if anything.
func (d *device) alarm(now float64) string {
	const meanwhile = "vehicles go another way, or wait"
	switch d.trouble {
	case messages.DeviceOutOfService:
		return fmt.Sprintf("%s is out of service: %s, until you type `takt device enable %s`", d.name, meanwhile, d.ID)
	case messages.DeviceSilent:
		return fmt.Sprintf("%s is silent: %s, until its node is heard", d.name, meanwhile)
	case messages.DeviceFaulty:
		return fmt.Sprintf("%s reports a fault, %.300q: %s", d.name, d.Status.Fault, meanwhile)
	case messages.DeviceJammed:
		if !d.Followed() {
			return fmt.Sprintf("%s does not answer its call: %s", d.name, meanwhile)
		}
		return fmt.Sprintf("%s is jammed: %s, until it opens", d.name, meanwhile)
	}
	released := d.Door != nil && !d.want.Open && d.Followed()
	if released && d.Status.State != messages.DeviceShut && now > d.wantedAt+shutsWithin {
		return d.name + " has not shut, although no vehicle needs it"
	}
	return ""
}

// unusable returns the doorways and cabins that plans must go round.
func (ds *devices) unusable() (blocks []roadmap.Block) {
	for _, d := range ds.all {
		if d.trouble == "" || d.letsRiderOut() {
			continue
		}
		for _, area := range d.Areas() {
			blocks = append(blocks, roadmap.Block{Name: d.name, Vehicle: -1, Area: &area})
		}
	}
	return blocks
}

// report adds the devices and their alarms to a heartbeat.
func (ds *devices) report(now float64, m *messages.Traffic) {
	for _, d := range ds.all {
		report := messages.DeviceReport{ID: d.ID, Kind: d.Kind, State: messages.DeviceUnknown, Trouble: d.trouble}
		if d.Status != nil {
			report.State, report.Level = d.Status.State, d.Status.Level
		}
		for _, c := range d.claims {
			if !slices.Contains(report.Vehicles, c.vehicle.id) {
				report.Vehicles = append(report.Vehicles, c.vehicle.id)
			}
		}
		m.Devices = append(m.Devices, report)
		if text := d.alarm(now); text != "" {
			m.Alarms = append(m.Alarms, messages.Alarm{Text: text})
		}
	}
}
