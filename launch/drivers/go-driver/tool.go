package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"

	"github.com/takt-fleet/takt/messages"
)

// tool runs each piece of work once. Here, to work is to wait.
type tool struct {
	path string // where the latest work is kept; empty for nowhere
	work *messages.Work
	ends float64
}

func openTool(path string, now float64) (*tool, error) {
	t := &tool{path: path}
	data, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(data, &t.work)
	}
	if t.work.Running() { // nobody knows how far it got
		t.work.State, t.work.Finish, t.work.Left = messages.WorkFailed, now, 0
	}
	if err == nil || errors.Is(err, fs.ErrNotExist) {
		err = t.keep() // fail now, and not at the first task
	}
	if err != nil {
		return nil, fmt.Errorf("--state %s: %w", path, err)
	}
	return t, nil
}

func (t *tool) begin(now float64, order *messages.WorkOrder) error {
	if t.work.Running() || t.work != nil && t.work.ID == order.ID {
		return nil
	}
	t.work = &messages.Work{ID: order.ID, Task: order.Task, Kind: order.Kind, State: messages.WorkRunning, Start: now}
	if err := t.keep(); err != nil {
		return err
	}
	// Start the real tool here. Params is the text of a JSON object, or empty.
	log.Printf("%s for task %q: action %q, params %q, load %g", order.Kind, order.Task, order.Action, order.Params, order.Load)
	t.ends = now + order.Seconds
	return nil
}

func (t *tool) run(now float64) error {
	if !t.work.Running() {
		return nil
	}
	if t.work.Left = max(0, t.ends-now); now < t.ends { // ask the real tool here
		return nil
	}
	t.work.State, t.work.Finish = messages.WorkDone, now
	return t.keep()
}

// keep puts the work on disk, before anything follows from it.
func (t *tool) keep() error {
	if t.path == "" {
		return nil
	}
	file, err := os.Create(t.path + ".new")
	if err != nil {
		return err
	}
	if err = errors.Join(json.NewEncoder(file).Encode(t.work), file.Sync(), file.Close()); err != nil {
		return err
	}
	folder, err := os.Open(filepath.Dir(t.path))
	if err != nil {
		return err
	}
	return errors.Join(os.Rename(file.Name(), t.path), folder.Sync(), folder.Close())
}
