package edge

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/store/history"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner"
)

// The planner's store and the history are two files, and the process may die
// between writing them. So each step goes in this order:
//
//  1. What the history is to learn is stored under pendingKey in the planner's
//     store, in one transaction with the step's own records.
//  2. It is written to the history.
//  3. The step's messages leave, its answers among them.
//
// A start writes the pending batch again, which the history ignores if it has it.
// Thus the history misses nothing that the planner has stored, and holds nothing
// that the planner could lose. A takt that does not know the key ignores it.
const pendingKey = "history/pending"

// plannerNode is a planner with a history. It recognises orders that the planner
// has forgotten, and hands changes of the site to the edge.
type plannerNode struct {
	*planner.Planner
	edge     *Edge
	recorder *history.Recorder
	changes  siteChanges

	inbox   []messages.Envelope
	pending *history.Batch
	failure error // stops the node before the step's messages leave
}

// recordHistory makes a planner the node of a runner, with the history that its store belongs to.
func (e *Edge) recordHistory(node *runner.Config, made messages.Node) error {
	if node.Node = made; node.Store == nil {
		return nil
	}
	past, err := e.openHistory()
	if err != nil {
		return err
	}
	if err = writePending(node, past); err == nil {
		e.Recorder, err = history.NewRecorder(past, e.data.Speed)
	}
	if err != nil {
		if e.Recorder = nil; e.standby == nil {
			past.Close()
		}
		return err
	}
	n := &plannerNode{Planner: made.(*planner.Planner), edge: e, recorder: e.Recorder}
	node.Node = n
	node.Stored = n.writeHistory
	started := history.Event{Kind: history.KindEdge, What: history.Started, Text: e.Notice}
	if node.Store.Copied() {
		started.What = history.Restored
		started.Text = "the stores may be a copy: orders that were sent after it was made are not known, and open ones may have been done"
		if e.config.PauseIfCopied {
			started.Text += "; the fleet is paused until you have cancelled those, and resume it"
		}
	}
	n.recorder.Note(started)
	if err := n.noteLostTasks(); err != nil {
		return err
	}
	return past.Write(n.recorder.Take())
}

func (e *Edge) openHistory() (*history.History, error) {
	if e.standby != nil {
		return e.standby.history, nil
	}
	return history.Open(e.data.Folder, e.data.History)
}

func writePending(node *runner.Config, past *history.History) error {
	stored, err := node.Store.Load()
	if err != nil || stored[pendingKey] == nil {
		return err
	}
	batch := new(history.Batch)
	if err := messages.Unmarshal(stored[pendingKey], batch); err != nil {
		return StateError{fmt.Errorf("the planner's record %q is damaged: %w", pendingKey, err)}
	}
	return past.Write(batch)
}

// noteLostTasks ends the tasks that are open in the history alone, as after the
// planner's store was moved away. They must not pass for orders that will be done.
func (n *plannerNode) noteLostTasks() error {
	const pageSize = 1000
	for query := (history.Query{State: history.StatesOpen, Limit: pageSize}); ; {
		page, next, err := n.recorder.History().Tasks(query)
		for i := range page {
			if !n.Knows(page[i].Status.Task.ID) {
				n.recorder.Lost(&page[i])
			}
		}
		if query.After = next; err != nil || next == 0 {
			return err
		}
	}
}

// Step implements [messages.Node].
func (n *plannerNode) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	n.applyPrepared(out)
	clear(n.inbox)
	n.inbox = n.inbox[:0]
	for _, e := range inbox {
		if request, isRequest := e.Body.(*messages.Request); isRequest && !n.StandsBy() && !n.HasAnswered(e.ID) {
			if request = n.screen(e.ID, request, out); request == nil {
				continue
			}
			e.Body = request
		}
		n.inbox = append(n.inbox, e)
	}
	n.Planner.Step(now, n.inbox, out)
	n.record(out)
}

// screen returns a new request as the planner is to see it, or nil if it is dealt with here.
func (n *plannerNode) screen(id string, request *messages.Request, out *messages.Output) *messages.Request {
	var answer *messages.Answer
	passed := request
	if request.Action == messages.AddTasks {
		answer = n.recognise(id, request.Tasks)
		passed = n.withoutForgottenPredecessors(request)
	}
	if isCopy := answer != nil && answer.Accepted; !isCopy {
		n.recorder.Asked(id, request)
	}
	switch {
	case answer != nil:
		out.Send(messages.AnswerTopic, id, answer)
	case request.Action == messages.ApplySite:
		n.prepare(id, request.Site, out)
	case n.failure == nil:
		return passed
	}
	return nil
}

// recognise answers an order as the planner would, had it not forgotten it. It
// returns nil if the history has nothing to add to what the planner knows.
func (n *plannerNode) recognise(id string, orders []messages.Task) *messages.Answer {
	isCopy := len(orders) > 0
	var forgotten *history.Task
	for i := range orders {
		past := n.lookUp(orders[i].ID)
		isCopy = isCopy && past != nil && past.Origin.Request == id && past.Is(&orders[i])
		if forgotten == nil && past != nil && !n.Knows(orders[i].ID) {
			forgotten = past
		}
	}
	switch {
	case isCopy:
		return &messages.Answer{Accepted: true}
	case forgotten != nil:
		return &messages.Answer{Reason: fmt.Sprintf("there is a task %q already, which is %s", forgotten.Status.Task.ID, forgotten.Status.State)}
	}
	return nil
}

// withoutForgottenPredecessors lets an order come after a task that was done long ago.
func (n *plannerNode) withoutForgottenPredecessors(request *messages.Request) *messages.Request {
	doneLongAgo := func(id string) bool {
		past := n.lookUp(id)
		return past != nil && past.Status.State == messages.TaskDone && !n.Knows(id)
	}
	passed := *request
	passed.Tasks = slices.Clone(request.Tasks)
	for i := range passed.Tasks {
		t := &passed.Tasks[i]
		t.After = slices.DeleteFunc(slices.Clone(t.After), doneLongAgo)
	}
	return &passed
}

// lookUp returns what the history knows of a task, or nil if its id is free.
func (n *plannerNode) lookUp(id string) *history.Task {
	past, err := n.recorder.History().Task(id)
	if err != nil {
		n.failure = err
	}
	if err != nil || past == nil || past.Lost {
		return nil
	}
	return past
}

// record adds the step's batch to the step's records.
func (n *plannerNode) record(out *messages.Output) {
	for _, e := range out.Messages {
		if answer, isAnswer := e.Body.(*messages.Answer); isAnswer {
			n.recorder.Answered(e.ID, answer)
		}
	}
	for _, e := range out.Messages {
		if status, isTask := e.Body.(*messages.TaskState); isTask {
			n.recorder.Saw(status, n.Time())
		}
		if job, isJob := e.Body.(*messages.Job); isJob {
			n.recorder.SawJob(job)
		}
	}
	for _, r := range out.Records {
		if status := planner.StoredTask(r); status != nil {
			n.recorder.Saw(status, n.Time())
		}
	}
	if n.pending = n.recorder.Take(); n.pending != nil {
		out.Records = append(out.Records, messages.Record{Key: pendingKey, Value: messages.Marshal(n.pending)})
	}
}

// writeHistory is called when the step's records are stored.
func (n *plannerNode) writeHistory() error {
	if n.failure != nil || n.pending == nil {
		return n.failure
	}
	return n.recorder.History().Write(n.pending)
}
