package scenario

import (
	"encoding/base64"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/files/maps"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
	"github.com/takt-fleet/takt/launch/scenarios"
	"github.com/takt-fleet/takt/messages"
)

// fileKeys are the keys of a scenario or a map whose value may name another file.
var fileKeys = []string{"map", "keepout", "speed_mask", "file", "tasks", "image"}

// maxPackedFiles is far more than a site of many levels needs.
const maxPackedFiles = 256

// Pack returns a scenario, given as to Load, together with the files that it
// names, so that another machine can read it.
func Pack(nameOrPath string) (*messages.SiteChange, error) {
	p := packer{read: func(path string) ([]byte, error) { return textfile.ReadBytes(path, textfile.MaxSize) }}
	path := nameOrPath
	if info, err := os.Stat(path); (err != nil || info.IsDir()) && slices.Contains(scenarios.Names(), path) {
		path += ".yaml"
		p.read = func(path string) ([]byte, error) { return fs.ReadFile(scenarios.Files, path) }
	}
	data, err := p.read(path)
	if err != nil {
		return nil, err
	}
	text, err := textfile.Decode(path, data, new(problem.List))
	if err != nil {
		return nil, err
	}
	p.search(path, yamlfile.Parse(path, text, new(problem.List)))
	return &messages.SiteChange{Scenario: text, Files: p.files}, p.err
}

type packer struct {
	read  func(path string) ([]byte, error)
	files []messages.PackedFile
	err   error
}

// search packs the files that a part of the file at path names.
func (p *packer) search(path string, v yamlfile.Value) {
	if v.IsList() {
		for _, item := range items(v, maxPackedFiles) { // of all lists, only levels name files
			p.search(path, item)
		}
	}
	if !v.IsMapping() {
		return
	}
	entries, _ := v.Entries()
	for _, e := range entries {
		switch isText := e.Value.Given() && !e.Value.IsList() && !e.Value.IsMapping(); {
		case isText && slices.Contains(fileKeys, e.Key):
			name, _ := e.Value.Text()
			found := textfile.Beside(path, name)
			if e.Key == "image" {
				found, _ = maps.ImagePath(path, name)
			}
			p.add(name, found)
		case e.Key == "site" || e.Key == "levels" || e.Key == "speed_mask":
			p.search(path, e.Value)
		}
	}
}

func (p *packer) add(name, path string) {
	data, err := p.read(path)
	if err != nil {
		p.err = err
		return
	}
	file := messages.PackedFile{Name: name, Base64: base64.StdEncoding.EncodeToString(data)}
	if i := slices.IndexFunc(p.files, func(other messages.PackedFile) bool { return other.Name == name }); i >= 0 {
		if p.files[i] != file {
			p.err = fmt.Errorf("two different files are named %s; rename one of them", problem.Quote(name))
		}
		return
	}
	p.files = append(p.files, file)
	if extension := strings.ToLower(filepath.Ext(name)); extension == ".yaml" || extension == ".yml" {
		text, _ := textfile.Decode(path, data, new(problem.List)) // reading the scenario reports what is wrong
		p.search(path, yamlfile.Parse(path, text, new(problem.List)))
	}
}

// Unpack reads a packed scenario, and no file that is not packed with it. For
// as long as that takes, its files lie below the given folder.
func Unpack(packed *messages.SiteChange, below string) (*Scenario, error) {
	if len(packed.Files) > maxPackedFiles {
		return nil, fmt.Errorf("a scenario may come with %d files at most", maxPackedFiles)
	}
	folder, err := os.MkdirTemp(below, "*"+textfile.PackedSuffix)
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	for _, file := range packed.Files {
		data, err := base64.StdEncoding.DecodeString(file.Base64)
		if err == nil {
			err = os.WriteFile(textfile.InPackedFolder(folder, file.Name), data, 0o600)
		}
		if err != nil {
			return nil, fmt.Errorf("the file %s: %w", problem.Quote(file.Name), err)
		}
	}
	s, err := Parse(textfile.InPackedFolder(folder, "scenario"), []byte(packed.Scenario))
	if err != nil { // the sender knows its files by their names
		return nil, errors.New(strings.ReplaceAll(err.Error(), textfile.InPackedFolder(folder, ""), ""))
	}
	return s, nil
}
