package edge

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/store/history"
	"github.com/takt-fleet/takt/messages"
)

const (
	appliedFile    = "applied-site.json"
	appliedVersion = 1
)

// appliedSite is the file that keeps a change of the site through restarts.
// Writing it is what makes the change count.
type appliedSite struct {
	Version int             `json:"version"`
	Time    history.Instant `json:"time"`
	// Replaces is the digest that the edge's own scenario had at that time. The
	// later change wins: this site, until someone edits that scenario.
	Replaces string `json:"replaces"`
	// Shared says that several edges have run it, each with a scenario of its own. It
	// then replaces whichever scenario the next edge on an embedded store has.
	Shared      bool                `json:"shared,omitempty"`
	Fingerprint string              `json:"fingerprint"`
	Site        messages.SiteChange `json:"site"`

	where string // it is kept, for errors
}

// sourceDigest sums up a scenario and the files that it names, as they are now.
// It is empty if they cannot be read.
func sourceDigest(source string) string {
	packed, err := scenario.Pack(source)
	if err != nil {
		return ""
	}
	sum := sha256.New()
	fmt.Fprintf(sum, "%q", packed.Scenario)
	for _, file := range packed.Files {
		fmt.Fprintf(sum, " %q %s", file.Name, file.Base64)
	}
	return hex.EncodeToString(sum.Sum(nil))
}

// readApplied returns nil if no site has been applied.
func readApplied(folder string) (*appliedSite, error) {
	text, err := readAppliedText(folder)
	if err != nil {
		return nil, err
	}
	return decodeApplied(text, filepath.Join(folder, appliedFile))
}

func readAppliedText(folder string) ([]byte, error) {
	text, err := os.ReadFile(filepath.Join(folder, appliedFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("cannot open the store: %w", err)
	}
	return text, nil
}

// decodeApplied returns nil for no text. where says where that is kept.
func decodeApplied(text []byte, where string) (*appliedSite, error) {
	if text == nil {
		return nil, nil
	}
	applied := &appliedSite{where: where}
	if err := json.Unmarshal(text, applied); err != nil {
		return nil, applied.unusable(err)
	}
	if applied.Version != appliedVersion {
		return nil, applied.unusable(fmt.Errorf("it is of version %d, and this takt reads %d", applied.Version, appliedVersion))
	}
	return applied, nil
}

func (a *appliedSite) scenario(folder, name string) (*scenario.Scenario, error) {
	s, err := scenario.Unpack(&a.Site, folder)
	if errors.As(err, new(*fs.PathError)) { // such as a full disk, which may pass
		return nil, err
	}
	if err != nil {
		return nil, a.unusable(err)
	}
	s.Name = name
	return s, nil
}

func (a *appliedSite) unusable(cause error) error {
	return StateError{fmt.Errorf("the applied site %s cannot be used (%w); restore a backup, or move it away to run the scenario", a.where, cause)}
}

func (a *appliedSite) encode(shared bool) ([]byte, error) {
	a.Shared = shared
	return json.MarshalIndent(a, "", "  ")
}

// storeApplied makes a change of the site count.
func (e *Edge) storeApplied(a *appliedSite) error {
	text, err := a.encode(e.standby != nil)
	if err != nil {
		return err
	}
	if e.standby != nil {
		return e.sharedSite.Apply([]messages.Record{{Key: appliedKey, Value: text}})
	}
	return replaceFile(e.data.Folder, appliedFile, text)
}

// appliedText returns the applied site as it is stored, or nil.
func (e *Edge) appliedText() ([]byte, error) {
	if e.standby == nil {
		return readAppliedText(e.data.Folder)
	}
	records, err := e.sharedSite.Load()
	return records[appliedKey], err
}

// replaceFile writes a file in one step.
func replaceFile(folder, name string, text []byte) error {
	path := filepath.Join(folder, name)
	draft, err := os.OpenFile(path+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.Write(text)
	if err = cmp.Or(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	defer syncFolder(folder)
	return os.Rename(draft.Name(), path)
}

func forgetApplied(folder string) error {
	defer syncFolder(folder)
	if err := os.Remove(filepath.Join(folder, appliedFile)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil // the other node of this folder has seen to it
}

func syncFolder(folder string) {
	if d, err := os.Open(folder); err == nil {
		d.Sync() // not every system can
		d.Close()
	}
}
