//go:build integration && unix

package deploy

import (
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
	"github.com/takt-fleet/takt/messages"
)

// importPrograms makes one image of takt and this machine's etcd, laid out as the
// two Dockerfiles do it, so that nothing is pulled or compiled.
func importPrograms(t *testing.T, image string) {
	root := t.TempDir()
	must(t, os.Mkdir(filepath.Join(root, "data"), 0o700))
	command(t, "cp", fleettest.Program(t, "launch/takt"), root)
	files := regexp.MustCompile(`/\S+`).FindAllString(command(t, "ldd", "/usr/bin/etcd"), -1)
	t.Cleanup(func() { _ = fleettest.Command("docker", "image", "rm", image).Run() })
	const script = `tar --create --dereference --owner 65532 --group 65532 /usr/bin/etcd "${@:2}" --directory "$0" takt data |
		docker import --change 'USER 65532:65532' --change 'ENTRYPOINT ["/takt"]' - "$1"`
	command(t, "bash", append([]string{"-o", "pipefail", "-c", script, root, image}, files...)...)
}

func TestComposeWithTheLeaderCutOffFromEtcd(t *testing.T) {
	const speed = 2
	name, dir := "takttest"+strings.ToLower(rand.Text()[:8]), t.TempDir()
	address := fleettest.Address(t)
	edges := []*standbyEdge{{name: "edge-1", port: fleettest.Address(t)}, {name: "edge-2", port: fleettest.Address(t)}}
	vehicles := []string{"cart-1", "cart-2", "amr"}
	importPrograms(t, name)
	override := "volumes: {traces: {}}\nservices:\n"
	for _, v := range vehicles {
		override += fmt.Sprintf("  %s-drive: {environment: {TAKT_TRACE: /data/%[1]s.csv}, volumes: ['traces:/data']}\n", v)
	}
	for _, e := range edges { // Docker would pass a name that it does not know on to the machine's own resolver
		override += fmt.Sprintf("  %s: {dns: [127.0.0.1]}\n", e.name)
	}
	variables := fmt.Sprintf("TAKT_IMAGE=%s\nTAKT_ETCD_IMAGE=%[1]s\nTAKT_SPEED=%d\nTAKT_BROKER_PORT=%s\nTAKT_EDGE_1_PORT=%s\nTAKT_EDGE_2_PORT=%s\n",
		name, speed, address, edges[0].port, edges[1].port)
	s := stack{t, name, []string{
		"--project-name", name, "--file", filepath.Join(fleettest.Root(), "launch/deploy/standby/docker-compose.yml"),
		"--file", write(t, filepath.Join(dir, "override.yml"), override),
		"--env-file", write(t, filepath.Join(dir, "env"), strings.ReplaceAll(variables, "127.0.0.1:", "")),
	}}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(s.compose("logs", "--no-color", "--tail", "10"))
		}
		s.compose("down", "--volumes")
	})
	s.compose("up", "--detach", "--no-build")
	f := &standbyFleet{t: t, edges: edges}
	f.Fleet = fleettest.New(t, fleettest.Config{Scenario: "site.yaml", Speed: speed, Brokers: []string{"tcp://" + address}})
	leader, standby := f.settled()
	container := s.compose("ps", "--quiet", leader.name)

	// The leader still reaches the vehicles, and its packets to etcd vanish.
	command(t, "docker", "network", "disconnect", name+"_store", container)
	if f.Job().Status == messages.JobDone {
		t.Fatal("the leader was not cut off in mid-job")
	}
	fleettest.Await(t, "the standby leads", standby.leads)
	fleettest.Await(t, "the status says what is wrong", func() bool {
		return strings.Contains(f.status(), "ALARM the edge "+leader.name+" cannot lead: etcd cannot be used")
	})
	command(t, "docker", "network", "connect", name+"_store", container)
	f.BeforeJudging = func() {
		for _, v := range vehicles {
			command(t, "docker", "cp", s.compose("ps", "--quiet", v+"-drive")+":/data/"+v+".csv", f.Trace(v))
		}
	}
	f.Finish()
	leader, _ = f.settled()
	f.checkHistory(leader.port)
	for _, id := range strings.Fields(s.compose("ps", "--quiet", "edge-1", "edge-2")) {
		fleettest.Await(t, "the edges are healthy", func() bool { return s.inspect(id, "{{.State.Health.Status}} {{.RestartCount}}") == "healthy 0" })
	}
}
