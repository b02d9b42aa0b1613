package scenario

import (
	"errors"
	"slices"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
	"github.com/takt-fleet/takt/messages"
)

// readTaskList reads the tasks of the CSV file or workbook that v names.
func (r *reader) readTaskList(v yamlfile.Value) {
	name, _ := v.Text()
	path := textfile.Beside(r.name, name)
	data, err := textfile.ReadBytes(path, textfile.MaxSize)
	if err != nil {
		v.Errorf("cannot read the task list %v", err)
		return
	}
	text, err := tasklist.Decode(path, data, &r.problems)
	if r.problems.Add(v.Place(), err); err != nil {
		return
	}
	start := r.problems.Count()
	for _, row := range tasklist.Parse(path, text, listedFleet{r}, &r.problems) {
		before := r.problems.Count()
		if r.checkRow(&row); r.problems.Count() == before {
			r.tasks = append(r.tasks, row)
		}
	}
	r.brokenList = r.problems.Count() > start
}

// checkRow looks a row's places up, and reports what does not fit the site or the fleet.
func (r *reader) checkRow(row *tasklist.Row) {
	t := &row.Task
	who := "task " + problem.Quote(t.ID)
	for _, w := range t.By {
		r.knows(w.Vehicle, row.Place, who)
	}
	if t.Heading != nil {
		r.doubtDegrees(row.Place, *t.Heading)
	}
	if r.dimensions == 3 && row.Flat {
		r.problems.Errorf(row.Place, "%s needs z (and to_z, if it has a load), as the site is in space", who)
	}
	if r.dimensions == 2 && slices.ContainsFunc(stationsOf(t), func(p site.Place) bool { return p.At.Z != 0 }) {
		r.problems.Errorf(row.Place, "%s has a height, but the site is in the plane", who)
	}
	if err := checkOnJobClock(row.Request); err != nil {
		r.problems.Errorf(row.Place, "%s: %v", who, err)
	}
	if r.scenario.Site == nil || len(r.places.sound) < len(r.places.byID) || r.places.incomplete {
		r.problems.Repeat() // its places cannot be judged
	} else if err := t.Locate(r.scenario.Site); err != nil {
		r.problems.Errorf(row.Place, "%s: %v", who, err)
	}
}

// checkOnJobClock refuses what only a running planner can take, and values out of range.
func checkOnJobClock(t messages.Task) (err error) {
	t.OnJobClock(func(m *messages.Moment) *messages.Moment {
		if m != nil && m.TimeOfDay != "" {
			err = errors.New("a scenario has no time of day; give seconds on the job's clock")
		}
		return m
	})
	if err != nil {
		return err
	}
	return tasklist.CheckValues(t)
}

// listedFleet is the scenario so far, as a task list needs to know it.
type listedFleet struct{ *reader }

func (f listedFleet) HasVehicle(id string) bool {
	_, named := f.names[id]
	return named
}

func (f listedFleet) Levels() []string {
	if f.scenario.Site == nil {
		return nil
	}
	return f.scenario.Site.LevelIDs()
}

func (f listedFleet) Check(requests []messages.Task) (int, error) {
	if f.scenario.Site == nil {
		return 0, nil
	}
	for i, request := range requests {
		if err := checkOnJobClock(request); err != nil {
			return i, err
		}
	}
	return tasklist.CheckAll(requests, f.scenario.Site, f.fleet(), nil)
}
