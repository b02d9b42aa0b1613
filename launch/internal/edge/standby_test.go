package edge

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/launch/internal/store/history"
	"github.com/takt-fleet/takt/messages"
)

func memoryLogs() Logs {
	return LogsOf(func(name string) store.Log { return &store.MemoryLog{Name: name} })
}

// moveToLogs stops the rig's embedded edge, and has each later start be another edge that takes over.
func (r *rig) moveToLogs(logs Logs) {
	r.t.Helper()
	r.stop()
	_, err := MoveToLogs(r.data.Folder, logs, "the logs", history.Config{})
	must(r.t, err)
	r.open = func(c Config) (*Edge, error) {
		standby, err := c.OpenStandby(Data{Speed: 1})
		must(r.t, err)
		r.t.Cleanup(standby.Close)
		must(r.t, errors.Join(standby.Follow(logs), standby.Check(logs)))
		return standby.Lead(r.t.Context(), "main", "an edge", logs)
	}
	r.start(nil)
}

func wantRefusal(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got the error %v, want one with %q", err, text)
	}
}

func TestOrdersHistoryAndSiteOutlastMovesAndTakeovers(t *testing.T) {
	r, logs := newRig(t), memoryLogs()
	r.addVehicles("a", "b")
	first := order("first", `"at": "store", "work": 1`)
	r.askAs("first", first)
	r.finish("first")
	r.do(order("second", `"at": [15, 8], "work": 1`))
	r.do(change(false, "id: store", "id: dock"))

	r.moveToLogs(logs)
	r.do(order("third", `"at": "dock", "work": 1`))
	r.finish("third")
	r.do(change(false, "id: store", "id: gate", "obstacles: []", "obstacles: [{circle: [10, 5], radius: 1}]"))
	// The next edge has another scenario of its own.
	must(t, os.WriteFile(r.data.Source, []byte(strings.Replace(hall, "[20, 10]", "[21, 10]", 1)), 0o600))
	r.restart()
	r.do(order("fourth", `"at": "gate", "work": 1`))
	r.finish("second")
	var archive bytes.Buffer
	must(t, r.edge.Backup(&archive))
	backup := filepath.Join(t.TempDir(), "backup")
	must(t, UnpackBackup(&archive, backup))

	r.stop()
	must(t, MoveToFolder(logs, "the logs", r.data.Folder))
	r.open = nil
	r.start(nil)
	r.do(order("fifth", `"at": "gate", "work": 1`))
	if !r.askAs("first", first).Accepted || r.ask(first).Accepted {
		t.Error("the first order is not recognised")
	}
	for _, id := range []string{"first", "second", "third", "fourth", "fifth"} {
		r.finish(id)
		if events := r.events(history.Query{Task: id}); strings.Count(events, messages.TaskDone) != 1 {
			t.Errorf("%s has the events %s", id, events)
		}
	}
	if events := r.events(history.Query{Kind: history.KindEdge}); events != "started started started started" {
		t.Errorf("the edges have the events %s", events)
	}

	r.data.Folder = backup
	r.moveToLogs(logs)
	r.do(order("sixth", `"at": "gate", "work": 1`))
	if events := r.events(history.Query{Kind: history.KindEdge}); events != "started started started restored" {
		t.Errorf("on a backup, the edges have the events %s", events)
	}
}

func TestNoEdgeStartsWhereAStoreHasBeen(t *testing.T) {
	r, logs := newRig(t), memoryLogs()
	must(t, r.step())
	s, err := scenario.Load(r.data.Source)
	must(t, err)
	config := Config{Scenario: s}
	_, err = config.OpenStandby(r.data)
	wantRefusal(t, err, "takt store move")
	wantRefusal(t, MoveToFolder(logs, "the logs", t.TempDir()), "holds no store")
	_, err = MoveToLogs(t.TempDir(), logs, "the logs", history.Config{})
	wantRefusal(t, err, "is not the data folder of an edge")

	r.moveToLogs(logs)
	_, err = config.Open(t.Context(), "main", r.data, []string{Planner})
	wantRefusal(t, err, "it was moved to the logs")
	other := newRig(t)
	other.stop()
	_, err = MoveToLogs(other.data.Folder, logs, "the logs", history.Config{})
	wantRefusal(t, err, "holds a store of this fleet already")
	wantRefusal(t, MoveToFolder(logs, "the logs", other.data.Folder), "exists already")

	yard, err := scenario.Parse("yard.yaml", []byte(strings.Replace(hall, "[20, 10]", "[21, 10]", 1)))
	must(t, err)
	stranger, err := Config{Scenario: yard}.OpenStandby(Data{})
	must(t, err)
	defer stranger.Close()
	must(t, stranger.Follow(logs))
	wantRefusal(t, stranger.Check(logs), "belongs to another site")

	must(t, MoveToFolder(logs, "the logs", t.TempDir()))
	err = stranger.Follow(logs)
	if wantRefusal(t, err, "it was moved to the folder"); !errors.As(err, new(StateError)) {
		t.Error("an edge would try again for ever")
	}
}
