package users

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

const formatVersion = 1

// ErrExists is returned by Add for a name that is taken.
var ErrExists = errors.New("exists already")

type entry struct {
	User
	Hash string `json:"hash"`
}

// List returns the users in a file, in its order.
func List(path string) ([]User, error) {
	entries, err := read(path)
	list := make([]User, len(entries))
	for i, e := range entries {
		list[i] = e.User
	}
	return list, err
}

// Add adds a user, and makes the file if there is none. With replace, a user
// of the same name gives way.
func Add(path string, u User, password string, replace bool) error {
	if err := cmp.Or(u.Validate(), CheckPassword(password)); err != nil {
		return err
	}
	hash, err := bcrypt.GenerateFromPassword([]byte(password), hashCost)
	if err != nil {
		return err
	}
	return update(path, func(entries []entry) ([]entry, error) {
		others := without(entries, u.Name)
		if len(others) < len(entries) && !replace {
			return nil, fmt.Errorf("%s: user %q %w", path, u.Name, ErrExists)
		}
		return append(others, entry{u, string(hash)}), nil
	})
}

// Remove removes a user.
func Remove(path, name string) error {
	return update(path, func(entries []entry) ([]entry, error) {
		others := without(entries, name)
		if len(others) == len(entries) {
			return nil, fmt.Errorf("%s has no user %q", path, name)
		}
		return others, nil
	})
}

func without(entries []entry, name string) []entry {
	return slices.DeleteFunc(append([]entry{}, entries...), func(e entry) bool { return e.Name == name })
}

func read(path string) ([]entry, error) {
	data, err := textfile.ReadBytes(path, textfile.MaxSize)
	if err != nil {
		return nil, err
	}
	return parse(path, data)
}

func parse(path string, data []byte) ([]entry, error) {
	var problems problem.List
	text, err := textfile.Decode(path, data, &problems)
	if err != nil {
		return nil, err
	}
	if len(problems.Warnings) > 0 { // a guessed code page could change whom a name means
		return nil, fmt.Errorf("%s is not Unicode text: save it as UTF-8", path)
	}
	top := yamlfile.Parse(path, text, &problems).Named("the users file")
	if v, ok := top.Peek("version").Int(1, 1<<30); ok && v > formatVersion {
		return nil, fmt.Errorf("%s has format %d, and this takt reads up to %d: use a newer takt", path, v, formatVersion)
	}
	var entries []entry
	if fields, ok := top.Fields("version", "users"); ok {
		fields.Need("version")
		items, _ := fields.Need("users").List()
		taken := map[string]bool{}
		for _, item := range items {
			e := readEntry(item)
			if taken[e.Name] {
				item.Errorf("user %q is given twice", e.Name)
			}
			taken[e.Name] = true
			entries = append(entries, e)
		}
	}
	if err := problems.Err(); err != nil {
		return nil, err
	}
	return entries, nil
}

func readEntry(item yamlfile.Value) entry {
	var e entry
	fields, _ := item.Fields("name", "role", "vehicle", "fleet", "vda5050", "device", "hash")
	role, _ := fields.Get("role").Text()
	e.Role = Role(role)
	e.Name, _ = fields.Get("name").Text()
	e.Vehicle, _ = fields.Get("vehicle").Text()
	e.Fleet, _ = fields.Get("fleet").Text()
	e.VDA5050, _ = fields.Get("vda5050").Text()
	e.Device, _ = fields.Get("device").Text()
	e.Hash, _ = fields.Get("hash").Text()
	if err := e.Validate(); err != nil {
		item.Errorf("%v", err)
	} else if _, err := bcrypt.Cost([]byte(e.Hash)); err != nil {
		// The value is not quoted: it may be a password.
		item.Errorf("user %q has no bcrypt hash; set passwords with takt user add", e.Name)
	}
	return e
}

// update rewrites the file. The new content is written to path.lock, which
// keeps other writers out until it takes the file's place.
func update(path string, change func([]entry) ([]entry, error)) (err error) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	next, err := lock(path)
	if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			next.Close()
			os.Remove(next.Name())
		}
	}()
	var entries []entry
	if old, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		if entries, err = read(path); err != nil {
			return err
		}
		keepOwner(next, old)
	}
	if entries, err = change(entries); err != nil {
		return err
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.Name, b.Name) })
	out := json.NewEncoder(next)
	out.SetIndent("", "  ")
	out.SetEscapeHTML(false)
	err = out.Encode(struct {
		Version int     `json:"version"`
		Users   []entry `json:"users"`
	}{formatVersion, entries})
	if err = cmp.Or(err, next.Sync(), next.Close()); err != nil {
		return fmt.Errorf("%s is unchanged: %w", path, err)
	}
	if err := os.Rename(next.Name(), path); err != nil {
		return err
	}
	if dir, err := os.Open(filepath.Dir(path)); err == nil {
		dir.Sync() // not every system can
		dir.Close()
	}
	return nil
}

// lockPatience is how long one writer waits for another.
var lockPatience = 5 * time.Second

func lock(path string) (*os.File, error) {
	for end := time.Now().Add(lockPatience); ; time.Sleep(10 * time.Millisecond) {
		file, err := os.OpenFile(path+".lock", os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		switch {
		case err == nil:
			return file, nil
		case !errors.Is(err, fs.ErrExist):
			return nil, fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
		case time.Now().After(end):
			return nil, fmt.Errorf("another command is changing %s; if none is running, remove %s.lock", path, path)
		}
	}
}
