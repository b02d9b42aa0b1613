package api

import (
	"net/http"
	"slices"
	"time"

	"github.com/takt-fleet/takt/launch/internal/operator"
	"github.com/takt-fleet/takt/launch/internal/store/history"
	"github.com/takt-fleet/takt/messages"
)

// VehicleList has the scenario's vehicles, and then the unlisted ones.
type VehicleList struct {
	Vehicles []operator.Vehicle `json:"vehicles"`
}

// PlaceList has the site's places.
type PlaceList struct {
	Places []messages.Place `json:"places"`
}

// AreaList has the closed areas.
type AreaList struct {
	Areas []messages.Area `json:"areas"`
}

// AlarmList has the alarms that hold, oldest first.
type AlarmList struct {
	Alarms []Alarm `json:"alarms"`
}

// Alarm is an alarm that holds.
type Alarm struct {
	Vehicle string          `json:"vehicle,omitempty"`
	Text    string          `json:"text"`
	Since   history.Instant `json:"since"`
}

// awaitStatus gives a fleet that has just started the time to be heard.
func (s *server) awaitStatus(c *call, withOpenTasks bool) (*operator.Status, error) {
	return await(c, "planner", func() *operator.Status { return s.Follower.watch.Status(withOpenTasks) })
}

func (s *server) status(c *call) (any, error) { return s.awaitStatus(c, true) }

func (s *server) vehicles(c *call) (any, error) {
	status, err := s.awaitStatus(c, false)
	if err != nil {
		return nil, err
	}
	return VehicleList{slices.Concat(status.Vehicles, status.Unlisted)}, nil
}

func (s *server) areas(c *call) (any, error) {
	status, err := s.awaitStatus(c, false)
	if err != nil {
		return nil, err
	}
	return AreaList{status.Closed}, nil
}

func (s *server) places(c *call) (any, error) {
	site, err := await(c, "coordinator", s.Follower.watch.Site)
	if err != nil {
		return nil, err
	}
	return PlaceList{append([]messages.Place{}, site.Places...)}, nil
}

func (s *server) alarms(*call) (any, error) {
	raised, err := s.history().Alarms()
	list := AlarmList{Alarms: []Alarm{}}
	for _, e := range raised {
		list.Alarms = append(list.Alarms, Alarm{e.Vehicle, e.Text, e.Time})
	}
	return list, err
}

// await returns what a node has said, as soon as it has been heard at all.
func await[T any](c *call, node string, heard func() *T) (*T, error) {
	const pause = 50 * time.Millisecond
	for range answerTimeout / pause {
		if said := heard(); said != nil {
			return said, nil
		}
		if c.Context().Err() != nil {
			break
		}
		time.Sleep(pause)
	}
	return nil, fail(http.StatusServiceUnavailable, "no %s of this fleet has been heard", node)
}
