package operator

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// listenFor is how long a node that speaks every second may be unheard before
// it counts as silent.
const listenFor = 2500 * time.Millisecond

// Status is what status --json prints.
type Status struct {
	Result
	Time        float64 `json:"time"` // on the job clock, of the planner's account
	ExpectedEnd float64 `json:"expected_end"`
	// Stale says that the planner was not heard, and its account is an old one.
	Stale    bool             `json:"stale"`
	Vehicles []Vehicle        `json:"vehicles"`
	Open     []OpenTask       `json:"open"`
	Closed   []messages.Area  `json:"closed"`
	Alarms   []messages.Alarm `json:"alarms"`
	Paused   bool             `json:"paused,omitempty"` // a pause of the whole fleet is in force
	// Unlisted are on the floor, or may be, although the scenario does not list them.
	Unlisted []Vehicle               `json:"unlisted,omitempty"`
	Devices  []messages.DeviceReport `json:"devices,omitempty"` // the doors and lifts
	Leader   *Leader                 `json:"leader,omitempty"`  // only where several edges share a store
}

// Vehicle is what one vehicle is about.
type Vehicle struct {
	ID       string        `json:"id"`
	Status   string        `json:"status"` // its controller's word, or "silent"
	Service  string        `json:"service"`
	Paused   bool          `json:"paused,omitempty"`
	Position *messages.Vec `json:"position,omitempty"`
	Route    []string      `json:"route"`
	WaitsFor string        `json:"waits_for,omitempty"` // a vehicle, a closed area or a device
	// Reason says why it stands. It reads after its id.
	Reason      string   `json:"reason,omitempty"`
	PausedAlone bool     `json:"paused_alone,omitempty"` // it stays paused when the fleet's pause ends
	Load        string   `json:"load,omitempty"`         // "empty", "loaded" or "uncertain"
	Place       string   `json:"place,omitempty"`        // the id of the place that it is at
	Level       string   `json:"level,omitempty"`        // the id of the level that it is on
	Battery     *Battery `json:"battery,omitempty"`
	// RestsAt is the shared parking place or charger at which its path ends.
	RestsAt string `json:"rests_at,omitempty"`
}

// OpenTask is a task that has not ended.
type OpenTask struct {
	ID      string  `json:"id"`
	State   string  `json:"state"`
	Vehicle string  `json:"vehicle,omitempty"`
	Finish  float64 `json:"expected_finish,omitempty"`
	Reason  string  `json:"reason,omitempty"`
	Wait    string  `json:"wait,omitempty"` // what it waits for, if it has been open for long and is not blocked

	Stations  []string `json:"stations,omitempty"` // of its stops: a place's id, or else coordinates
	StopsMade int      `json:"stops_made,omitempty"`
	Priority  int64    `json:"priority,omitempty"`
	Due       *float64 `json:"due,omitempty"`

	Late               bool `json:"late,omitempty"`
	ExpectedLate       bool `json:"expected_late,omitempty"`
	AwaitsConfirmation bool `json:"awaits_confirmation,omitempty"`
}

// heard is the latest message of each kind.
type heard struct {
	site    *messages.Site
	job     *messages.Job
	live    bool // the planner has spoken since the listening began
	traffic *messages.Traffic
	states  map[string]*messages.State
	tasks   map[string]*messages.TaskState
	edges   edges
}

// Status listens until it has heard every node, or those that are silent have had their time.
func (c *Client) Status(ctx context.Context) (*Status, error) {
	h := heard{states: map[string]*messages.State{}, tasks: map[string]*messages.TaskState{}}
	var mutex sync.Mutex
	for _, topic := range []*messages.Topic{messages.EdgeTopic, messages.SiteTopic, messages.TaskTopic, messages.JobTopic, messages.FloorTopic, messages.TrafficTopic, messages.StateTopic} {
		err := c.listen(topic, "", func(id string, body messages.Payload, retained bool) {
			mutex.Lock()
			defer mutex.Unlock()
			h.take(id, body, retained)
		})
		if err != nil {
			return nil, err
		}
	}
	for began := time.Now(); ; {
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(20 * time.Millisecond):
		}
		waited := time.Since(began)
		var status *Status
		mutex.Lock()
		if h.job != nil && (h.complete() || waited >= min(listenFor, c.Timeout)) {
			status = h.status()
		}
		why := h.edges.whyNoPlanner()
		mutex.Unlock()
		if status != nil {
			return status, nil
		}
		if waited >= c.Timeout {
			return nil, fmt.Errorf("no planner of fleet %q was heard within %v; %s", c.Fleet, c.Timeout, why)
		}
	}
}

func (h *heard) take(id string, body messages.Payload, retained bool) {
	switch m := body.(type) {
	case *messages.Job:
		if h.live = h.live || !retained; h.job == nil || !h.job.After(m.Order) {
			h.job = m
		}
	case *messages.Site:
		h.site = m
	case *messages.Edge:
		h.edges = h.edges.with(id, m)
	case *messages.Floor:
		h.live = true
	case *messages.Traffic:
		h.traffic = m
	case *messages.State:
		if m.Status != messages.Standby || h.states[id] == nil {
			h.states[id] = m
		}
	case *messages.TaskState:
		if old := h.tasks[id]; old == nil || m.After(old.Order) {
			h.tasks[id] = m
		}
	}
}

func (h *heard) complete() bool {
	return h.live && h.traffic != nil && !slices.ContainsFunc(h.job.Vehicles, func(a messages.Assignment) bool {
		return h.states[a.Vehicle] == nil && a.Service != messages.Removed
	})
}

func (h *heard) status() *Status {
	job := h.job
	s := &Status{Result: ResultOf(job), Time: job.Time, ExpectedEnd: job.ExpectedEnd, Stale: !h.live, Paused: job.Paused,
		Vehicles: []Vehicle{}, Open: []OpenTask{}, Closed: append([]messages.Area{}, job.Closed...), Alarms: []messages.Alarm{}}
	s.Leader, s.Alarms = h.edges.leader(), append(s.Alarms, h.edges.alarms()...)
	if s.Stale {
		s.Alarms = append(s.Alarms, messages.Alarm{Text: fmt.Sprintf("the planner is silent: routes and tasks are as it left them at %.1f s", job.Time)})
	}
	s.Alarms = append(s.Alarms, job.Alarms...)
	progress := map[string]messages.Progress{}
	if h.traffic == nil {
		s.Alarms = append(s.Alarms, messages.Alarm{Text: "the coordinator is silent: vehicles get no new regions"})
	} else {
		s.Alarms = append(s.Alarms, h.traffic.Alarms...)
		for _, p := range h.traffic.Vehicles {
			progress[p.Vehicle] = p
		}
		s.Unlisted, s.Devices = h.unlisted(), h.traffic.Devices
	}
	finish := map[string]float64{}
	for _, a := range job.Vehicles {
		v := Vehicle{ID: a.Vehicle, Status: messages.Silent, Service: a.Service, Paused: a.Paused, Route: []string{},
			Reason: progress[a.Vehicle].Reason, PausedAlone: a.PausedAlone, Load: a.Load,
			Battery: batteryOf(a.Energy, h.states[a.Vehicle]), RestsAt: progress[a.Vehicle].Place}
		if a.Service == messages.Removed {
			v.Battery = nil // what it last reported is out of date
		}
		for _, planned := range a.Route {
			v.Route, finish[planned.Task] = append(v.Route, planned.Task), planned.Finish
		}
		if state := h.states[a.Vehicle]; state != nil {
			if v.Status = state.Status; state.Located {
				v.Position, v.Place = &state.Position, h.placeAt(state.Position)
				v.Level = h.site.LevelAt(state.Position)
			}
			if state.Status == messages.Waiting || state.Status == messages.Idle {
				v.WaitsFor = progress[a.Vehicle].WaitsFor
			}
			if alarm := (messages.Alarm{Vehicle: a.Vehicle, Text: state.Alarm}); alarm.Text != "" && !slices.Contains(s.Alarms, alarm) {
				s.Alarms = append(s.Alarms, alarm)
			}
		}
		s.Vehicles = append(s.Vehicles, v)
	}
	waits := map[string]string{}
	for _, w := range job.Waits {
		waits[w.Task] = w.Reason
	}
	for _, id := range slices.Sorted(maps.Keys(h.tasks)) {
		if t := h.tasks[id]; slices.Contains(openStates, t.State) {
			s.Open = append(s.Open, openTaskOf(t, finish[t.Task.ID], waits[t.Task.ID]))
		}
	}
	slices.SortStableFunc(s.Open, func(a, b OpenTask) int {
		return cmp.Or(slices.Index(openStates, a.State)-slices.Index(openStates, b.State), cmp.Compare(a.Finish, b.Finish))
	})
	return s
}

func openTaskOf(state *messages.TaskState, finish float64, wait string) OpenTask {
	t := state.Task.Task()
	open := OpenTask{
		ID: t.ID, State: state.State, Vehicle: state.Vehicle, Finish: finish, Reason: state.Reason, Wait: wait,
		StopsMade: len(state.Stops.List()), Priority: state.Task.Priority, Due: t.Due,
		Late: state.Late, ExpectedLate: state.ExpectedLate, AwaitsConfirmation: state.AwaitsConfirmation,
	}
	stops, _ := t.StopsFor(&vehicle.Spec{})
	for _, stop := range stops {
		open.Stations = append(open.Stations, cmp.Or(stop.Place, stop.At.String()))
	}
	return open
}

// placeAt returns the id of the nearest place that a position is at, or "".
func (h *heard) placeAt(p messages.Vec) (id string) {
	if h.site == nil {
		return ""
	}
	nearest := 0.2 // m; further off, a vehicle is not at a place
	for _, place := range h.site.Places {
		if distance := place.At.Geom().Dist(p.Geom()); distance < nearest {
			id, nearest = place.ID, distance
		}
	}
	return id
}

// unlisted describes the vehicles that the coordinator knows and the scenario lacks.
func (h *heard) unlisted() (vehicles []Vehicle) {
	for _, id := range h.traffic.Unlisted {
		v := Vehicle{ID: id, Status: messages.Silent, Service: messages.Unlisted, Route: []string{}}
		if state := h.states[id]; state != nil {
			v.Status = state.Status
			if state.Located {
				v.Position, v.Level = &state.Position, state.Level
			}
		}
		vehicles = append(vehicles, v)
	}
	return vehicles
}

// openStates are in the order in which an operator wants to see them.
var openStates = []string{messages.TaskBlocked, messages.TaskRunning, messages.TaskAssigned, messages.TaskPending}
