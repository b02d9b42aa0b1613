package dashboard

import (
	"errors"
	"io"
	"math"
	"reflect"
	"slices"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/monitor"
)

const (
	finestReplay = 0.2 // s between frames, until there are too many
	// A replay holds at most this many poses. A region weighs as much as
	// regionWeight of them, so only a small fleet's are kept.
	replayPoses, regionWeight, smallFleet = 500_000, 10, 50
	maxFrames, maxAlarms                  = 6000, 1000
)

// report is the data of a report's page.
type report struct {
	*monitor.View
	Frames []frame     `json:"frames"`
	Log    []pastAlarm `json:"log"`
}

// frame is one moment of the replay.
type frame struct {
	Time float64 `json:"time"`
	// Poses has x, y and z in centimetres and the heading in hundredths of a
	// radian, for each vehicle.
	Poses  []int32          `json:"poses"`
	Spaces []*monitor.Space `json:"spaces,omitempty"` // in a report, nil where it is the last frame's
	Closed []messages.Area  `json:"closed,omitempty"`
	// Devices is, in a report, nil where it is the last frame's.
	Devices []messages.DeviceReport `json:"devices,omitempty"`
	// Levels has each vehicle's level in percent, or noLevel; it is nil if none reports one.
	Levels   []int8 `json:"levels,omitempty"`
	Charging []int  `json:"charging,omitempty"` // the numbers of the vehicles that are
}

const noLevel = -1

func (f *frame) noteBatteries(vehicles []monitor.Vehicle) {
	for i, v := range vehicles {
		if v.Battery == nil {
			continue
		}
		if f.Levels == nil {
			f.Levels = slices.Repeat([]int8{noLevel}, len(vehicles))
		}
		f.Levels[i] = int8(math.Round(100 * v.Battery.Level))
		if v.Battery.Charging {
			f.Charging = append(f.Charging, i)
		}
	}
}

type pastAlarm struct {
	monitor.Alarm
	Until float64 `json:"until"` // when it was last seen
}

// recorder keeps frames for a replay. When it has too many it drops every
// second one, so a report's size has a bound however long the run.
type recorder struct {
	next     float64 // when the next frame is due, on the runner's clock
	thinned  int
	revision int64
	site     *messages.Site
	spaces   []*monitor.Space
	frames   []frame
	log      []pastAlarm
	logged   map[monitor.Alarm]int
}

func (r *recorder) record(m *monitor.Monitor, now float64) {
	view := m.View(r.revision)
	if view.Whole && (r.site != view.Site || len(r.frames) > 0 && view.Time < r.frames[len(r.frames)-1].Time) {
		*r = recorder{site: view.Site, spaces: make([]*monitor.Space, len(view.Vehicles)), logged: map[monitor.Alarm]int{}}
	}
	r.revision, r.next = view.Revision, now+math.Ldexp(finestReplay, r.thinned)-1e-6
	if r.site == nil {
		return
	}
	f := frame{Time: view.Time, Poses: make([]int32, 0, 4*len(view.Vehicles))}
	for i, v := range view.Vehicles {
		at := r.site.Vehicles[i].Bay
		if start := r.site.Vehicles[i].Start; start != nil {
			at = start.At
		}
		if v.Position != nil {
			at = *v.Position
		}
		for _, x := range []float64{at.X, at.Y, at.Z, v.Heading} {
			f.Poses = append(f.Poses, int32(math.Round(100*x)))
		}
		if v.Space != nil {
			r.spaces[i] = v.Space
		}
	}
	weight := max(1, len(view.Vehicles))
	if weight <= smallFleet {
		f.Spaces, weight = slices.Clone(r.spaces), weight*regionWeight
	}
	f.Devices = view.Devices
	f.noteBatteries(view.Vehicles)
	if view.Job != nil {
		f.Closed = view.Job.Closed
	}
	if len(r.frames) >= min(maxFrames, replayPoses/weight) {
		r.thin()
	}
	r.frames = append(r.frames, f)
	r.note(view)
}

func (r *recorder) thin() {
	kept := make([]frame, 0, len(r.frames))
	for i := 0; i < len(r.frames); i += 2 {
		kept = append(kept, r.frames[i])
	}
	r.frames = kept
	r.thinned++
}

func (r *recorder) note(view *monitor.View) {
	for _, a := range view.Alarms {
		if i, known := r.logged[a]; known {
			r.log[i].Until = view.Time
		} else if len(r.log) < maxAlarms {
			r.logged[a], r.log = len(r.log), append(r.log, pastAlarm{a, view.Time})
		}
	}
}

// WriteReport writes all that a recording feed has seen as one HTML file, which
// needs no other.
func (f *Feed) WriteReport(w io.Writer) error {
	f.mu.Lock()
	r := &report{f.monitor.View(0), slices.Clone(f.recorder.frames), append([]pastAlarm{}, f.recorder.log...)}
	f.mu.Unlock()
	if len(r.Frames) == 0 {
		return errors.New("there is nothing to report: no coordinator has described the site")
	}
	for i := len(r.Frames) - 1; i > 0; i-- {
		spaces := slices.Clone(r.Frames[i].Spaces)
		for v := range spaces {
			if spaces[v] == r.Frames[i-1].Spaces[v] {
				spaces[v] = nil
			}
		}
		r.Frames[i].Spaces = spaces
		if reflect.DeepEqual(r.Frames[i].Devices, r.Frames[i-1].Devices) {
			r.Frames[i].Devices = nil
		}
	}
	return pageTemplate.Execute(w, selfContained(r))
}
