package study

import (
	"bytes"
	"encoding/xml"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/show/chart"
	"github.com/takt-fleet/takt/messages"
)

// worked has three trials with round numbers. In the last, a run has failed.
func worked(name string) (*Design, []Trial) {
	done := func(makespan, cpu float64) Result {
		return Result{Status: messages.JobDone, Makespan: makespan, CPU: cpu}
	}
	d := &Design{Scenario: &scenario.Scenario{Name: name}, Overrun: new(0.25), Vehicles: []int{2, 3}, Tasks: []int{4, 8, 12},
		Variants: Named([]string{"iterative-times", "dispatch", "adaptive"})}
	return d, []Trial{
		{Case{2, 4, 1}, []Result{done(120, 0), done(100, 0.1), done(100, 1)}},
		{Case{2, 8, 1}, []Result{done(280, 0.002), done(202, 0.3), done(200, 3)}},
		{Case{2, 12, 1}, []Result{done(1, 9), done(900, 9), {Status: failed}}},
	}
}

func TestSummaryWithWorkedNumbers(t *testing.T) {
	d, trials := worked("hall")
	var out strings.Builder
	if err := d.Summarize(&out, trials); err != nil {
		t.Fatal(err)
	}
	const want = `hall with overruns up to 25%, R = 2, H = 4, 8, 12: 2 trials
Left out, since a run was not done: 1 trial.
  strategy          mean Q      above best  at worst  best in   mean T   most T
  iterative-times  150.0 s    0.00% ± 0.00      0.0%        2  2.000 s  3.000 s
  adaptive         151.0 s    0.50% ± 0.50      1.0%        1  0.200 s  0.300 s
  dispatch         200.0 s  30.00% ± 10.00     40.0%        0  0.001 s  0.002 s
To end soonest, choose --strategy iterative --stop-rule times.
To compute least, within 1% of that, choose --strategy adaptive.

hall with overruns up to 25%, R = 3, H = 4, 8, 12: 0 trials
`
	if !strings.HasPrefix(out.String(), want) {
		t.Errorf("got\n%s\nwant\n%s", &out, want)
	}
	out.Reset()
	if _ = d.Summarize(&out, trials[:1]); !strings.Contains(out.String(), "Choose --strategy adaptive:") || strings.Contains(out.String(), "NaN") {
		t.Errorf("of one trial with a tie:\n%s", &out)
	}
}

func TestQuantiles(t *testing.T) {
	var got []float64
	for _, share := range []float64{0, 0.25, 0.5, 0.75, 1} {
		got = append(got, chart.Quantile(series{40, 0, 8, 4}, share))
	}
	if want := []float64{0, 3, 6, 16, 40}; !slices.Equal(got, want) || chart.Quantile(series{5}, 0.75) != 5 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFiguresAreSVGWhateverTheName(t *testing.T) {
	d, trials := worked("<b>R&D\x07\xff")
	for _, trials := range [][]Trial{trials, trials[:1]} {
		figures := d.figures(trials)
		if len(figures) != 2 {
			t.Fatalf("there are %d figures for one fleet", len(figures))
		}
		for _, f := range figures {
			var words strings.Builder
			for decoder := xml.NewDecoder(bytes.NewReader(f.svg)); ; {
				token, err := decoder.Token()
				if err == io.EOF {
					break
				} else if err != nil {
					t.Fatalf("%s: %v", f.name, err)
				}
				if text, ok := token.(xml.CharData); ok {
					words.Write(text)
				}
			}
			for _, want := range []string{"<b>R&D", "R = 2", "dispatch", "iterative-times (10)", "H (tasks)"} {
				if !strings.Contains(words.String(), want) {
					t.Errorf("%s does not say %q", f.name, want)
				}
			}
			if bytes.Contains(f.svg, []byte("NaN")) || bytes.Contains(f.svg, []byte("Inf")) {
				t.Errorf("%s has a coordinate that is no number", f.name)
			}
		}
	}
}

func TestUsersTextStaysTextInASpreadsheet(t *testing.T) {
	for name, want := range map[string]string{
		"hall": "hall", "łąka 2": "łąka 2", "market-1": "market-1", "a,b": `"a,b"`, "=1+1": "'=1+1", "-x": "'-x", "@x": "'@x", "\t=x": "'\t'=x",
		"007": "'007", "2025-03-01": "'2025-03-01", "Mar-1": "'Mar-1", "TRUE": "'TRUE", "a;=1+1": "a;'=1+1",
	} {
		var out strings.Builder
		table, err := newTable(&out, Variants)
		if err != nil {
			t.Fatal(err)
		}
		out.Reset()
		err = table.add(Trial{Case{2, 4, 1}, []Result{{Status: failed, Problem: name}}}, &scenario.Scenario{Name: name})
		if want += ",2,4,0,1,dispatch,failed,,0.000,0.000,0.000000,0,0," + want + "\n"; err != nil || out.String() != want {
			t.Errorf("got %q, want %q; %v", &out, want, err)
		}
	}
}
