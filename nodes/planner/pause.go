package planner

import (
	"slices"
	"strings"

	"github.com/takt-fleet/takt/messages"
)

// pauseVehicle pauses or resumes one vehicle on its own account, whatever holds for the fleet.
func (p *Planner) pauseVehicle(v *member, paused bool) {
	v.paused, v.pausedAlone = paused, paused
	if !slices.ContainsFunc(p.fleet, func(v *member) bool { return v.paused }) {
		p.floor.paused = false
	}
	p.floorChanged()
}

func (p *Planner) pauseFleet() {
	for _, v := range p.fleet {
		if !p.floor.paused {
			v.pausedAlone = v.paused
		}
		v.paused = true
	}
	p.floor.paused = true
	p.floorChanged()
}

// resumeFleet ends the pause of the fleet or, if there is none, every vehicle's own.
func (p *Planner) resumeFleet() (remark string) {
	var staying []string
	for _, v := range p.fleet {
		v.pausedAlone = v.pausedAlone && p.floor.paused
		v.paused = v.pausedAlone
		if v.paused {
			staying = append(staying, v.ID)
		}
	}
	p.floor.paused = false
	p.floorChanged()
	if len(staying) == 0 {
		return ""
	}
	return "the fleet goes on, but what was paused on its own account stays so: " + strings.Join(staying, ", ")
}

// assignment is a vehicle's part of the Job, without its route.
func (v *member) assignment() messages.Assignment {
	a := messages.Assignment{Vehicle: v.ID, Service: v.service, Paused: v.paused, PausedAlone: v.pausedAlone, Load: v.loadState()}
	if v.load != (messages.LoadNote{}) {
		a.LoadNote = new(v.load)
	}
	return a
}
