package scenario

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/files/flow"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

const (
	defaultShift = 3600 // s
	maxFlows     = 1000
	maxPeaks     = 1000    // of one flow
	maxFlowEnds  = 1000    // places in one from or to
	maxPerHour   = 100_000 // loads of one flow
)

// Draw returns the scenario with the orders that its flows give for a seed, as
// tasks and in place of the flows. Only a simulation calls it: a real fleet gets real orders.
func (s *Scenario) Draw(seed uint64) *Scenario {
	if len(s.Flows) == 0 {
		return s
	}
	drawn := *s
	drawn.Flows, drawn.Objective = nil, cmp.Or(s.Objective, task.LeadTime)
	drawn.Tasks = slices.Concat(s.Tasks, flow.Draw(s.Flows, s.Shift, seed))
	return &drawn
}

// Work returns the tasks, and for each flow a few orders that visit all its places.
func (s *Scenario) Work() []task.Task {
	tasks := slices.Clone(s.Tasks)
	for i := range s.Flows {
		tasks = append(tasks, s.Flows[i].Samples()...)
	}
	return tasks
}

// flowReader reads the flows.
type flowReader struct{ *reader }

// readFlows also lists samples of each flow among the tasks, so that they are
// held to the fleet and the floor as any task is. dropSamples takes them out again.
func (r flowReader) readFlows(top yamlfile.Fields) {
	s := &r.scenario
	s.Shift = seconds(top.Get("shift"), defaultShift, 1, tasklist.MaxSeconds)
	list := items(top.Get("flows"), maxFlows)
	if top.Get("shift").Given() && len(list) == 0 && !top.Mistyped("flows") {
		r.problems.Warnf(top.Get("shift").Place(), "shift has no effect without flows")
	}
	lines, orders := map[string]int{}, float64(len(r.tasks))
	var samples []tasklist.Row
	for _, item := range list {
		before := r.problems.Count()
		fields, ok := entry(item, "flow")
		if !ok {
			continue
		}
		f := r.readFlow(fields)
		if first, taken := lines[f.ID]; taken && f.ID != "" {
			item.Errorf("the flow id %s is already used on line %d", problem.Quote(f.ID), first)
		}
		lines[f.ID] = item.Place().Line
		if r.checkFlowID(f.ID, item); r.problems.Count() > before {
			continue
		}
		s.Flows, orders = append(s.Flows, f), orders+f.Expected(s.Shift)
		for _, t := range f.Samples() {
			samples = append(samples, tasklist.Row{Task: t, Place: item.Place(), OfFlow: true})
		}
	}
	if len(s.Flows) > 0 && orders > tasklist.MaxTasks {
		top.Get("flows").Errorf("the flows give about %.0f tasks in a shift, and the limit is %d; shorten the shift", orders, tasklist.MaxTasks)
	}
	r.tasks = append(r.tasks, samples...)
}

func (r flowReader) dropSamples() {
	r.tasks = slices.DeleteFunc(r.tasks, func(row tasklist.Row) bool { return row.OfFlow })
}

// checkFlowID makes sure that the ids of a flow's orders are fit and free.
func (r flowReader) checkFlowID(id string, item yamlfile.Value) {
	if id == "" {
		return
	}
	if err := tasklist.CheckID(flow.OrderID(id, 2*tasklist.MaxTasks)); err != nil {
		item.Errorf("the flow id %s leaves no room for the numbers of its orders: %v", problem.Quote(id), err)
	}
	for _, row := range r.tasks {
		rest, prefixed := strings.CutPrefix(row.Task.ID, id)
		if !prefixed {
			continue
		}
		n, err := strconv.Atoi(strings.TrimPrefix(rest, "-"))
		if rest == "" || (err == nil && flow.OrderID(id, n) == row.Task.ID) {
			item.Errorf("flow %s names its orders %s and so on, which clashes with task %s (%v); rename one of them",
				problem.Quote(id), problem.Quote(flow.OrderID(id, 1)), problem.Quote(row.Task.ID), row.Place)
			return
		}
	}
}

func (r flowReader) readFlow(fields yamlfile.Fields) flow.Flow {
	f := flow.Flow{ID: readID(fields.Need("id")), Within: optionalTime(fields.Get("within"))}
	who := "flow " + problem.Quote(f.ID)
	f.From, f.To = r.flowEnds(fields.Need("from"), who), r.flowEnds(fields.Need("to"), who)
	if len(f.From) > 0 && len(f.To) == 1 && slices.ContainsFunc(f.From, func(p site.Place) bool { return p.ID == f.To[0].ID }) {
		fields.Get("to").Errorf("%s leads from %s to the same place", who, problem.Quote(f.To[0].ID))
	}
	before := r.problems.Count()
	f.PerHour = number(fields.Need("per_hour"), 0, 0, maxPerHour)
	f.Peaks = r.readPeaks(fields.Get("peaks"), who)
	if r.problems.Count() == before && fields.Get("per_hour").Given() && f.Expected(r.scenario.Shift) == 0 {
		r.problems.Warnf(fields.Get("per_hour").Place(), "%s gives no orders in the shift", who)
	}
	arrivals := []string{flow.Random, flow.Even}
	f.Arrivals, _ = fields.Get("arrivals").Text()
	if f.Arrivals = cmp.Or(f.Arrivals, flow.Random); !slices.Contains(arrivals, f.Arrivals) {
		fields.Get("arrivals").Errorf("%s has unknown arrivals %s; %s", who, problem.Quote(f.Arrivals), problem.Suggest(f.Arrivals, arrivals))
	}
	t := &f.Order
	r.readWork(fields.Get("work"), t, who)
	t.Unload = duration(fields.Get("unload"))
	t.Size = number(fields.Get("size"), 0, tiny, tasklist.MaxLoad)
	t.Priority, _ = fields.Get("priority").Int(-tasklist.MaxPriority, tasklist.MaxPriority)
	t.Vehicles = r.vehicleNames(fields.Get("vehicles"), who)
	t.Action, _ = fields.Get("action").Text()
	t.Params = task.Params(tasklist.ReadParams(fields.Get("params")))
	return f
}

// flowEnds reads one place or a list of them. Coordinates are not taken, as
// [3, 5] could not be told from two places of an imported layout.
func (r flowReader) flowEnds(v yamlfile.Value, who string) (places []site.Place) {
	before := r.problems.Count()
	ids := names(v)
	isCoordinate := func(id string) bool {
		_, isPlace := r.places.byID[id]
		_, err := strconv.ParseFloat(id, 64)
		return err == nil && !isPlace
	}
	switch {
	case v.Given() && len(ids) == 0 && r.problems.Count() == before:
		v.Errorf("%s needs a place under %q", who, v.Name())
	case len(ids) > maxFlowEnds:
		v.Errorf("%s has %d places under %q; the limit is %d", who, len(ids), v.Name(), maxFlowEnds)
	case v.IsList() && slices.ContainsFunc(ids, isCoordinate):
		v.Errorf("%s has coordinates under %q, but a flow runs between places; give that point an id under the site's places", who, v.Name())
	default:
		for i, id := range ids {
			if slices.Contains(ids[:i], id) {
				v.Errorf("%s lists %s twice under %q", who, problem.Quote(id), v.Name())
			} else if p, ok := r.placeNamed(id, v.Place(), who); ok {
				places = append(places, p)
			}
		}
	}
	return places
}

// readPeaks returns a flow's peaks in the order of time.
func (r flowReader) readPeaks(v yamlfile.Value, who string) (peaks []flow.Peak) {
	for _, item := range items(v, maxPeaks) {
		before := r.problems.Count()
		fields, _ := entry(item, "peak")
		p := flow.Peak{
			At:      duration(fields.Need("at")),
			For:     seconds(fields.Need("for"), 0, tiny, tasklist.MaxSeconds),
			PerHour: number(fields.Need("per_hour"), 0, 0, maxPerHour),
		}
		overlaps := func(other flow.Peak) bool { return p.At < other.At+other.For && other.At < p.At+p.For }
		switch {
		case r.problems.Count() > before:
		case slices.ContainsFunc(peaks, overlaps):
			item.Errorf("this peak of %s overlaps an earlier one", who)
		default:
			if p.At >= r.scenario.Shift {
				r.problems.Warnf(item.Place(), "this peak of %s begins at %g s, when the shift of %g s is over", who, p.At, r.scenario.Shift)
			}
			peaks = append(peaks, p)
		}
	}
	slices.SortFunc(peaks, func(a, b flow.Peak) int { return cmp.Compare(a.At, b.At) })
	return peaks
}

// flowObjects writes the flows, or nothing if there are none.
func (s *Scenario) flowObjects() any {
	ids := func(places []site.Place) (ids []string) {
		for _, p := range places {
			ids = append(ids, p.ID)
		}
		return ids
	}
	var flows []object
	for i := range s.Flows {
		f := &s.Flows[i]
		var peaks []object
		for _, p := range f.Peaks {
			peaks = append(peaks, object{{"at", p.At}, {"for", p.For}, {"per_hour", p.PerHour}})
		}
		o := object{{"id", f.ID}, {"from", ids(f.From)}, {"to", ids(f.To)}, {"per_hour", f.PerHour},
			{"peaks", when(peaks != nil, peaks)}, {"arrivals", f.Arrivals}, {"within", when(f.Within != nil, f.Within)}}
		for _, m := range s.taskObject(&f.Samples()[0]) {
			if slices.Contains([]string{"work", "unload", "size", "vehicles", "priority", "action", "params"}, m.key) {
				o = append(o, m)
			}
		}
		flows = append(flows, o)
	}
	return when(flows != nil, flows)
}
