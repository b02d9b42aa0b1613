package traffic

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/path"
)

// Fault says why planning had to give its plans up, and is empty if it did not.
// Committing such a Result is safe: each vehicle keeps the space that it holds
// and nothing more, and the next planning plans for all of them anew.
func (r *Result) Fault() string { return r.fault }

// giveUp ends a planning that has panicked. That may have left any part of the
// table half changed, so all of it is dropped: the next Snapshot fills it again.
func (t *Table) giveUp(s *Snapshot, cause any) *Result {
	random := t.random // it goes on, so that the next attempt draws differently
	*t = *NewTable(t.atlas, 0, t.effort)
	t.parking.table = t
	t.random = random
	t.now = s.now
	return &Result{snapshot: s, fault: fmt.Sprint(cause)}
}

// dropUngranted ends every plan where its vehicle's region ends. It goes by what is
// held now, and so cannot conflict with what was granted since the Snapshot.
func (l *Ledger) dropUngranted() {
	for v := range l.entries {
		e := &l.entries[v]
		if e.plan != nil {
			e.plan = e.heldPlan()
			e.forecast = Forecast{Arrival: noArrival, CutOff: e.forecast.CutOff}
		}
	}
	l.changed = true
}

// heldPlan returns a plan that takes only the space that the vehicle holds, and
// so waits for no one. Like every plan, it ends in a point.
func (e *execution) heldPlan() *plan {
	steps := slices.Clone(e.steps[e.passed-e.first : e.granted-e.first])
	if last := steps[len(steps)-1]; !last.Point() {
		steps = append(steps, Step{Piece: path.Line(last.To, last.To), facing: last.facing})
	}
	return &plan{first: e.passed, steps: steps}
}
