package scenario

import (
	"errors"
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/show/prose"
)

const (
	// mostFailures ends the survey for one vehicle, as each place that it cannot serve costs a search.
	mostFailures = 50
	// mostApproaches is how many places may lead only to a bay, or only from it, without counting as cut off.
	mostApproaches = 8
)

// surveyLanes warns of the faults of a layout, whether or not a task depends on
// them: tasks that are added to a running fleet may.
func (r floorCheck) surveyLanes(rows []tasklist.Row) {
	s := &r.scenario
	survey := laneSurvey{floorCheck: r, stations: likelyStations(s.Site, rows), told: map[any]bool{}}
	surveyed := map[int]int{}
	for v := range s.Vehicles {
		// The vehicles of a class meet the same faults, except that none is stopped by its own bay.
		class := s.Atlas.Class(v)
		if surveyed[class]++; s.Vehicles[v].Guided && surveyed[class] <= 2 {
			survey.checkWalls(v)
			survey.checkPlaces(v)
		}
	}
}

// laneSurvey names each fault once, for the first vehicle that meets it.
type laneSurvey struct {
	floorCheck
	stations map[string]bool // the ids of the places at which work is likely
	told     map[any]bool
}

// isNews reports whether a fault, which any comparable value stands for, has not been named yet.
func (s *laneSurvey) isNews(fault any) bool {
	known := s.told[fault]
	s.told[fault] = true
	return !known
}

// likelyStations returns the places that tasks name, that have a heading, or that end a spur.
func likelyStations(s *site.Site, rows []tasklist.Row) map[string]bool {
	neighbour, passed := map[string]string{}, map[string]bool{}
	for i := range s.Lanes {
		lane := &s.Lanes[i]
		for _, ends := range [][2]string{{lane.From, lane.To}, {lane.To, lane.From}} {
			if other, joined := neighbour[ends[0]]; joined && other != ends[1] {
				passed[ends[0]] = true
			}
			neighbour[ends[0]] = ends[1]
		}
	}
	stations := map[string]bool{}
	for _, p := range s.Places {
		if p.Heading != nil || !passed[p.ID] {
			stations[p.ID] = true
		}
	}
	for _, row := range rows {
		for _, p := range stationsOf(&row.Task) {
			stations[p.ID] = true
		}
	}
	return stations
}

func (s *laneSurvey) checkWalls(v int) {
	for _, fault := range s.scenario.Atlas.LaneFaults(v) {
		if s.isNews(roadmap.LaneFault{Lane: fault.Lane, Turn: fault.Turn}) {
			s.problems.WarnAt(fault.At, s.laneLines[fault.Lane], "%s", s.explainLaneFault(v, fault))
		}
	}
}

func (r floorCheck) explainLaneFault(v int, fault roadmap.LaneFault) string {
	lane, spec := describeLane(&r.scenario.Site.Lanes[fault.Lane]), &r.scenario.Vehicles[v]
	who, at := problem.Quote(spec.ID), rounded(fault.At)
	if fault.Turn {
		return fmt.Sprintf("%s would hit a wall as it turns at %v, on %s", who, at, lane)
	}
	for i := range r.scenario.Site.Zones {
		if z := &r.scenario.Site.Zones[i]; !z.Vehicles.Admits(spec.ID, spec.Group) && z.Near(fault.At, fault.At, spec.Reach()) {
			return fmt.Sprintf("%s leads %s into zone %s at %v, which it may not enter", lane, who, problem.Quote(z.ID), at)
		}
	}
	return fmt.Sprintf("%s is too narrow for %s at %v", lane, who, at)
}

// rounded drops the digits of a computed point that no one would measure.
func rounded(p geom.Vec) string { return fmt.Sprintf("(%.2f, %.2f)", p.X, p.Y) }

// failure is a reason for which a vehicle cannot serve some places.
type failure struct {
	bay       string // the vehicle whose bay is to blame, if any
	place     string // or the parking place or charger
	noWayBack bool
}

// checkPlaces warns of the places on a vehicle's lanes that it cannot drive to and back from.
func (s *laneSurvey) checkPlaces(v int) {
	lost := map[failure][]site.Place{}
	var causes []failure
	failures := 0
	for _, p := range s.scenario.Site.Places {
		why, failed := errors.AsType[*roadmap.Unreachable](s.scenario.Atlas.CheckReachable(v, p.At))
		switch {
		case !failed || why.OffLanes || why.Cramped || why.Zone != "":
			continue // not meant for it, or named by checkWalls
		case why.BayOffLanes:
			return // checkBaysInLayout has named that
		case why.Bay != "" && s.isAtBay(p.At, v):
			continue
		}
		cause := failure{why.Bay, why.Place, why.NoWayBack && why.Bay == "" && why.Place == ""}
		if lost[cause] == nil {
			causes = append(causes, cause)
		}
		lost[cause] = append(lost[cause], p)
		if failures++; failures == mostFailures {
			break
		}
	}
	for _, cause := range causes {
		s.warnOfLost(v, cause, lost[cause], failures == mostFailures)
	}
}

// isAtBay reports whether a vehicle that stood at p would touch another in its bay.
func (s *laneSurvey) isAtBay(p geom.Vec, v int) bool {
	reach := s.scenario.Vehicles[v].Reach()
	for i := range s.scenario.Vehicles {
		if other := &s.scenario.Vehicles[i]; i != v && other.Bay.Dist(p) < reach+other.Reach() {
			return true
		}
	}
	return false
}

func (s *laneSurvey) warnOfLost(v int, cause failure, places []site.Place, incomplete bool) {
	who := problem.Quote(s.scenario.Vehicles[v].ID)
	station := slices.IndexFunc(places, func(p site.Place) bool { return s.stations[p.ID] })
	first := places[max(station, 0)]
	which := describe(first)
	if others := len(places) - 1; others > 0 && incomplete {
		which += " and at least " + prose.Count(others, "other place")
	} else if others > 0 {
		which += " and " + prose.Count(others, "other place")
	}
	line := s.places.byID[first.ID].at
	onlyApproaches := station < 0 && len(places) <= min(mostApproaches, len(s.scenario.Site.Places)/3)
	switch {
	case cause.place != "":
		if p := s.scenario.Site.Place(cause.place); !onlyApproaches && s.isNews(cause) {
			s.problems.WarnAt(p.At, s.places.byID[p.ID].at,
				"while a vehicle rests at %s, %s is cut off from %s; move that %s to a spur or a siding", problem.Quote(p.ID), who, which, kindOf(p))
		}
	case cause.bay != "":
		if owner := s.indexOf(cause.bay); !onlyApproaches && s.isNews(cause) {
			s.problems.WarnAt(s.scenario.Vehicles[owner].Bay, s.vehicles[owner].at,
				"while %s rests in its bay, %s is cut off from %s; move that bay to a spur or a siding", problem.Quote(cause.bay), who, which)
		}
	case !s.isNews([2]any{cause, first.ID}):
	case cause.noWayBack:
		s.problems.WarnAt(first.At, line, "%s can reach %s, but no lanes lead from there back to its bay", who, which)
	default:
		s.problems.WarnAt(first.At, line, "no lanes that %s can drive lead from its bay to %s", who, which)
	}
}
