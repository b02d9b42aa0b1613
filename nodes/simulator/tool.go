package simulator

import (
	"hash/fnv"
	"math"

	"github.com/takt-fleet/takt/messages"
)

// tool does the work. A Work that has been reported is replaced, never changed.
type tool struct {
	work           *messages.Work
	expected, ends float64 // on the drive's clock
	load           string  // the task whose load is on board
	fumbles        int     // loadings that are yet to fail
}

// resume takes up the work that a simulator before this one last reported.
func (t *tool) resume(work *messages.Work, now float64) {
	if t.work = work; work != nil {
		t.expected, t.ends = now+work.Left, now+work.Left
		if work.Kind != messages.KindWork && !work.Finished() && !(work.Running() && work.Kind == messages.KindLoad) {
			t.load = work.Task
		}
	}
}

// begin starts an order, unless it is the last one or that is still running.
func (t *tool) begin(order *messages.WorkOrder, now, factor float64) {
	if t.work.Running() || t.work != nil && t.work.ID == order.ID {
		return
	}
	t.work = &messages.Work{ID: order.ID, Task: order.Task, Kind: order.Kind, State: messages.WorkRunning, Start: now, Left: order.Seconds}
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
		t.load = work.Task
	case work.Kind == messages.KindUnload && work.Finished():
		t.load = ""
	}
}

func (t *tool) sensed() string {
	if t.load == "" {
		return messages.LoadEmpty
	}
	return messages.LoadOnBoard
}

// inHand returns the task that is being worked on or whose load is on board.
func (t *tool) inHand() string {
	if t.work.Running() {
		return t.work.Task
	}
	return t.load
}

func hash(text string) uint64 {
	h := fnv.New64a()
	h.Write([]byte(text))
	return h.Sum64()
}
