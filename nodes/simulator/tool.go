package simulator

import (
	"cmp"
	"hash/fnv"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/messages"
)

// tool does the work. A Work that has been reported is replaced, never changed.
type tool struct {
	work           *messages.Work
	expected, ends float64 // on the drive's clock
	amount         float64 // the Load of the work's order
	loads          []load  // those on board, oldest first
	fumbles        int     // loadings that are yet to fail
}

// load is what is on board for one task.
type load struct {
	task   string
	amount float64
}

// resume takes up the work that a simulator before this one last reported.
func (t *tool) resume(work *messages.Work, now float64) {
	if t.work = work; work != nil {
		t.expected, t.ends = now+work.Left, now+work.Left
		if work.Kind != messages.KindWork && !work.Finished() && !(work.Running() && work.Kind == messages.KindLoad) {
			t.loads = []load{{work.Task, 1}}
		}
	}
}

// begin starts an order, unless it is the last one or that is still running.
func (t *tool) begin(order *messages.WorkOrder, now, factor float64) {
	if t.work.Running() || t.work != nil && t.work.ID == order.ID {
		return
	}
	t.work = &messages.Work{ID: order.ID, Task: order.Task, Kind: order.Kind, State: messages.WorkRunning, Start: now, Left: order.Seconds}
	t.amount = order.Load
	t.expected, t.ends = now+order.Seconds, math.Round((now+factor*order.Seconds)*1e7)/1e7
}

// run lets the time pass.
func (t *tool) run(now float64, broken bool) {
	if !t.work.Running() {
		return
	}
	work := *t.work
	switch work.Left = 0; {
	case t.ends <= now+1e-9 && work.Kind == messages.KindLoad && t.fumbles > 0:
		work.State, work.Finish = messages.WorkFailed, t.ends
		t.fumbles--
		t.work = &work
		return
	case t.ends <= now+1e-9:
		work.State, work.Finish = messages.WorkDone, t.ends
	case broken:
		work.State, work.Finish = messages.WorkFailed, now
	default:
		work.Left = max(0, t.expected-now)
	}
	t.work = &work
	switch {
	case work.Kind == messages.KindLoad && !work.Running(): // a breakdown leaves it half on board
		t.transfer(work.Task, cmp.Or(t.amount, 1))
	case work.Kind == messages.KindUnload && work.Complete() && t.amount == 0:
		t.loads = nil
	case work.Kind == messages.KindUnload && work.Complete():
		t.transfer(work.Task, t.amount)
	}
}

// transfer changes what is on board for a task.
func (t *tool) transfer(id string, amount float64) {
	i := slices.IndexFunc(t.loads, func(l load) bool { return l.task == id })
	if i < 0 {
		i = len(t.loads)
		t.loads = append(t.loads, load{task: id})
	}
	t.loads[i].amount += amount
	if t.loads[i].amount < task.NoLoad || t.work.Finished() {
		t.loads = slices.Delete(t.loads, i, i+1)
	}
}

func (t *tool) sensed() string {
	if len(t.loads) == 0 {
		return messages.LoadEmpty
	}
	return messages.LoadOnBoard
}

// inHand returns one of the tasks that have been begun and not finished.
func (t *tool) inHand() string {
	if t.work.Running() {
		return t.work.Task
	}
	if t.work.Complete() && !t.work.Finished() { // it is between two stops
		return t.work.Task
	}
	if len(t.loads) == 0 {
		return ""
	}
	return t.loads[len(t.loads)-1].task
}

func hash(text string) uint64 {
	h := fnv.New64a()
	h.Write([]byte(text))
	return h.Sum64()
}
