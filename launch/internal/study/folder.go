package study

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
)

// Folder keeps a study's results: runs.csv, the figures, and the scenario of
// each trial that was not done.
type Folder struct {
	Trials   []Trial
	Problems []string // one for each run that was not done, with how to repeat it
	Files    []string // the names of what has been written

	design *Design
	path   string
	file   *os.File
	table  *table
}

// Create makes the folder if need be. Files of the same names are replaced.
func Create(path string, d *Design) (*Folder, error) {
	if err := os.MkdirAll(path, 0o777); err != nil {
		return nil, err
	}
	f := &Folder{design: d, path: path, Files: []string{"runs.csv"}}
	var err error
	if f.file, err = os.Create(filepath.Join(path, f.Files[0])); err != nil {
		return nil, err
	}
	if f.table, err = newTable(f.file, d.Variants); err != nil {
		return nil, errors.Join(err, f.file.Close())
	}
	return f, nil
}

// Keep is for Design.Run.
func (f *Folder) Keep(t Trial, s *scenario.Scenario) error {
	f.Trials = append(f.Trials, t)
	if err := f.table.add(t, s); err != nil || t.done() {
		return err
	}
	name := fmt.Sprintf("trial-r%d-h%d-seed%d.json", t.Vehicles, t.Tasks, t.Seed)
	for i, r := range t.Results {
		if v := f.design.Variants[i]; !r.Done() {
			f.Problems = append(f.Problems, fmt.Sprintf("%s, %v: %s\n  takt run %s --seed %d %s",
				v.Name, t.Case, r.Problem, filepath.Join(f.path, name), t.Seed, v.Flags()))
		}
	}
	var text bytes.Buffer
	if err := s.WriteJSON(&text); err != nil {
		return err
	}
	return f.write(name, text.Bytes())
}

// Close draws the figures of the trials so far.
func (f *Folder) Close() error {
	err := f.file.Close()
	for _, figure := range f.design.figures(f.Trials) {
		err = errors.Join(err, f.write(figure.name, figure.svg))
	}
	return err
}

func (f *Folder) write(name string, data []byte) error {
	err := os.WriteFile(filepath.Join(f.path, name), data, 0o666)
	if err == nil {
		f.Files = append(f.Files, name)
	}
	return err
}
