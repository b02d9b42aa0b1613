package sizing

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/takt-fleet/takt/launch/internal/show/listing"
	"github.com/takt-fleet/takt/launch/internal/show/prose"
)

// measure is one column of the table, and one series of the figure.
type measure struct {
	title, unit string
	of          func(Run) float64
}

var (
	throughput = measure{"done/h", "", func(r Run) float64 { return r.Throughput }}
	demand     = measure{"ordered/h", "", func(r Run) float64 { return r.Demand }}
	makespan   = measure{"makespan", " s", func(r Run) float64 { return r.Makespan }}
	leadTime   = measure{"lead time", " s", func(r Run) float64 { return r.LeadTime }}
	leadTime95 = measure{"95% within", " s", func(r Run) float64 { return r.LeadTime95 }}
	late       = measure{"late", "%", func(r Run) float64 { return 100 * r.Late }}
	busy       = measure{"busy", "%", func(r Run) float64 { return 100 * r.Busy }}
	waiting    = measure{"waiting", "%", func(r Run) float64 { return 100 * r.Waiting }}
	chargerUse = measure{"chargers", "%", func(r Run) float64 { return 100 * r.ChargerUse }}
)

// HasDeadlines reports whether any order can be late.
func (d *Design) HasDeadlines() bool {
	for i := range d.Scenario.Flows {
		if d.Scenario.Flows[i].Within != nil {
			return true
		}
	}
	return slices.ContainsFunc(d.Scenario.Tasks, hasDeadline)
}

// columns returns the measures that say something about the scenario.
func (d *Design) columns() []measure {
	columns := []measure{throughput}
	if len(d.Scenario.Flows) == 0 {
		columns = append(columns, makespan)
	}
	if columns = append(columns, leadTime, leadTime95); d.HasDeadlines() {
		columns = append(columns, late)
	}
	if columns = append(columns, busy, waiting); chargers(d.Scenario) > 0 {
		columns = append(columns, chargerUse)
	}
	return columns
}

// title says what was run.
func (d *Design) title(runs []Run) string {
	text := prose.Plain(strings.ToValidUTF8(d.Scenario.Name, "\uFFFD")) + ": "
	if ordered := size(runs).values(demand.of); len(d.Scenario.Flows) > 0 && len(ordered) > 0 {
		text += fmt.Sprintf("%.0f orders an hour for %.4g min", mean(ordered), d.Scenario.Shift/60)
	} else {
		text += prose.Count(len(d.Scenario.Tasks), "task")
	}
	if d.Kind != "" {
		text += ", by the number of vehicles like " + prose.Plain(d.Kind)
	}
	return text + ", with " + prose.Count(d.Seeds, "seed")
}

// Summarize writes the table and the verdict.
func (d *Design) Summarize(w io.Writer, runs []Run) error {
	var out bytes.Buffer
	fmt.Fprintln(&out, d.title(runs))
	if goals := d.goals(); goals != "" {
		fmt.Fprintf(&out, "With every seed, the fleet must %s.\n", goals)
	}
	fmt.Fprintln(&out)
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprint(table, "vehicles\t")
	for _, m := range d.columns() {
		fmt.Fprint(table, m.title, "\t")
	}
	fmt.Fprintln(table, "met in\t")
	for _, s := range bySize(runs) {
		fmt.Fprint(table, s[0].Vehicles, "\t")
		for _, m := range d.columns() {
			fmt.Fprint(table, spread(s.values(m.of), m.unit), "\t")
		}
		fmt.Fprintf(table, "%d of %d\t%s\n", s.count(d.Target.metBy), len(s), s.remark())
	}
	_ = table.Flush() // a buffer takes all
	if fmt.Fprintln(&out); d.Seeds > 1 {
		fmt.Fprintln(&out, "Each figure is the mean over the seeds ± their standard deviation.")
	}
	if slices.ContainsFunc(runs, func(r Run) bool { return r.Status == Overloaded }) {
		fmt.Fprintln(&out, "An overloaded run was stopped with orders still open, so its true lead times are longer.")
	}
	fmt.Fprintln(&out, d.Judge(runs).Text)
	_, err := w.Write(out.Bytes())
	return err
}

func (s size) remark() (text string) {
	for _, status := range []string{Overloaded, Failed} {
		if n := s.count(func(r Run) bool { return r.Status == status }); n > 0 {
			text += fmt.Sprintf("  %d %s", n, status)
		}
	}
	return text
}

func spread(values []float64, unit string) string {
	switch len(values) {
	case 0:
		return "-"
	case 1:
		return fmt.Sprintf("%.0f%s", values[0], unit)
	}
	middle, squares := mean(values), 0.0
	for _, x := range values {
		squares += (x - middle) * (x - middle)
	}
	return fmt.Sprintf("%.0f ± %.0f%s", middle, math.Sqrt(squares/float64(len(values)-1)), unit)
}

// The files that Save writes.
const (
	TableFile  = "runs.csv"
	FigureFile = "sizes.svg"
)

var csvColumns = []string{"vehicles", "seed", "status", "orders", "done", "demand", "throughput", "makespan",
	"lead_time", "lead_time_95", "late", "lateness", "busy", "waiting", "charger_use", "problem"}

// Save writes the runs and their figure into a folder, and for each run that failed the
// scenario that repeats it. It returns a line for each of those.
func (d *Design) Save(folder string, runs []Run) (failures []string, err error) {
	write := func(name string, data []byte) {
		err = errors.Join(err, os.WriteFile(filepath.Join(folder, name), data, 0o666))
	}
	var rows []json.RawMessage
	for _, r := range runs {
		row, _ := json.Marshal(r) // it holds only text and finite numbers
		if rows = append(rows, row); r.Status != Failed {
			continue
		}
		line := fmt.Sprintf("%s, seed %d: %s", prose.Count(r.Vehicles, "vehicle"), r.Seed, prose.Plain(r.Problem))
		var text bytes.Buffer
		if s, failure := d.Load(r.Vehicles); failure == nil && s.WriteJSON(&text) == nil {
			name := fmt.Sprintf("fleet-of-%d.json", r.Vehicles)
			write(name, text.Bytes())
			line += fmt.Sprintf("\n  takt run %s --seed %d --strategy %s", filepath.Join(folder, name), r.Seed, d.Strategy)
		}
		failures = append(failures, line)
	}
	var table bytes.Buffer
	_ = listing.CSV(&table, csvColumns)(rows) // a buffer takes all
	write(TableFile, table.Bytes())
	write(FigureFile, d.figure(runs))
	return failures, err
}
