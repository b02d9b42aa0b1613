package fleet

import (
	"slices"
	"strings"
)

// SetPaused pauses or resumes one vehicle on its own account, whatever holds for the fleet.
func (f *Fleet) SetPaused(v *Vehicle, paused bool) {
	v.Paused = paused
	v.PausedAlone = paused
	if !slices.ContainsFunc(f.Vehicles, func(v *Vehicle) bool { return v.Paused }) {
		f.Paused = false
	}
	f.job.FloorChanged()
}

// PauseAll pauses the whole fleet.
func (f *Fleet) PauseAll() {
	for _, v := range f.Vehicles {
		if !f.Paused {
			v.PausedAlone = v.Paused
		}
		v.Paused = true
	}
	f.Paused = true
	f.job.FloorChanged()
}

// Hold is PauseAll, and no other planner's account of the job ends the pause. Only an operator does.
func (f *Fleet) Hold() {
	f.held = true
	f.PauseAll()
}

// ResumeAll ends the pause of the fleet or, if there is none, every vehicle's own.
func (f *Fleet) ResumeAll() (remark string) {
	var staying []string
	for _, v := range f.Vehicles {
		v.PausedAlone = v.PausedAlone && f.Paused
		v.Paused = v.PausedAlone
		if v.Paused {
			staying = append(staying, v.ID)
		}
	}
	f.Paused, f.held = false, false
	f.job.FloorChanged()
	if len(staying) == 0 {
		return ""
	}
	return "the fleet goes on, but what was paused on its own account stays so: " + strings.Join(staying, ", ")
}
