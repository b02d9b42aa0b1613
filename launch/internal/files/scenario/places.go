package scenario

import (
	"fmt"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

// MaxPlaces is the most places that a site may have.
const MaxPlaces = 200_000

// pointReader reads positions, headings and shapes, which need only the site's axes and places.
type pointReader struct {
	problems   problem.List
	dimensions int // 0 while unknown
	places     placeIndex
}

// placeIndex is the places that have been read.
type placeIndex struct {
	sound      []site.Place
	byID       map[string]placeEntry // also those left out for an error
	incomplete bool                  // an error hides some ids

	elsewhere map[string]placeEntry // while one level is read, the places of all levels
}

type placeEntry struct {
	index int // in sound, or leftOut
	at    problem.Place
}

const leftOut = -1

func (r *pointReader) readPlaces(siteFields yamlfile.Fields) {
	index := &r.places
	index.byID = map[string]placeEntry{}
	start := r.problems.Count()
	list := items(siteFields.Get("places"), MaxPlaces)
	index.incomplete = siteFields.Mistyped("places") || r.problems.Count() > start
	for _, item := range list {
		before := r.problems.Count()
		f, _ := entry(item, "place")
		p := site.Place{ID: readID(f.Need("id"))}
		p.At, _ = r.coordinates(f.Need("at"))
		p.Heading = r.headingAt(p, f.Get("heading"))
		p.Parking, p.Charger = f.Get("parking").Bool(), f.Get("charger").Bool()
		switch first, taken := index.byID[p.ID]; {
		case p.ID == "":
			index.incomplete = true
		case taken:
			item.Errorf("the place id %s is already used on line %d", problem.Quote(p.ID), first.at.Line)
		case r.problems.Count() > before:
			index.byID[p.ID] = placeEntry{leftOut, item.Place()}
		default:
			index.byID[p.ID] = placeEntry{len(index.sound), item.Place()}
			index.sound = append(index.sound, p)
		}
	}
}

// place reads a place's id, or coordinates, which make a place with no id.
// who says whose value it is.
func (r *pointReader) place(v yamlfile.Value, who string) (site.Place, bool) {
	if !v.IsText() {
		at, ok := r.coordinates(v)
		return site.Place{At: at}, ok
	}
	id, _ := v.Text()
	return r.placeNamed(id, v.Place(), who)
}

// placeNamed complains of an id that no place has.
func (r *pointReader) placeNamed(id string, at problem.Place, who string) (site.Place, bool) {
	switch found, known := r.places.byID[id]; {
	case known && found.index != leftOut:
		return r.places.sound[found.index], true
	case known || r.places.incomplete:
		// The place's own error has been reported. What stands on it must still be left out.
		r.problems.Repeat()
	case r.places.elsewhere[id].at.Line > 0:
		r.problems.Errorf(at, "%s names %s, which is on another level; only a lift leads there", who, problem.Quote(id))
	case len(r.places.byID) == 0:
		r.problems.Errorf(at, "%s names %s, but the site has no places; list it under places, or write a point as [x, y]", who, problem.Quote(id))
	case r.problems.Full():
		r.problems.Errorf(at, "%s names %s, which is no place", who, problem.Quote(id))
	default:
		r.problems.Errorf(at, "%s names %s, which is no place; %s", who, problem.Quote(id), problem.SuggestKey(id, r.places.byID))
	}
	return site.Place{}, false
}

// point reads a position, given as a place's id or as coordinates.
func (r *pointReader) point(v yamlfile.Value) (geom.Vec, bool) {
	p, ok := r.place(v, v.Name())
	return p.At, ok
}

// headingAt returns the heading that is given, or else the place's.
func (r *pointReader) headingAt(p site.Place, v yamlfile.Value) *float64 {
	if v.Given() {
		return new(r.heading(v))
	}
	return p.Heading
}

// stationsOf returns where a task's stops are.
func stationsOf(t *task.Task) (stations []site.Place) {
	for _, stop := range t.Stops {
		stations = append(stations, site.Place{ID: stop.Place, At: stop.At, Heading: stop.Heading})
	}
	if len(t.Stops) == 0 {
		stations = append(stations, site.Place{ID: t.Place, At: t.At, Heading: t.Heading})
	}
	if t.To != nil {
		stations = append(stations, site.Place{ID: t.ToPlace, At: *t.To, Heading: t.ToHeading})
	}
	return stations
}

// describe names a place in a message.
func describe(p site.Place) string {
	if p.ID == "" {
		return fmt.Sprint(p.At)
	}
	if p.At == site.OnLevel(p.At, site.LevelIndex(p.At)) {
		p.At.Z = 0 // the id says which level it is on
	}
	return fmt.Sprintf("%s %v", problem.Quote(p.ID), p.At)
}
