package traffic

// checkpoint is the plans of all vehicles, to go back to if an attempt fails.
// It is cheap, as plans are never changed and so need not be copied.
type checkpoint struct {
	plans     []savedPlan
	retimings int
}

type savedPlan struct {
	plan       *plan
	grantTimes []float64 // not a copy, so good only until the next re-timing
	unchanged  int
	pinned     int
}

func (t *Table) save() checkpoint {
	saved := checkpoint{plans: make([]savedPlan, len(t.participants)), retimings: t.retimings}
	for v := range t.participants {
		p := &t.participants[v]
		saved.plans[v] = savedPlan{plan: p.plan, grantTimes: p.grantTimes, unchanged: p.unchanged, pinned: p.pinned}
	}
	return saved
}

func (t *Table) restore(saved checkpoint) {
	changed := false
	for v, s := range saved.plans {
		p := &t.participants[v]
		changed = changed || p.plan != s.plan
		t.install(v, s.plan)
		p.grantTimes = s.grantTimes
		p.unchanged = s.unchanged
		p.pinned = s.pinned
	}
	if timesOverwritten := saved.retimings != t.retimings; changed && timesOverwritten {
		t.mustRetime()
	}
}
