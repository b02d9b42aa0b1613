package study

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/takt-fleet/takt/launch/internal/show/prose"
)

// near is the percent of makespan that is not thought worth more computing.
const near = 1.0

// standing is how one variant has done over some trials.
type standing struct {
	Variant
	makespan, excess, computing series
}

// Summarize writes, for each size of fleet, a table of the variants from the
// best down, and which to choose.
func (d *Design) Summarize(w io.Writer, trials []Trial) error {
	out := bufio.NewWriter(w)
	for _, vehicles := range d.Vehicles {
		compared := finished(trials, vehicles)
		fmt.Fprintf(out, "%s, H = %s: %s\n", d.title(vehicles), list(d.Tasks), prose.Count(len(compared), "trial"))
		if left := len(slices.DeleteFunc(slices.Clone(trials), func(t Trial) bool { return t.Vehicles != vehicles })) - len(compared); left > 0 {
			fmt.Fprintf(out, "Left out, since a run was not done: %s.\n", prose.Count(left, "trial"))
		}
		if len(compared) > 0 {
			standings := d.rank(compared)
			printStandings(out, standings)
			fmt.Fprint(out, advise(standings))
		}
		fmt.Fprintln(out)
	}
	fmt.Fprintf(out, "Q is the makespan. \"Above best\" is against the least Q of the same trial, ± its standard error.\nT is the %s of the solves and rehearsals of one run.\n", clockName)
	return out.Flush()
}

// title names the runs with one size of fleet.
func (d *Design) title(vehicles int) string {
	name, overrun := squareName, 0.0
	if d.Scenario != nil {
		name, overrun = prose.Plain(strings.ToValidUTF8(d.Scenario.Name, "\uFFFD")), d.Scenario.Simulation.Overrun
	}
	if d.Overrun != nil {
		overrun = *d.Overrun
	}
	if overrun > 0 {
		name += fmt.Sprintf(" with overruns up to %.4g%%", 100*overrun)
	}
	return fmt.Sprintf("%s, R = %d", name, vehicles)
}

func (d *Design) rank(trials []Trial) (standings []standing) {
	for i, v := range d.Variants {
		standings = append(standings, standing{v, gauge(makespan).over(trials, i), gauge(excess).over(trials, i), gauge(computing).over(trials, i)})
	}
	slices.SortStableFunc(standings, func(a, b standing) int { return cmp.Compare(a.excess.mean(), b.excess.mean()) })
	return standings
}

func printStandings(w io.Writer, standings []standing) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "%-15s\tmean Q\tabove best\tat worst\tbest in\tmean T\tmost T\t\n", "strategy")
	for _, s := range standings {
		above := fmt.Sprintf("%.2f%%", s.excess.mean())
		if e := s.excess.standardError(); !math.IsNaN(e) {
			above += fmt.Sprintf(" ± %.2f", e)
		}
		best := len(slices.DeleteFunc(slices.Clone(s.excess), func(x float64) bool { return x > 0 }))
		fmt.Fprintf(table, "%-15s\t%.1f s\t%s\t%.1f%%\t%d\t%.3f s\t%.3f s\t\n", s.Name, s.makespan.mean(), above,
			slices.Max(s.excess), best, s.computing.mean(), slices.Max(s.computing))
	}
	_ = table.Flush() // w keeps the error
}

// advise names the variant that ends soonest, and one that is nearly as good for less.
func advise(standings []standing) string {
	if len(standings) < 2 {
		return ""
	}
	first, thrifty := standings[0], standings[0]
	for _, s := range standings {
		if s.excess.mean() <= first.excess.mean()+near && s.computing.mean() < thrifty.computing.mean() {
			thrifty = s
		}
	}
	if thrifty.excess.mean() == first.excess.mean() {
		return fmt.Sprintf("Choose %s: none ends sooner, and none within %v%% of it computes less.\n", thrifty.Flags(), near)
	}
	return fmt.Sprintf("To end soonest, choose %s.\nTo compute least, within %v%% of that, choose %s.\n", first.Flags(), near, thrifty.Flags())
}

func list(numbers []int) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers), "[]"), " ", ", ")
}
