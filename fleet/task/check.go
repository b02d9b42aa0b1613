package task

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/spelling"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// MaxStops is the most stops in one task. It keeps a task's state within one message.
const MaxStops = 200

// NoLoad is the amount below which a sum of loads counts as nothing, since ten loads of 0.1 do not add up to 1.
const NoLoad = 1e-6

// Locate fills in the points of the places that the task names, and their
// headings where the task gives none.
func (t *Task) Locate(s *site.Site) error {
	if err := locate(s, t.Place, &t.At, &t.Heading); err != nil {
		return err
	}
	if t.ToPlace != "" {
		t.To = new(geom.Vec)
		if err := locate(s, t.ToPlace, t.To, &t.ToHeading); err != nil {
			return err
		}
	}
	for i := range t.Stops {
		stop := &t.Stops[i]
		if err := locate(s, stop.Place, &stop.At, &stop.Heading); err != nil {
			return fmt.Errorf("stop %d: %w", i+1, err)
		}
		t.At = t.Stops[0].At
	}
	return nil
}

func locate(s *site.Site, id string, at *geom.Vec, heading **float64) error {
	if id == "" {
		return nil
	}
	place := s.Place(id)
	if place == nil {
		var known []string
		for _, p := range s.Places {
			known = append(known, p.ID)
		}
		return fmt.Errorf("there is no place %.80q%s", id, hint(id, known))
	}
	*at = place.At
	*heading = cmp.Or(*heading, place.Heading)
	return nil
}

func hint(word string, known []string) string {
	if meant := spelling.Closest(word, known); meant != "" {
		return fmt.Sprintf("; did you mean %q?", meant)
	}
	return ""
}

// Check says why no vehicle of a fleet could do the task, wherever its stations
// are. The error reads after the task's name and a colon.
func (t *Task) Check(fleet []vehicle.Spec) error {
	return cmp.Or(t.checkForm(), t.checkLoads(), t.checkVehicles(fleet))
}

func (t *Task) checkForm() error {
	hasShortForm := t.To != nil || t.Work > 0 || len(t.By) > 0 || t.Heading != nil || t.Place != ""
	switch {
	case len(t.Stops) > MaxStops:
		return fmt.Errorf("it has %d stops, and the most is %d", len(t.Stops), MaxStops)
	case len(t.Stops) > 0 && (hasShortForm || t.At != geom.Vec{} && t.At != t.Stops[0].At):
		return errors.New("it has stops, and also a station, a heading or work of its own")
	case t.To == nil && t.Unload > 0:
		return errors.New("it has a time to unload, but no station to carry the load to")
	case t.To == nil && (t.Size > 0 || t.ToHeading != nil):
		return errors.New("it has a size or a heading for a load, but no station to carry that to")
	}
	return nil
}

func (t *Task) checkLoads() error {
	onBoard := 0.0
	for i, stop := range t.Stops {
		if onBoard+stop.Load < -NoLoad {
			return fmt.Errorf("its loads do not add up: stop %d puts down %.6g, with %.6g on board", i+1, -stop.Load, onBoard)
		}
		onBoard += stop.Load
	}
	if math.Abs(onBoard) > NoLoad {
		return fmt.Errorf("its loads do not add up: %.6g is still on board after the last stop", onBoard)
	}
	return nil
}

func (t *Task) checkVehicles(fleet []vehicle.Spec) error {
	names := slices.Clone(t.Vehicles)
	for _, w := range t.By {
		names = append(names, w.Vehicle)
	}
	for _, name := range names {
		if !slices.ContainsFunc(fleet, func(v vehicle.Spec) bool { return v.ID == name || v.Group == name }) {
			return fmt.Errorf("there is no vehicle or group %q", name)
		}
	}
	largest := 0.0
	for i := range fleet {
		if _, allowed := t.WorkFor(&fleet[i]); allowed {
			return nil
		}
		unbounded := fleet[i]
		unbounded.Capacity = math.Inf(1)
		if _, allowed := t.WorkFor(&unbounded); allowed {
			largest = max(largest, cmp.Or(fleet[i].Capacity, 1))
		}
	}
	if largest == 0 {
		return errors.New("no vehicle is both among its vehicles and listed under its work")
	}
	return fmt.Errorf("no vehicle can hold its load of %.6g: the largest capacity among those that may do it is %.6g", t.PeakLoad(), largest)
}

// CheckOrder looks for a task that comes after an unknown one, or after itself. It
// returns the first such task's index, and an error as Check does. exists tells of
// tasks besides these, and may be nil.
func CheckOrder(tasks []Task, exists func(id string) bool) (index int, err error) {
	indices := make(map[string]int, len(tasks))
	ids := make([]string, len(tasks))
	for i := range tasks {
		ids[i] = tasks[i].ID
		indices[ids[i]] = i
	}
	before := make([][]int, len(tasks))
	for i := range tasks {
		for _, id := range tasks[i].After {
			if other, listed := indices[id]; listed {
				before[i] = append(before[i], other)
			} else if exists == nil || !exists(id) {
				others := slices.Delete(ids, i, i+1)
				return i, fmt.Errorf("it comes after %.80q, and there is no such task%s", id, hint(id, others))
			}
		}
	}
	cycle := findCycle(before)
	if cycle == nil {
		return 0, nil
	}
	const shown = 8
	var names []string
	for _, i := range cycle[:min(len(cycle), shown)] {
		names = append(names, fmt.Sprintf("%.80q", ids[i]))
	}
	if len(cycle) > shown {
		names = append(names, "…")
	}
	return cycle[0], fmt.Errorf("it is in a cycle, so it can never begin: %s after %s", strings.Join(names, " after "), names[0])
}

// findCycle returns nodes of which each leads to the next and the last to the first, or nil.
func findCycle(edges [][]int) (cycle []int) {
	const unseen, onPath, cleared = 0, 1, 2
	marks := make([]int, len(edges))
	var path []int
	var visit func(node int) bool
	visit = func(node int) (found bool) {
		if marks[node] == onPath {
			cycle = path[slices.Index(path, node):]
		}
		if marks[node] != unseen {
			return cycle != nil
		}
		marks[node] = onPath
		path = append(path, node)
		if slices.ContainsFunc(edges[node], visit) {
			return true
		}
		marks[node] = cleared
		path = path[:len(path)-1]
		return false
	}
	for node := range edges {
		if visit(node) {
			break
		}
	}
	return cycle
}
