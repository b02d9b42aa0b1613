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
	Replaces    string              `json:"replaces"`
	Fingerprint string              `json:"fingerprint"`
	Site        messages.SiteChange `json:"site"`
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
	text, err := os.ReadFile(filepath.Join(folder, appliedFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("cannot open the store: %w", err)
	}
	applied := new(appliedSite)
	if err := json.Unmarshal(text, applied); err != nil {
		return nil, unusableSite(folder, err)
	}
	if applied.Version != appliedVersion {
		return nil, unusableSite(folder, fmt.Errorf("it is of version %d, and this takt reads %d", applied.Version, appliedVersion))
	}
	return applied, nil
}

func (a *appliedSite) scenario(folder, name string) (*scenario.Scenario, error) {
	s, err := scenario.Unpack(&a.Site, folder)
	if errors.As(err, new(*fs.PathError)) { // such as a full disk, which may pass
		return nil, err
	}
	if err != nil {
		return nil, unusableSite(folder, err)
	}
	s.Name = name
	return s, nil
}

func unusableSite(folder string, cause error) error {
	return StateError{fmt.Errorf("the applied site %s cannot be used (%w); restore a backup, or move it away to run the scenario",
		filepath.Join(folder, appliedFile), cause)}
}

// write replaces the file in one step.
func (a *appliedSite) write(folder string) error {
	text, err := json.MarshalIndent(a, "", "  ")
	if err != nil {
		return err
	}
	path := filepath.Join(folder, appliedFile)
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
