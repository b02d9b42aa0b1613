package sim

import (
	"bytes"
	"cmp"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/testkit/suite"
	"github.com/takt-fleet/takt/nodes/planner"
)

var update = flag.Bool("update", false, "redraw the floor and rewrite the outcome of each case in testdata/cases")

// config returns the run that a case describes.
func (c *fleetCase) config() Config {
	s := c.settings
	config := Config{
		Scenario: c.scenario, Seed: s.Seed, Strategy: s.Strategy, Forgetful: s.Forgetful, AsksToConfirm: s.AsksToConfirm,
		Settings: planner.Settings{Iterations: s.Iterations}, Effort: s.Effort,
	}
	if s.JobTicks > 0 {
		seed := cmp.Or(s.JobSeed, new([2]uint64))
		random := rand.New(rand.NewPCG(seed[0], seed[1]))
		config.JobTicks = func() int { return random.IntN(s.JobTicks + 1) }
	}
	if c.link != nil {
		c.link.install(&config)
	}
	return config
}

// run runs a case to its end under all of the rig's checks. trace may be nil.
func (c *fleetCase) run(t *testing.T, trace io.Writer) (outcome string, err error) {
	defer func() {
		if crash := recover(); crash != nil {
			err = fmt.Errorf("panic: %v", crash)
		}
	}()
	config := c.config()
	config.Trace = trace
	r := newRig(t, config, c.requests...)
	r.acts = slices.SortedStableFunc(slices.Values(c.acts), func(a, b act) int { return cmp.Compare(a.at, b.at) })
	job, err := r.complete()
	if err != nil {
		return "", err
	}
	return describeOutcome(job), r.truth.flush()
}

func TestCasesThatOnceFailed(t *testing.T) {
	files, err := filepath.Glob("testdata/cases/*.txt")
	if err != nil || len(files) == 0 {
		t.Fatalf("no cases were found: %v", err)
	}
	for _, file := range files {
		t.Run(strings.TrimSuffix(filepath.Base(file), ".txt"), func(t *testing.T) { checkCaseFile(t, file) })
	}
}

func checkCaseFile(t *testing.T, file string) {
	text := must(os.ReadFile(file))
	c, err := parseCase(text)
	if err != nil {
		t.Fatalf("%s: %v", file, err)
	}
	outcome, err := c.run(t, nil)
	if err != nil {
		t.Fatalf("%s: %v\n%s", file, err, c.comment)
	}
	redrawn := withSection(text, "floor", drawFloor(c.scenario))
	switch {
	case *update:
		if err := os.WriteFile(file, withSection(redrawn, "outcome", []byte(outcome)), 0o644); err != nil {
			t.Fatal(err)
		}
	case outcome != c.outcome:
		t.Errorf("%s: the outcome is\n%sand not\n%sIf that is right, run with -update.", file, outcome, c.outcome)
	case !bytes.Equal(redrawn, text):
		t.Errorf("%s: the picture does not show the scenario; run with -update", file)
	}
}

func TestARandomCaseIsTheSameRunWhenReadBack(t *testing.T) {
	for seed := range suite.Size[uint64](12, 30) {
		drawn := randomCase(seed)
		read, err := parseCase(drawn.text())
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if !bytes.Equal(read.text(), drawn.text()) {
			t.Fatalf("seed %d: wrote\n%s\nand read\n%s", seed, drawn.text(), read.text())
		}
		if seed%15 != 11 { // running is slow; these have both a drive link and trouble
			continue
		}
		var want, got bytes.Buffer
		must(drawn.run(t, &want))
		must(read.run(t, &got))
		if want.Len() == 0 || !bytes.Equal(got.Bytes(), want.Bytes()) {
			t.Errorf("seed %d: the traces differ", seed)
		}
	}
}

func TestAMistypedCaseIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"a comment alone\n":            `no section "scenario"`,
		"-- setings --\n":              "no such section",
		"-- settings --\nsead: 1\n":    "sead",
		"-- acts --\n3 cut-of planner": `no action "cut-of"`,
		"-- requests --\nsoon {}":      "soon",
	} {
		if _, err := parseCase([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
