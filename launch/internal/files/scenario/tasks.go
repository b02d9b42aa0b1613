package scenario

import (
	"fmt"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

func (r *reader) readTasks(v yamlfile.Value) {
	if v.Given() && !v.IsList() && !v.IsMapping() {
		r.readTaskList(v)
		return
	}
	r.taskLines = map[string]int{}
	for _, item := range items(v, tasklist.MaxTasks) {
		before := r.problems.Count()
		f, ok := entry(item, "task")
		if !ok {
			continue
		}
		t := r.readTask(f)
		if first, taken := r.taskLines[t.ID]; taken && t.ID != "" {
			item.Errorf("the task id %s is already used on line %d", problem.Quote(t.ID), first)
		} else {
			r.taskLines[t.ID] = item.Place().Line
		}
		if r.problems.Count() == before {
			r.tasks = append(r.tasks, tasklist.Row{Task: t, Place: item.Place()})
		}
	}
}

func (r *reader) readTask(f yamlfile.Fields) task.Task {
	t := task.Task{
		ID:       readID(f.Need("id")),
		Release:  duration(f.Get("release")),
		Earliest: duration(f.Get("earliest")),
		Due:      optionalTime(f.Get("due")),
		After:    names(f.Get("after")),
		Params:   task.Params(tasklist.ReadParams(f.Get("params"))),
	}
	who := "task " + problem.Quote(t.ID)
	t.Action, _ = f.Get("action").Text()
	t.Priority, _ = f.Get("priority").Int(-tasklist.MaxPriority, tasklist.MaxPriority)
	t.Vehicles = r.vehicleNames(f.Get("vehicles"), who)
	if f.Get("stops").Given() || f.Mistyped("stops") {
		r.readStops(f, &t, who)
	} else {
		r.readStations(f, &t, who)
		r.readWork(f.Get("work"), &t, who)
	}
	return t
}

// readStations reads the short form of a task: one station, or two with a load between them.
func (r *reader) readStations(f yamlfile.Fields, t *task.Task, who string) {
	at, _ := r.place(f.Need("at"), who)
	t.Place, t.At, t.Heading = at.ID, at.At, r.headingAt(at, f.Get("heading"))
	if to, ok := r.place(f.Get("to"), who); ok {
		t.ToPlace, t.To, t.ToHeading = to.ID, &to.At, to.Heading
	}
	t.Unload = duration(f.Get("unload"))
	t.Size = number(f.Get("size"), 0, tiny, tasklist.MaxLoad)
	if f.Get("to").Given() || f.Mistyped("to") {
		return
	}
	if t.Unload > 0 {
		f.Get("unload").Errorf(`%s has unload, but no "to" to carry its load to`, who)
	} else if t.Size > 0 {
		f.Get("size").Errorf(`%s has a size, but no "to" to carry its load to`, who)
	}
}

// readStops reads a task that is written in full.
func (r *reader) readStops(f yamlfile.Fields, t *task.Task, who string) {
	for _, key := range []string{"at", "heading", "work", "to", "unload", "size"} {
		if f.Get(key).Given() {
			f.Get(key).Errorf("%s has both stops and %q; each stop has its own station, work and load", who, key)
		}
	}
	list, isList := f.Get("stops").List()
	if isList && len(list) == 0 {
		f.Get("stops").Errorf("%s needs at least one stop", who)
	}
	for i, item := range list {
		name := fmt.Sprintf("stop %d of %s", i+1, who)
		if !item.Given() {
			item.Errorf("%s is empty", name)
		}
		fields, _ := item.Named(name).Fields(keys["stop"]...)
		t.Stops = append(t.Stops, r.readStop(fields, name))
	}
	if len(t.Stops) > 0 {
		t.At = t.Stops[0].At
	}
}

func (r *reader) readStop(f yamlfile.Fields, who string) task.Stop {
	at, _ := r.place(f.Need("at"), who)
	action, _ := f.Get("action").Text()
	return task.Stop{
		Place:    at.ID,
		At:       at.At,
		Heading:  r.headingAt(at, f.Get("heading")),
		Work:     duration(f.Get("work")),
		Load:     number(f.Get("load"), 0, -tasklist.MaxLoad, tasklist.MaxLoad),
		Earliest: duration(f.Get("earliest")),
		Latest:   optionalTime(f.Get("latest")),
		Action:   action,
		Params:   task.Params(tasklist.ReadParams(f.Get("params"))),
		Confirm:  f.Get("confirm").Bool(),
	}
}

// vehicleNames reads a list of vehicles and groups. Without one, all are allowed.
func (r *fleetReader) vehicleNames(v yamlfile.Value, who string) []string {
	before := r.problems.Count()
	ids := names(v)
	if v.Given() && len(ids) == 0 && r.problems.Count() == before {
		v.Errorf(`%s lists no vehicles; to allow all of them, leave "vehicles" out`, who)
	}
	for _, id := range ids {
		r.knows(id, v.Place(), who)
	}
	return ids
}

// readWork reads one duration, or one for each vehicle or group that may do the task.
func (r *reader) readWork(work yamlfile.Value, t *task.Task, who string) {
	if !work.IsMapping() {
		t.Work = duration(work)
		return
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
}
