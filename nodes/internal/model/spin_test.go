//go:build integration

package model

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// The limits of one search. A search that reaches one of them proves nothing.
const (
	memoryLimit = 1500 // MB
	depthLimit  = 2_000_000
	timeLimit   = "600s"
)

// How hard the compiler works on the verifier. That pays only in a long search.
const (
	quickBuild = "-O0"
	fastSearch = "-O1"
)

var (
	violatedPattern  = regexp.MustCompile(`assertion violated\s+!\((\w+)\)`)
	errorsPattern    = regexp.MustCompile(`errors: (\d+)`)
	statesPattern    = regexp.MustCompile(`(\S+) states, stored`)
	truncatedPattern = regexp.MustCompile(`Search not completed|depth too small|MEMLIM bound|out of memory|Interrupted`)
	stepPattern      = regexp.MustCompile(`(?m)^(a|the|box|vehicle) [a-z0-9].*$`)
)

// search is a verifier that spin has made for one configuration of the model.
type search struct {
	t       *testing.T
	folder  string
	defines []string
}

// result is what a run of the verifier printed.
type result string

// newSearch builds a verifier. The settings are NAME=VALUE pairs, parted by spaces.
func newSearch(t *testing.T, settings, optimization string, megabytes int) *search {
	t.Helper()
	s := &search{t: t, folder: t.TempDir()}
	sources := s.copyModel()
	for setting := range strings.FieldsSeq(settings) {
		name, _, _ := strings.Cut(setting, "=")
		if !strings.Contains(sources, "#ifndef "+name+"\n") {
			t.Fatalf("the model has no setting %s", name)
		}
		s.defines = append(s.defines, "-D"+setting)
	}
	s.spin("-a")
	// Every step touches shared state, so partial order reduction would only cost time.
	s.command("nice", "gcc", optimization, "-w", "-DSAFETY", "-DNOREDUCE", "-DNOFAIR",
		fmt.Sprintf("-DMEMLIM=%d", megabytes), "-o", "pan", "pan.c")
	return s
}

// copyModel puts the model's files in the search's folder, and returns their text.
func (s *search) copyModel() string {
	s.t.Helper()
	names, err := filepath.Glob("*.pml")
	if err != nil {
		s.t.Fatal(err)
	}
	var sources strings.Builder
	for _, name := range names {
		text, err := os.ReadFile(name)
		if err != nil {
			s.t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(s.folder, name), text, 0o644); err != nil {
			s.t.Fatal(err)
		}
		sources.Write(text)
	}
	return sources.String()
}

func (s *search) command(program string, arguments ...string) string {
	s.t.Helper()
	cmd := exec.Command(program, arguments...)
	cmd.Dir = s.folder
	output, err := cmd.CombinedOutput()
	if err != nil {
		s.t.Fatalf("%s: %v\n%s", cmd, err, output)
	}
	return string(output)
}

func (s *search) spin(options ...string) string {
	s.t.Helper()
	arguments := append(options, s.defines...)
	return s.command("spin", append(arguments, "protocol.pml")...)
}

// run searches the states, down to a depth, until an assertion fails.
func (s *search) run(depth int) result {
	s.t.Helper()
	return result(s.command("nice", "timeout", timeLimit, "./pan", "-n", "-w23", fmt.Sprintf("-m%d", depth)))
}

// trace returns the steps that led to the failed assertion, one to a line.
func (s *search) trace() string {
	s.t.Helper()
	return strings.Join(stepPattern.FindAllString(s.spin("-t", "-T"), -1), "\n")
}

func (r result) find(pattern *regexp.Regexp) string {
	if match := pattern.FindStringSubmatch(string(r)); match != nil {
		return match[1]
	}
	return ""
}

// violated returns the name in the assertion that failed, or "".
func (r result) violated() string { return r.find(violatedPattern) }

// proves reports whether the search saw every state and found no error.
func (r result) proves() bool {
	return r.find(errorsPattern) == "0" && !truncatedPattern.MatchString(string(r))
}
