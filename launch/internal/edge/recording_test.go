package edge

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/store/history"
	"github.com/takt-fleet/takt/messages"
)

func TestACrashAroundEveryWriteToTheHistoryLosesAndDoublesNothing(t *testing.T) {
	for _, written := range []bool{false, true} {
		t.Run(fmt.Sprint("written ", written), func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			r.addVehicles("a", "b")
			crashWhenStored := func(node *runner.Config) {
				planner, write := node.Node.(*plannerNode), node.Stored
				node.Stored = func() error {
					if planner.pending == nil || !isNews(r, planner.pending) {
						return write()
					}
					if written {
						must(t, write())
					}
					return errors.New("killed")
				}
			}
			r.stop()
			r.start(crashWhenStored)
			crashes := 0
			for r.state("x") != messages.TaskDone && r.now < 120 {
				if r.state("x") == "unknown" {
					r.send("r", order("x", `"at": [4, 5], "work": 3`))
				}
				if r.step() != nil {
					crashes++
					r.stop()
					r.start(crashWhenStored)
				}
			}
			got := strings.ReplaceAll(r.events(history.Query{Task: "x"}), " assigned", "")
			if answer := r.askAs("r", order("x", `"at": [4, 5], "work": 3`)); got != "pending running done" || crashes < 3 || !answer.Accepted {
				t.Errorf("after %d crashes: %s; %+v", crashes, got, answer)
			}
		})
	}
}

// isNews reports whether a batch has a stored state that the history lacks.
func isNews(r *rig, b *history.Batch) bool {
	for _, s := range b.Tasks {
		if s.Status.State != r.state(s.Status.Task.ID) && s.Status.State != messages.TaskAssigned {
			return true
		}
	}
	return false
}

func TestAnOrderIsRecognisedWhenThePlannerHasForgottenIt(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.addVehicles("a", "b")
	first := order("x", `"at": [4, 5]`)
	r.askAs("first", first)
	r.finish("x")
	// More tasks and requests than the planner remembers, all in one step.
	for i := range 1200 {
		r.send(fmt.Sprint("add", i), order(fmt.Sprint(i), `"at": [4, 5]`))
		r.send(fmt.Sprint("cancel", i), fmt.Sprintf(`{"action": "cancel", "task": "%d"}`, i))
	}
	must(t, r.step())
	r.restart()
	if planner := r.edge.Nodes[0].Node.(*plannerNode); planner.Knows("x") || planner.HasAnswered("first") || r.state("0") != messages.TaskCancelled {
		t.Fatal("the planner has not forgotten the order, or the history has missed a task that was never published")
	}
	if answer := r.askAs("first", first); !answer.Accepted {
		t.Errorf("a copy of the request: %+v", answer)
	}
	if answer := r.ask(first); answer.Accepted || answer.Reason != `there is a task "x" already, which is done` {
		t.Errorf("another request: %+v", answer)
	}
	if got := r.events(history.Query{Task: "x", Kind: history.KindTask}); strings.Count(got, "pending") != 1 || r.state("x") != messages.TaskDone {
		t.Error(got)
	}
}

func TestATaskThatThePlannerHasLostMayBeSentAgain(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.askAs("r", order("x", `"at": [4, 5]`))
	r.stop()
	must(t, os.Remove(filepath.Join(r.data.Folder, "planner.db")))
	r = &rig{t: t, data: r.data, bus: broker.NewMemory()}
	r.operator = r.connect()
	r.start(nil)
	defer r.stop()
	if r.state("x") != messages.TaskFailed {
		t.Errorf("it is %s", r.state("x"))
	}
	r.addVehicles("a", "b")
	r.askAs("r", order("x", `"at": [4, 5]`))
	r.finish("x")
}

func TestABackupIsWholeAndCountsAsACopy(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.addVehicles("a", "b")
	r.do(change(false, "id: store", "id: dock"))
	r.do(order("x", `"at": [4, 5], "work": 1`))
	var archive bytes.Buffer
	must(t, r.edge.Backup(&archive))
	r.finish("x")
	r.stop()

	r.data.Folder = filepath.Join(t.TempDir(), "restored")
	if err := UnpackBackup(bytes.NewReader(archive.Bytes()[:archive.Len()-5000]), r.data.Folder); err == nil {
		t.Error("half a backup is taken")
	}
	must(t, UnpackBackup(&archive, r.data.Folder))
	r.start(nil)
	r.restart() // opening it does not make it an original
	if !r.edge.stores[Planner].Copied() || !r.edge.stores[Coordinator].Copied() || r.edge.config.Scenario.Site.Place("dock") == nil {
		t.Error("the stores pass for originals, or the applied site is lost")
	}
	r.finish("x")
	if got := r.events(history.Query{}); !strings.Contains(got, history.Restored) || strings.Contains(got, messages.TaskRunning) {
		t.Errorf("the task was done again, or the restore is not noted: %s", got)
	}
}

func TestAnOldBackupRepeatsAForgottenOrderUnlessItStartsPaused(t *testing.T) {
	t.Parallel()
	for _, pauses := range []bool{false, true} {
		r := newRig(t)
		r.addVehicles("a", "b")
		r.do(order("x", `"at": [2, 4], "work": 1`))
		var archive bytes.Buffer
		must(t, r.edge.Backup(&archive))
		r.finish("x")
		r.until("the vehicles are home", func() bool { return r.edge.Nodes[0].Node.(*plannerNode).Status() == messages.JobDone })
		lastAccount := r.edge.Nodes[0].Node.(*plannerNode).Job()
		r.stop()

		// After a power cut no vehicle remembers the order. The broker has kept only an account that lacks it.
		r.bus, r.vehicles, lastAccount.Tasks = broker.NewMemory(), nil, nil
		r.operator = r.connect()
		must(t, r.operator.Publish(broker.Message{Topic: messages.JobTopic.Path("main", ""), Payload: messages.Encode(lastAccount), Retain: true}))
		r.data.Folder = filepath.Join(t.TempDir(), "restored")
		must(t, UnpackBackup(&archive, r.data.Folder))
		r.open = func(c Config) (*Edge, error) {
			c.PauseIfCopied = pauses
			return c.Open(t.Context(), "main", r.data, []string{Planner, Coordinator})
		}
		r.start(nil)
		r.addVehicles("a", "b")
		later := r.now + 20
		r.until("some time has passed", func() bool { return r.now > later })
		if isRepeated := strings.Contains(r.events(history.Query{Task: "x"}), messages.TaskRunning); isRepeated == pauses {
			t.Fatalf("starting paused: %v; done again: %v", pauses, isRepeated)
		}
		if pauses {
			r.do(`{"action": "cancel", "task": "x"}`)
			r.do(`{"action": "resume"}`)
			r.do(order("y", `"at": [2, 4], "work": 1`))
			r.finish("y")
			if r.state("x") != messages.TaskCancelled {
				t.Errorf("the forgotten order is %s", r.state("x"))
			}
		}
	}
}
