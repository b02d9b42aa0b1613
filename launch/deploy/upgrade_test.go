//go:build integration

package deploy

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
	"github.com/takt-fleet/takt/messages"
)

// buildRelease builds takt as it was released, from the project's own history.
func buildRelease(t *testing.T) string {
	commit, dir := strings.TrimSpace(read(t, "../../.ci/release")), t.TempDir()
	archive, program := filepath.Join(dir, "release.tar"), filepath.Join(dir, "takt")
	command(t, "git", "-C", fleettest.Root(), "archive", "--output", archive, commit)
	command(t, "tar", "-x", "-f", archive, "-C", dir)
	command(t, "go", "build", "-C", dir, "-trimpath", "-o", program, "./launch/takt")
	return program
}

func TestANewEdgeFinishesTheJobInTheReleasesStore(t *testing.T) {
	released, address, data := buildRelease(t), fleettest.Address(t), t.TempDir()
	f := corridor(t, "main", address)
	startReleased := func(command string, args ...string) *fleettest.Process {
		return fleettest.Start(t, released, append([]string{command}, f.Flags(args...)...)...)
	}
	edgeArgs := []string{f.Scenario, "--listen", address, "--data", data}
	old := startReleased("edge", edgeArgs...).Says("listening on")
	// One vehicle has been upgraded, and the other has not.
	f.Vehicles("west")
	startReleased("controller", "--vehicle", "west")
	startReleased("simulator", "--vehicle", "west", "--trace", f.Trace("west"))
	fleettest.Await(t, "a task is done", func() bool { return f.Job().Counts.Done > 0 })

	// Only the store knows of this task, as the broker dies with the edge.
	f.Site.Tasks = append(f.Site.Tasks, task.Task{ID: "extra", At: geom.Vec{X: 2.5, Y: 1}, Work: 20})
	command(t, released, "task", "add", "extra", "--at", "2.5,1", "--work", "20", "--broker", address)
	old.Kill()
	if done := f.Job().Counts.Done; done >= int64(len(f.Site.Tasks)) {
		t.Fatalf("the release was not killed in mid-job: %d tasks were done", done)
	}

	upgraded := f.Node("edge", edgeArgs...)
	f.Finish()
	upgraded.Stop()

	// The way back is open too.
	startReleased("edge", edgeArgs...).Says("listening on")
	fleettest.Start(t, released, "status", "--json", "--broker", address).Says(`"id":"extra"`)
}

func TestANewEdgeDeliversTheLoadsThatTheReleasePickedUp(t *testing.T) {
	released, address, data := buildRelease(t), fleettest.Address(t), t.TempDir()
	f := corridor(t, "main", address)
	edgeArgs := []string{f.Scenario, "--listen", address, "--data", data}
	old := fleettest.Start(t, released, append([]string{"edge"}, f.Flags(edgeArgs...)...)...).Says("listening on")
	f.Vehicles("west")
	fleettest.Start(t, released, append([]string{"controller"}, f.Flags("--vehicle", "west")...)...)
	fleettest.Start(t, released, append([]string{"simulator"}, f.Flags("--vehicle", "west", "--trace", f.Trace("west"))...)...)
	carrying := func(vehicle string) bool {
		return fleettest.Latest[messages.State](f, messages.StateTopic, vehicle).Work.Carrying()
	}
	fleettest.Await(t, "both vehicles have a load on board", func() bool { return carrying("west") && carrying("east") })
	old.Kill()

	upgraded := f.Node("edge", edgeArgs...)
	f.Finish()
	for _, done := range f.Job().Tasks {
		if stops := done.Stops.List(); done.ID != "lamp" && (len(stops) != 2 || stops[0].Finish > stops[1].Start) {
			t.Errorf("the stops of %s are %v", done.ID, stops)
		}
	}
	upgraded.Stop()
}
