package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const edgeScenario = `
site: {size: [9, 9], places: [{id: store, at: [5, 5]}]}
vehicles: [{id: v, bay: [2, 2], radius: 0.3, max_speed: 1, max_accel: 1}]
`

// startEdge runs an edge with a port and a broker. stop ends it, and returns its log.
func startEdge(t *testing.T, args ...string) (brokerURL, httpURL string, stop func() string) {
	ctx, interrupt := context.WithCancel(t.Context())
	reader, writer := io.Pipe()
	logFile, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		defer writer.Close()
		execute(&console{ctx: ctx, out: writer, err: logFile}, append([]string{"edge", "--listen", "127.0.0.1:0", "--http", "127.0.0.1:0", "--speed", "10"}, args...))
	}()
	stop = func() string {
		interrupt()
		<-ended
		logFile.Close()
		log, _ := os.ReadFile(logFile.Name())
		return string(log)
	}
	t.Cleanup(func() { stop() })
	for lines := bufio.NewScanner(reader); httpURL == "" && lines.Scan(); {
		if url, found := strings.CutPrefix(lines.Text(), "listening on "); found {
			brokerURL = url
		} else if url, found := strings.CutPrefix(lines.Text(), "dashboard at "); found {
			httpURL = strings.Fields(url)[0]
		}
	}
	if httpURL == "" {
		t.Fatal("the edge has not started:", stop())
	}
	go io.Copy(io.Discard, reader)
	return brokerURL, httpURL, stop
}

func TestAnEdgeTellsItsHistoryIsBackedUpAndChangesItsSite(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("TAKT_PASSWORD", "a long password")
	for name, text := range map[string]string{"site.yaml": edgeScenario, "new.yaml": strings.Replace(edgeScenario, "store", "dock", 1)} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	endsWith(t, 0, "user", "add", "anna", "--role", "operator")
	edgeArgs := []string{"site.yaml", "--users", "users.json"}
	brokerURL, httpURL, stop := startEdge(t, append(edgeArgs, "--data", "data")...)
	overMQTT := func(status int, want, line string) {
		t.Helper()
		expectOutput(t, status, want, line+" --user anna --broker "+brokerURL)
	}
	overHTTP := func(status int, want, line string) {
		t.Helper()
		expectOutput(t, status, want, line+" --user anna --http "+httpURL)
	}
	overMQTT(0, "dry run: adds the place dock; deletes the place store", "site apply new.yaml --dry-run")
	overMQTT(0, "adds the place dock", "site apply new.yaml")
	overMQTT(0, "Added", "task add =1+1 --at dock --work 1")
	overMQTT(2, `the place "dock" cannot move or go`, "site apply site.yaml")
	overHTTP(0, ",task,pending,'=1+1,,,anna,,", "history --csv --since 1h --by anna")
	overHTTP(0, `"created_by":"anna"`, "history --tasks --state open --json")
	overHTTP(2, "must be one of", "history --kind alarms")
	overHTTP(0, "Copied", "backup copy")
	overHTTP(2, "exists already", "backup copy")
	expectOutput(t, 1, "Log in", "history --http "+httpURL)
	log := stop()
	for _, want := range []string{`msg="task added" task="=1+1" user=anna`, "over=http user=anna", "over=mqtt user=anna", "this coordinator leads"} {
		if !strings.Contains(log, want) {
			t.Errorf("the log lacks %s:\n%s", want, log)
		}
	}

	brokerURL, httpURL, stop = startEdge(t, append(edgeArgs, "--data", "copy", "--log-format", "json")...)
	overHTTP(0, "restored", "history --kind edge")
	overMQTT(0, "Added", "task add second --at dock --work 1")
	if log := stop(); !strings.Contains(log, `"msg":"task added","task":"second","user":"anna"}`) || strings.Contains(log, "level=") {
		t.Errorf("the log is not JSON:\n%s", log)
	}
}

func expectOutput(t *testing.T, status int, want, line string) {
	t.Helper()
	if out, errs := endsWith(t, status, strings.Fields(line)...); !strings.Contains(out+errs, want) {
		t.Errorf("takt %s does not say %s:\n%s%s", line, want, out, errs)
	}
}

func TestTheTimesOfTheHistorysFilters(t *testing.T) {
	now := time.Date(2030, 1, 31, 14, 0, 0, 0, time.FixedZone("", 3600))
	for text, want := range map[string]string{
		"8h": "2030-01-31T06:00:00+01:00", "2030-01-02": "2030-01-02T00:00:00+01:00", "2030-01-02T03:04:05Z": "2030-01-02T03:04:05Z", "monday": "",
	} {
		if got, err := timeOfFlag("--since", text, now); got != want || (err == nil) != (want != "") {
			t.Errorf("%s is %q: %v", text, got, err)
		}
	}
}
