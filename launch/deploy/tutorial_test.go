//go:build integration && unix

package deploy

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
)

// The tutorial's commands run as they are written, but for the ports and the live fleet's speed.
func TestTheTutorialWorks(t *testing.T) {
	page, folder := read(t, "../../docs/tutorial.md"), t.TempDir()
	must(t, os.CopyFS(filepath.Join(folder, "docs/tutorial"), os.DirFS("../../docs/tutorial")))
	port, mqtt := fleettest.Address(t), fleettest.Address(t)
	script := "trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT\n"
	for _, block := range regexp.MustCompile("(?s)```(sh|yaml)\n(.*?)```").FindAllStringSubmatch(page, -1) {
		switch text := block[2]; {
		case block[1] == "yaml":
			script += "cat > site.yaml <<'END'\n" + text + "END\n"
		case strings.HasPrefix(text, "takt edge"):
			// A reader takes a moment to open the dashboard.
			script += "export TAKT_SPEED=5\n" + text + "until takt health --http " + port + "; do sleep 0.2; done\nexport TAKT_BROKER=tcp://" + mqtt + "\n"
		default:
			script += text
		}
	}
	script = strings.NewReplacer("--http :8080", "--http "+port+" --listen "+mqtt, "127.0.0.1:8080", port, "takt history", "takt history --http "+port).Replace(script)
	cmd := fleettest.Command("timeout", "10m", "bash", "-e", "-c", script)
	cmd.Dir = folder
	cmd.Env = append(cmd.Env, "no_proxy=*", "PATH="+filepath.Dir(fleettest.Program(t, "launch/takt"))+":"+os.Getenv("PATH"))
	out, err := cmd.CombinedOutput()
	answer := regexp.MustCompile(`The smallest fleet .* vehicles\.`).FindString(page)
	for _, want := range []string{"5 tasks done by 3 vehicles", "lanes.yaml: nothing is wrong", "site.yaml: nothing is wrong", answer, `first +done +cart`, `second +done +cart`} {
		if err != nil || want == "" || !regexp.MustCompile(want).Match(out) {
			t.Fatalf("no %q (%v) in:\n%s", want, err, out)
		}
	}
}
