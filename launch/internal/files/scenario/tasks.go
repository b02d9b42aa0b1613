package scenario

import (
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

func (r *reader) readTasks(v yamlfile.Value) {
	if v.Given() && !v.IsList() && !v.IsMapping() {
		r.readTaskList(v)
		return
	}
	lines := map[string]int{}
	for _, item := range items(v, tasklist.MaxTasks) {
		before := r.problems.Count()
		f, ok := entry(item, "task")
		if !ok {
			continue
		}
		t := r.readTask(f)
		if first, taken := lines[t.ID]; taken && t.ID != "" {
			item.Errorf("the task id %s is already used on line %d", problem.Quote(t.ID), first)
		} else {
			lines[t.ID] = item.Place().Line
		}
		if r.problems.Count() == before {
			r.tasks = append(r.tasks, tasklist.Row{Task: t, Place: item.Place()})
		}
	}
}

func (r *reader) readTask(f yamlfile.Fields) task.Task {
	t := task.Task{ID: readID(f.Need("id")), Unload: duration(f.Get("unload")), Release: duration(f.Get("release"))}
	who := "task " + problem.Quote(t.ID)
	t.At, _ = r.point(f.Need("at"))
	if to, ok := r.point(f.Get("to")); ok {
		t.To = &to
	}
	if t.Unload > 0 && !f.Get("to").Given() && !f.Mistyped("to") {
		f.Get("unload").Errorf(`%s has unload, but no "to" to carry its load to`, who)
	}
	if heading := f.Get("heading"); heading.Given() {
		t.Heading = new(r.heading(heading))
	}
	work := f.Get("work")
	if !work.IsMapping() {
		t.Work = duration(work)
		return t
	}
	entries, _ := work.Entries()
	barred := false
	for _, e := range entries {
		r.knows(e.Key, e.Value.Place(), who)
		if e.Value.Given() {
			t.By = append(t.By, task.Work{Vehicle: e.Key, Seconds: duration(e.Value.Named("work"))})
		} else {
			barred = true
		}
	}
	if barred {
		work.Errorf("%s lists a vehicle without a time; give it one, or leave it out", who)
	} else if len(t.By) == 0 {
		work.Errorf("no vehicle may do %s, as its work lists none", who)
	}
	return t
}

func (r *reader) readTaskList(v yamlfile.Value) {
	name, _ := v.Text()
	path := textfile.Beside(r.name, name)
	data, err := textfile.ReadBytes(path, textfile.MaxSize)
	if err != nil {
		v.Errorf("cannot read the task list %v", err)
		return
	}
	text, err := textfile.Decode(path, data, &r.problems)
	if r.problems.Add(v.Place(), err); err != nil {
		return
	}
	inFleet := func(id string) bool {
		_, named := r.names[id]
		return named
	}
	for _, row := range tasklist.Parse(path, text, inFleet, &r.problems) {
		before := r.problems.Count()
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
		if r.dimensions == 2 && (t.At.Z != 0 || t.End().Z != 0) {
			r.problems.Errorf(row.Place, "%s has a height, but the site is in the plane", who)
		}
		if r.problems.Count() == before {
			r.tasks = append(r.tasks, row)
		}
	}
}
