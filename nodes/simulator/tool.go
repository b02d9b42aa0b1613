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
}

// resume takes up the work that a simulator before this one last reported.
func (t *tool) resume(work *messages.Work, now float64) {
	if t.work = work; work != nil {
		t.expected, t.ends = now+work.Left, now+work.Left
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
	case t.ends <= now+1e-9:
		work.State, work.Finish = messages.WorkDone, t.ends
	case broken:
		work.State, work.Finish = messages.WorkFailed, now
	default:
		work.Left = max(0, t.expected-now)
	}
	t.work = &work
}

// inHand returns the task that is being worked on or whose load is on board.
func (t *tool) inHand() string {
	if w := t.work; w.Running() || w.Carrying() || w != nil && w.State == messages.WorkFailed && w.Kind != messages.KindWork {
		return w.Task
	}
	return ""
}

func hash(text string) uint64 {
	h := fnv.New64a()
	h.Write([]byte(text))
	return h.Sum64()
}
