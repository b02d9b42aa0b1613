package deploy

import (
	"compress/gzip"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
	"github.com/takt-fleet/takt/messages"
)

// The files in testdata/release stand for what users have, and must never be made
// anew by a later takt. The edge of the commit in .ci/release wrote them while it
// ran site.yaml there. With the task westward done, it was told to add the task
// extra, to close the area spill and to pause east, and was then killed.
func TestAStoreThatTheReleaseWroteOpensWhole(t *testing.T) {
	t.Parallel()
	address, data := fleettest.Address(t), t.TempDir()
	for _, name := range []string{"planner.db", "coordinator.db"} {
		packed, err := gzip.NewReader(strings.NewReader(read(t, "testdata/release/"+name+".gz")))
		must(t, err)
		content, err := io.ReadAll(packed)
		must(t, err)
		write(t, filepath.Join(data, name), string(content))
	}
	const siteFingerprint = "8e20838bd64eb1f7"
	s, err := store.Open(data, "coordinator", siteFingerprint)
	must(t, err)
	if s.Copied() {
		t.Error("a store of the release passes for a copy")
	}
	must(t, s.Close())

	const site = "testdata/release/site.yaml"
	edge := fleettest.Takt(t, "edge", site, "--listen", address, "--data", data, "--speed", "10").Says("listening on")
	f := fleettest.New(t, fleettest.Config{Scenario: site, Speed: 10, Brokers: []string{"tcp://" + address}})
	fleettest.Await(t, "the planner and the coordinator are at work", func() bool {
		return f.Job().Status != "" && fleettest.Latest[messages.Traffic](f, messages.TrafficTopic, "").Epoch != 0
	})
	job := f.Job()
	if len(job.Tasks) != 1 || job.Tasks[0].ID != "westward" || job.Tasks[0].Vehicle != "east" {
		t.Errorf("the finished tasks are %+v", job.Tasks)
	}
	if c := job.Counts; c.Pending+c.Assigned+c.Running+c.Blocked != 3 {
		t.Errorf("eastward, lamp and extra should be open, but the counts are %+v", c)
	}
	if len(job.Closed) != 1 || job.Closed[0].ID != "spill" {
		t.Errorf("the closed areas are %+v", job.Closed)
	}
	if !slices.ContainsFunc(job.Vehicles, func(a messages.Assignment) bool { return a.Vehicle == "east" && a.Paused }) {
		t.Errorf("east is not paused: %+v", job.Vehicles)
	}
	edge.Stop()
}
