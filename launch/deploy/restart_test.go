//go:build unix

package deploy

import (
	"fmt"
	"net"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
	"github.com/takt-fleet/takt/messages"
)

// startWith starts takt with variables. Its output begins with its process id.
func startWith(t *testing.T, variables []string, args ...string) *fleettest.Process {
	shell := []string{"sh", "-c", `echo $$; exec "$@"`, "sh", fleettest.Program(t, "launch/takt")}
	return fleettest.Start(t, "env", slices.Concat(variables, shell, args)...)
}

func signal(t *testing.T, p *fleettest.Process, signal syscall.Signal) {
	var pid int
	_, err := fmt.Sscan(p.Output(), &pid)
	must(t, err)
	must(t, syscall.Kill(pid, signal))
}

// unit is the text of a systemd unit.
type unit string

func (u unit) start(t *testing.T, args ...string) *fleettest.Process {
	return startWith(t, settings(string(u), "Environment"), args...)
}

func (u unit) restartsAfter(status int) bool {
	exempt := strings.Fields(strings.Join(settings(string(u), "RestartPreventExitStatus"), " "))
	return slices.Contains(settings(string(u), "Restart"), "always") && !slices.Contains(exempt, fmt.Sprint(status))
}

func composeVariables(t *testing.T, service string) (variables []string) {
	var file struct {
		Services map[string]struct{ Environment map[string]string }
	}
	must(t, yaml.Unmarshal([]byte(read(t, "../../docker-compose.yml")), &file))
	for name, value := range file.Services[service].Environment {
		if name == "TAKT_ON_REFUSAL" { // the others name the compose file's own network
			variables = append(variables, name+"="+value)
		}
	}
	return variables
}

func TestTheUnitsRestartAfterACrashButNotAfterBadUsage(t *testing.T) {
	t.Parallel()
	for command, args := range map[string][]string{
		"edge":       {"edge", "testdata/corridor.yaml", "--data", t.TempDir(), "--listen", fleettest.Address(t)},
		"controller": {"controller", "--vehicle", "west", "--broker", fleettest.Address(t), "--drive-listen", fleettest.Address(t)},
	} {
		u := unit(read(t, "systemd/takt-"+command+".service"))
		// The runtime ends the process for this signal as it does for a panic or a fatal error.
		crashed := u.start(t, args...).Says("listening on")
		signal(t, crashed, syscall.SIGSEGV)
		if status := crashed.Says("goroutine ").Wait(); !u.restartsAfter(status) {
			t.Errorf("the %s is not restarted after a crash, with status %d", command, status)
		}
		if status := u.start(t, command, "--no-such-flag").Wait(); u.restartsAfter(status) {
			t.Errorf("the %s is restarted after bad usage, with status %d", command, status)
		}
	}
}

func TestARefusedEdgeIsNotRestartedAndKeepsItsUsualStatus(t *testing.T) {
	t.Parallel()
	const site = "testdata/corridor.yaml"
	edge := func(scenario, data string) []string {
		return []string{"edge", scenario, "--data", data, "--listen", fleettest.Address(t)}
	}
	otherSite, damaged, badRecord := t.TempDir(), t.TempDir(), t.TempDir()
	fleettest.Takt(t, edge("site.yaml", otherSite)...).Says("listening on").Stop()
	file := write(t, filepath.Join(damaged, "coordinator.db"), "not a store")
	s, err := store.Open(badRecord, "coordinator", "any site")
	must(t, err)
	must(t, s.Apply([]messages.Record{{Key: "epoch", Value: []byte("not an epoch")}}))
	must(t, s.Close())

	u := unit(read(t, "systemd/takt-edge.service"))
	for _, refusal := range []struct {
		says  string
		usual int
		args  []string
	}{
		{"belongs to another site", 1, edge(site, otherSite)},
		{"is damaged", 1, edge(site, damaged)},
		{"stored epoch is damaged", 1, append(edge(site, badRecord), "--site-changed")},
		{"not a directory", 1, edge(site, file)},
		{"missing.yaml", 2, edge("missing.yaml", t.TempDir())},
	} {
		if status := fleettest.Takt(t, refusal.args...).Says(refusal.says).Wait(); status != refusal.usual {
			t.Errorf("%s: by hand, the status is %d, want %d", refusal.says, status, refusal.usual)
		}
		if status := u.start(t, refusal.args...).Says(refusal.says).Wait(); u.restartsAfter(status) {
			t.Errorf("%s: systemd restarts the edge, after status %d", refusal.says, status)
		}
		contained := startWith(t, composeVariables(t, "planner"), refusal.args...).Says(refusal.says).Says("until it is stopped")
		signal(t, contained, syscall.SIGTERM)
		if status := contained.Wait(); status != refusal.usual {
			t.Errorf("%s: stopped in a container, the status is %d, want %d", refusal.says, status, refusal.usual)
		}
	}
}

func TestAnEdgeIsRestartedAfterAFailureThatMayPass(t *testing.T) {
	t.Parallel()
	inUse := t.TempDir()
	fleettest.Takt(t, "edge", "testdata/corridor.yaml", "--data", inUse, "--listen", fleettest.Address(t)).Says("listening on")
	busy, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer busy.Close()

	u := unit(read(t, "systemd/takt-edge.service"))
	for says, data := range map[string]func() string{
		"in use by another process": func() string { return inUse },
		"address already in use":    t.TempDir,
	} {
		args := func() []string {
			return []string{"edge", "testdata/corridor.yaml", "--data", data(), "--listen", busy.Addr().String()}
		}
		underSystemd, contained := u.start(t, args()...), startWith(t, composeVariables(t, "planner"), args()...)
		if status := underSystemd.Says(says).Wait(); status != 1 || !u.restartsAfter(status) {
			t.Errorf("%s: the status is %d, and systemd must restart after a 1", says, status)
		}
		if status := contained.Says(says).Wait(); status != 1 {
			t.Errorf("%s: in a container, the status is %d", says, status)
		}
	}
}
