package history

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/messages"
)

// content is all that a history answers with.
type content struct {
	Events, Alarms []Event
	Tasks, Open    []Task
	Extent         Extent
}

func (r *rig) content() (c content) {
	var errs [5]error
	c.Events, _, errs[0] = r.Events(Query{Limit: maxDecoded})
	c.Tasks, _, errs[1] = r.Tasks(Query{Limit: maxDecoded})
	c.Open, _, errs[2] = r.Tasks(Query{State: StatesOpen, Limit: maxDecoded})
	c.Alarms, errs[3] = r.Alarms()
	c.Extent, errs[4] = r.Extent()
	must(r.t, errors.Join(errs[:]...))
	return c
}

// work has tasks added and done, one after another.
func (r *rig) work(prefix string, tasks int) {
	for i := range tasks {
		r.see(state(fmt.Sprint(prefix, i), messages.TaskPending, ""))
		r.see(state(fmt.Sprint(prefix, i), messages.TaskDone, "cart"))
	}
}

func (r *rig) follow(log store.Log) content {
	must(r.t, r.Follow(log))
	return r.content()
}

func wantSame(t *testing.T, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got %.600s\nwant %.600s", fmt.Sprintf("%+v", got), fmt.Sprintf("%+v", want))
	}
}

func TestEveryCopyIsTheSameWhoeverLeads(t *testing.T) {
	log, edges := new(store.MemoryLog), []*rig{newRig(t), newRig(t)}
	for term := range 4 {
		leader, standby := edges[term%2], edges[1-term%2]
		leader.now = standby.now.Add(time.Hour)
		must(t, leader.Lead(log))
		leader.work(fmt.Sprint("term-", term, "-"), 10)
		leader.see(state("slow", messages.TaskAssigned, fmt.Sprint("cart-", term))) // only the first has an event
		must(t, leader.SetAlarms([]messages.Alarm{{Text: "lasting"}, {Text: fmt.Sprint("in term ", term)}}))
		wantSame(t, standby.follow(log), leader.content())
	}
	wantSame(t, newRig(t).follow(log), edges[0].content())
	if c := edges[0].content(); len(c.Tasks) != 41 || len(c.Alarms) != 2 || c.Open[0].Status.Vehicle != "cart-3" {
		t.Errorf("it holds %d tasks, and the alarms %v", len(c.Tasks), c.Alarms)
	}
}

type refusingLog struct{ store.MemoryLog }

func (*refusingLog) Append(store.Entry) error { return errors.New("deposed") }

func TestACopyIsNeverAheadOfTheLog(t *testing.T) {
	r := newRig(t)
	must(t, r.Lead(new(refusingLog)))
	if err := r.SetAlarms([]messages.Alarm{{Text: "lost"}}); err == nil || len(r.content().Events) > 0 {
		t.Errorf("after the error %v, the copy holds %v", err, r.content().Events)
	}
}

func TestACopyThatHasMissedItsOwnEntryWritesNoMore(t *testing.T) {
	r, log := newRig(t), new(store.MemoryLog)
	must(t, r.Lead(log))
	_ = r.update(func(w *writer) error {
		must(t, r.appendShared(w.tx, &excerpt{Events: []Event{{ID: 1, Kind: KindEdge}}}))
		return errors.New("the disk is full")
	})
	if err := r.SetAlarms([]messages.Alarm{{Text: "next"}}); err == nil || !strings.Contains(err.Error(), "but not this file") {
		t.Errorf("the next write gives %v", err)
	}
	must(t, r.Lead(log))
	must(t, r.SetAlarms([]messages.Alarm{{Text: "next"}}))
	if events := r.content().Events; len(events) != 2 {
		t.Errorf("after a restart it holds %v", events)
	}
}

func TestACopyOfAnotherLogIsMadeAnew(t *testing.T) {
	for _, tasks := range []int{0, 2, 3, 5} { // the log is shorter than the copy, as long, or longer
		old, other, log := newRig(t), newRig(t), new(store.MemoryLog)
		must(t, errors.Join(old.Lead(new(store.MemoryLog)), other.Lead(log)))
		old.work("old", 3)
		other.work("other", tasks)
		wantSame(t, old.follow(log), other.content())
	}
}

func logBytes(t *testing.T, log store.Log) (size int64) {
	for from := int64(1); ; from++ {
		entries, err := log.Read(from)
		if must(t, err); len(entries) == 0 {
			return size
		}
		from, size = entries[0].Number, size+int64(len(entries[0].Data))
	}
}

func TestALogKeepsItsBoundsAndWhatIsStillOpen(t *testing.T) {
	const bound = 20_000
	for name, config := range map[string]Config{
		"size": {Keep: defaultKeep, SharedBytes: bound}, "age": {Keep: 30 * time.Minute, SharedBytes: defaultSharedBytes},
	} {
		leader, absent, log := newRig(t), newRig(t), new(store.MemoryLog)
		leader.config.Keep, leader.config.SharedBytes = config.Keep, config.SharedBytes
		must(t, leader.Lead(log))
		leader.see(state("slow", messages.TaskBlocked, ""), state("ends unseen", messages.TaskPending, ""))
		must(t, leader.SetAlarms([]messages.Alarm{{Text: "lasting"}}))
		absent.follow(log)
		leader.see(state("ends unseen", messages.TaskDone, "cart"))
		for round := range 20 {
			leader.work(fmt.Sprint(round, "-"), 5)
			_, err := leader.Expire()
			if must(t, err); logBytes(t, log) > bound {
				t.Fatalf("bounded by %s, the log has %d bytes", name, logBytes(t, log))
			}
		}
		got, want := absent.follow(log), leader.content()
		wantSame(t, got.Open, want.Open)
		wantSame(t, got.Alarms, want.Alarms)
		wantSame(t, got.Events[len(got.Events)-10:], want.Events[len(want.Events)-10:])
		if len(got.Open) != 1 || got.Extent.Expired == 0 || got.Extent.Expired >= got.Events[0].ID {
			t.Errorf("bounded by %s, the new copy has the open tasks %v, and reaches %+v", name, got.Open, got.Extent)
		}
	}
}

func TestAHistoryIsPutInALog(t *testing.T) {
	r, log := newRig(t), new(store.MemoryLog)
	r.see(state("slow", messages.TaskBlocked, ""))
	must(t, r.SetAlarms([]messages.Alarm{{Text: "lasting"}}))
	r.work("task", rowsAnEntry/2)
	leftOut, err := r.WriteLog(log)
	must(t, err)
	want := r.content()
	wantSame(t, newRig(t).follow(log), want)

	const bound = 20_000
	r.config.SharedBytes, log = bound, new(store.MemoryLog)
	leftOutOfSmall, err := r.WriteLog(log)
	must(t, err)
	got := newRig(t).follow(log)
	wantSame(t, got.Events, want.Events[leftOutOfSmall:])
	wantSame(t, []any{got.Open, got.Alarms}, []any{want.Open, want.Alarms})
	if leftOut != 0 || leftOutOfSmall == 0 || logBytes(t, log) > bound {
		t.Errorf("%d and %d events were left out, and the log has %d bytes", leftOut, leftOutOfSmall, logBytes(t, log))
	}
}
