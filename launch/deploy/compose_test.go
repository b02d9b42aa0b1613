//go:build integration

package deploy

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
	"github.com/takt-fleet/takt/messages"
)

// importBuilder makes an image of this machine's Go and of the modules that the
// project needs, so that nothing is pulled and the build needs no network.
func importBuilder(t *testing.T, image string) {
	root, cache := command(t, "go", "env", "GOROOT"), filepath.Join(command(t, "go", "env", "GOMODCACHE"), "cache", "download")
	files := []string{root, "/etc/ssl/certs/ca-certificates.crt"}
	used := command(t, "go", "list", "-C", fleettest.Root(), "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}}{{end}}{{end}}", "./launch/takt")
	modules := json.NewDecoder(strings.NewReader(command(t, "go", append([]string{"mod", "download", "-json"}, strings.Fields(used)...)...)))
	for modules.More() {
		var module struct{ Zip string }
		if err := modules.Decode(&module); err != nil {
			t.Fatal(err)
		}
		files = append(files, module.Zip)
	}
	files = append(files, strings.Split(command(t, "find", cache, "-name", "*.mod", "-o", "-name", "*.info"), "\n")...)
	list := write(t, filepath.Join(t.TempDir(), "files"), strings.Join(slices.Compact(slices.Sorted(slices.Values(files))), "\n"))
	t.Cleanup(func() { _ = fleettest.Command("docker", "image", "rm", image).Run() })
	command(t, "bash", "-o", "pipefail", "-c", `tar --create --dereference --hard-dereference --files-from "$0" | docker import --change "$1" --change "LABEL test=$2" - "$2"`, list,
		fmt.Sprintf("ENV PATH=%s/bin HOME=/root GOPATH=/go GOTMPDIR=/root GOPROXY=file://%s", root, cache), image)
}

// stack is the project's docker-compose.yml under a name of its own.
type stack struct {
	t     *testing.T
	name  string
	flags []string
}

func (s stack) compose(args ...string) string {
	s.t.Helper()
	return command(s.t, "docker-compose", slices.Concat(s.flags, args)...)
}

func (s stack) inspect(container, format string) string {
	s.t.Helper()
	return command(s.t, "docker", "inspect", "--format", format, container)
}

// crash kills a container's process, as a lack of memory would. docker kill
// would count as a stop that someone wanted, after which nothing is restarted.
func (s stack) crash(container string) {
	pid, err := strconv.Atoi(s.inspect(container, "{{.State.Pid}}"))
	if err != nil || !strings.Contains(read(s.t, fmt.Sprintf("/proc/%d/cgroup", pid)), container) {
		s.t.Fatalf("process %d of this machine is not that of container %s", pid, container)
	}
	if err := syscall.Kill(pid, syscall.SIGKILL); err != nil {
		s.t.Fatal(err)
	}
}

func TestComposeWithAVehicleCutOffAndTheCoordinatorKilled(t *testing.T) {
	const speed = 2
	vehicles := []string{"cart-1", "cart-2", "amr"}
	name, dir := "takttest"+strings.ToLower(rand.Text()[:8]), t.TempDir()
	address, dashboard := fleettest.Address(t), fleettest.Address(t)
	importBuilder(t, name+"-builder")
	override := "services:\n  broker: {build: {network: none}}\n"
	for _, v := range vehicles {
		override += fmt.Sprintf("  %s-drive: {environment: {TAKT_TRACE: /data/%[1]s.csv}, volumes: ['traces:/data']}\n", v)
	}
	s := stack{t, name, []string{
		"--project-name", name, "--file", filepath.Join(fleettest.Root(), "docker-compose.yml"),
		"--file", write(t, filepath.Join(dir, "override.yml"), override+"volumes: {traces: {}}\n"),
		"--env-file", write(t, filepath.Join(dir, "env"), fmt.Sprintf(
			"TAKT_IMAGE=%s\nTAKT_BUILDER=%[1]s-builder\nTAKT_SPEED=%d\nTAKT_BROKER_PORT=%s\nTAKT_DASHBOARD_PORT=%s\n",
			name, speed, strings.TrimPrefix(address, "127.0.0.1:"), strings.TrimPrefix(dashboard, "127.0.0.1:"))),
	}}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(s.compose("logs", "--no-color", "--tail", "20"))
		}
		s.compose("down", "--volumes", "--rmi", "all")
		// The build's first stage has no name, and would keep the builder.
		for _, id := range strings.Fields(command(t, "docker", "images", "--quiet", "--filter", "dangling=true", "--filter", "label=test="+name+"-builder")) {
			command(t, "docker", "image", "rm", id)
		}
	})
	s.compose("up", "--no-start")
	container := map[string]string{}
	for _, service := range strings.Fields(s.compose("config", "--services")) {
		container[service] = s.compose("ps", "--quiet", service)
	}
	// The job begins with the planner, so the test hears all of it.
	s.compose(append([]string{"start"}, slices.DeleteFunc(slices.Collect(maps.Keys(container)), func(s string) bool { return s == "planner" })...)...)
	f := fleettest.New(t, fleettest.Config{Scenario: "site.yaml", Speed: speed, Brokers: []string{"tcp://" + address}})
	command(t, "docker", "start", container["planner"])

	fleettest.Await(t, "cart-1 carries a load at speed", func() bool {
		s := f.State("cart-1")
		return s.Work.Carrying() && s.Velocity.Geom().Len() > 0.5
	})
	command(t, "docker", "network", "disconnect", name+"_radio", container["cart-1"])
	traffic := func() *messages.Traffic { return fleettest.Latest[messages.Traffic](f, messages.TrafficTopic, "") }
	cut, epoch := f.State("cart-2").Time, traffic().Epoch
	fleettest.Await(t, "4 s have passed", func() bool { return f.State("cart-2").Time > cut+4 })
	last := f.State("cart-1")

	// Only its store can now tell the coordinator where cart-1 may be.
	s.crash(container["coordinator"])
	fleettest.Await(t, "the coordinator is back", func() bool { return traffic().Epoch > epoch })
	back := f.State("cart-2").Time
	fleettest.Await(t, "20 s have passed", func() bool { return f.State("cart-2").Time > back+20 })
	if f.State("cart-1") != last || f.Job().Status != messages.JobRunning {
		t.Fatal("cart-1 was not cut off in mid-job")
	}
	command(t, "docker", "network", "connect", name+"_radio", container["cart-1"])

	f.BeforeJudging = func() {
		for _, v := range vehicles {
			command(t, "docker", "cp", container[v+"-drive"]+":/data/"+v+".csv", f.Trace(v))
		}
	}
	f.Finish()

	for service, id := range container {
		fleettest.Await(t, service+" is healthy", func() bool { return s.inspect(id, "{{.State.Health.Status}}") == "healthy" })
		want := "65532:65532 0"
		if service == "coordinator" {
			want = "65532:65532 1"
		}
		got := s.inspect(id, "{{.Config.User}} {{.RestartCount}}{{range .NetworkSettings.Ports}}{{range .}} {{.HostIp}}{{end}}{{end}}")
		if strings.TrimSuffix(got, " 127.0.0.1") != want {
			t.Errorf("%s: its user, restarts and published addresses are %q", service, got)
		}
	}
	answer, err := http.Get("http://" + dashboard + "/")
	if err != nil {
		t.Fatal(err)
	}
	defer answer.Body.Close()
	if page, _ := io.ReadAll(answer.Body); answer.StatusCode != http.StatusOK || !strings.Contains(string(page), "<title>") {
		t.Errorf("the dashboard answers %s: %.200s", answer.Status, page)
	}
	t.Log("the image has", s.inspect(name, "{{.Size}}"), "bytes")
}
