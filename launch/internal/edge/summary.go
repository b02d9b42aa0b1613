package edge

import (
	"reflect"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// summary says what the change consists of.
func (r *review) summary() string {
	was, is := r.before.Site, r.after.Site
	vehicles := differ(r.before.Vehicles, r.after.Vehicles, func(v vehicle.Spec) string { return v.ID })
	parts := vehicles.describe("vehicle")
	parts = append(parts, differ(was.Places, is.Places, func(p site.Place) string { return p.ID }).describe("place")...)
	parts = append(parts, differ(was.Lanes, is.Lanes, func(l site.Lane) string { return l.From + " to " + l.To }).describe("lane")...)
	parts = append(parts, differ(was.Zones, is.Zones, func(z site.Zone) string { return z.ID }).describe("zone")...)
	parts = append(parts, differ(was.Doors, is.Doors, func(d site.Door) string { return d.ID }).describe("door")...)
	parts = append(parts, differ(was.Lifts, is.Lifts, func(l site.Lift) string { return l.ID }).describe("lift")...)
	parts = append(parts, differ(withoutFloors(was.Levels), withoutFloors(is.Levels), func(l site.Level) string { return l.ID }).describe("level")...)
	parts = append(parts, differ(r.before.Tasks, r.after.Tasks, func(t task.Task) string { return t.ID }).describe("task")...)
	if Fingerprint(was) != Fingerprint(is) {
		parts = append(parts, "changes the walls")
	}
	if len(parts) == 0 {
		return "changes no vehicle, place, lane, zone, task or wall"
	}
	if len(vehicles.added) > 0 {
		parts = append(parts, "nothing moves until each new vehicle has reported where it is, or is removed")
	}
	return strings.Join(parts, "; ")
}

// withoutFloors leaves out what is on each level, as that is compared by itself.
func withoutFloors(levels []site.Level) []site.Level {
	levels = slices.Clone(levels)
	for i := range levels {
		levels[i].Floor = nil
	}
	return levels
}

// difference holds the names of what differs between two lists.
type difference struct{ added, changed, deleted []string }

func differ[T any](before, after []T, name func(T) string) (d difference) {
	left := map[string]T{}
	for _, item := range before {
		left[name(item)] = item
	}
	for _, item := range after {
		if old, found := left[name(item)]; !found {
			d.added = append(d.added, name(item))
		} else if !reflect.DeepEqual(old, item) {
			d.changed = append(d.changed, name(item))
		}
		delete(left, name(item))
	}
	for _, item := range before {
		if _, found := left[name(item)]; found {
			d.deleted = append(d.deleted, name(item))
		}
	}
	return d
}

func (d difference) describe(noun string) (parts []string) {
	const mostNamed = 10
	say := func(verb string, names []string) {
		switch {
		case len(names) > mostNamed:
			parts = append(parts, verb+" the "+noun+"s "+strings.Join(names[:mostNamed], ", ")+" and more")
		case len(names) > 1:
			parts = append(parts, verb+" the "+noun+"s "+strings.Join(names, ", "))
		case len(names) == 1:
			parts = append(parts, verb+" the "+noun+" "+names[0])
		}
	}
	say("adds", d.added)
	say("changes", d.changed)
	say("deletes", d.deleted)
	return parts
}
