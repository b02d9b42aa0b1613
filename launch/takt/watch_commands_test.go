package main

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/messages"
)

const watchedSite = `
site: {size: [12, 6]}
base: [2, 3]
vehicles: [{id: cart, count: 2, radius: 0.3, max_speed: 2, max_accel: 2}]
tasks: [{id: a, at: [9, 1], work: 1}, {id: b, at: [9, 5], work: 1}]
simulation: {network: {loss: 0.2}}`

func TestAWatchedRunIsTheSameRunAndStaysUntilCtrlC(t *testing.T) {
	inFolderWith(t, map[string]string{"site.yaml": watchedSite})
	plain, _ := endsWith(t, 0, "run", "site.yaml", "--json", "--trace", "plain.csv")

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var out strings.Builder
	reader, writer := io.Pipe()
	status := make(chan int, 1)
	go func() {
		defer writer.Close()
		status <- execute(&console{ctx: ctx, out: &out, err: writer},
			strings.Fields("run site.yaml --json --trace watched.csv --report run.html --http :0 --listen 127.0.0.1:0"))
	}()
	var page, brokerURL string
	for lines := bufio.NewScanner(reader); page == "" && lines.Scan(); {
		if url, found := strings.CutPrefix(lines.Text(), "listening on "); found {
			brokerURL = url
		}
		_, page, _ = strings.Cut(strings.TrimSuffix(lines.Text(), " until Ctrl-C"), "stays at ")
	}
	if page == "" {
		t.Fatal("the run has ended with", <-status)
	}
	go io.Copy(io.Discard, reader)

	for path, want := range map[string]string{"": `id="map"`, "page/live.js": "poll()", "page/view": `"ended":true`, "metrics": `takt_tasks{state="done"} 2`,
		"api/v1/tasks/b": `"state":"done"`} {
		response, err := http.Get(page + path)
		if err != nil {
			t.Fatal(err)
		}
		body, _ := io.ReadAll(response.Body)
		if response.Body.Close(); !strings.Contains(string(body), want) {
			t.Errorf("/%s lacks %s: %.300s", path, want, body)
		}
	}
	endsWith(t, 0, "health", "--http", page)
	line, _ := endsWith(t, 0, "watch", "tasks/b", "--json", "--count", "1", "--broker", brokerURL)
	var seen struct {
		Topic   string
		Message messages.TaskState
	}
	if json.Unmarshal([]byte(line), &seen) != nil || seen.Topic != "takt/main/tasks/b" || seen.Message.Task.At.Y != 5 {
		t.Errorf("watch prints %s", line)
	}

	if interrupt(); <-status != 0 {
		t.Error("Ctrl-C after a job that was done counts as a failure")
	}
	before, _ := os.ReadFile("plain.csv")
	after, _ := os.ReadFile("watched.csv")
	if out.String() != plain || len(before) == 0 || string(before) != string(after) {
		t.Error("watching has changed the run")
	}
	if report, _ := os.ReadFile("run.html"); !strings.Contains(string(report), `"status":"done"`) {
		t.Error("the report lacks the job's end")
	}
}

func TestWatchingRefusesBadInputAndLosesNothing(t *testing.T) {
	inFolderWith(t, map[string]string{"site.yaml": watchedSite})
	for line, want := range map[string]string{
		"run site.yaml --http 0.0.0.0:0":                                    "--users",
		"run site.yaml --http 8080":                                         "host:port",
		"run site.yaml --report site.yaml":                                  "should end in .html",
		"run site.yaml --report none/run.html":                              "--report",
		"check site.yaml --picture site.yaml":                               "should end in .svg",
		"check site.yaml --picture none/site.svg":                           "--picture",
		"health --http 8080":                                                "host:port",
		"watch stat --broker tcp://127.0.0.1:1":                             `did you mean "state"?`,
		"edge site.yaml --data state --listen 127.0.0.1:0 --http 0.0.0.0:0": "--users",
	} {
		if _, errs := endsWith(t, 2, strings.Fields(line)...); !strings.Contains(errs, want) {
			t.Errorf("takt %s: %s", line, errs)
		}
	}
	endsWith(t, 0, "check", "site.yaml", "--picture", "site.svg")
	if svg, _ := os.ReadFile("site.svg"); !strings.Contains(string(svg), ">cart-2</text>") {
		t.Errorf("the picture is %.200s", svg)
	}
}
