package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/show/prose"
	"github.com/takt-fleet/takt/launch/internal/study/sizing"
)

type sizeCommand struct {
	Scenario string     `arg:"" help:"A scenario file, or the name of a built-in one."`
	Vehicles fleetSizes `env:"-" placeholder:"N-M" help:"The numbers of vehicles to try, as in 2-8 or 5,10,20 (default: from 1 to twice the scenario's, in up to eight steps)."`
	Kind     string     `env:"-" placeholder:"ID" help:"In a mixed fleet, whose number varies: a group, or a vehicle and all that are built like it."`
	Seeds    int        `default:"3" placeholder:"N" help:"How many seeds each size gets (default: ${default})."`
	Out      string     `default:"sizing" env:"-" placeholder:"DIR" help:"Where runs.csv and sizes.svg go, in place of any there (default: ${default})."`
	Jobs     int        `placeholder:"N" help:"How many runs go at once (default: one for each core)."`
	JSON     bool       `help:"Print the runs and the verdict as JSON."`

	LeadTime   seconds  `group:"The target" env:"-" placeholder:"S" help:"The most for the mean time from an order's release to its end."`
	OnTime     *float64 `group:"The target" env:"-" placeholder:"PERCENT" help:"The least share of the orders with a due time that meet it (default: 95)."`
	Throughput float64  `group:"The target" env:"-" placeholder:"N" help:"The least tasks done in an hour."`
	Makespan   seconds  `group:"The target" env:"-" placeholder:"S" help:"The most time until all is done and every vehicle is at rest."`

	Planning strategyFlags `embed:""`
}

func (*sizeCommand) Help() string {
	return `Each size is simulated in full with each seed, and all sizes get the same orders. A fleet meets the target if, with every seed, it does all tasks, keeps up with the scenario's flows, and is within the limits that the flags set. If none does, the bottleneck is named and the exit status is 1. Ctrl-C ends it with the results so far.

Examples:

	takt size site.yaml
	takt size site.yaml --vehicles 2-8 --lead-time 2m
	takt size site.yaml --kind truck --vehicles 5,10,20 --seeds 5 --on-time 99
	takt size workshop --kind cart --makespan 2m`
}

// fleetSizes is a flag's list of numbers and ranges, in rising order.
type fleetSizes []int

func (f *fleetSizes) UnmarshalText(text []byte) error {
	for part := range strings.SplitSeq(string(text), ",") {
		first, last, isRange := strings.Cut(strings.Replace(part, "..", "-", 1), "-")
		if !isRange {
			last = first
		}
		least, err1 := strconv.Atoi(strings.TrimSpace(first))
		most, err2 := strconv.Atoi(strings.TrimSpace(last))
		if err1 != nil || err2 != nil || least < 1 || most < least || most > maxStudyVehicles {
			return fmt.Errorf("%q is neither a number from 1 to %d nor a rising range such as 2-8", part, maxStudyVehicles)
		}
		for n := least; n <= most; n++ {
			*f = append(*f, n)
		}
	}
	*f = slices.Compact(slices.Sorted(slices.Values(*f)))
	return nil
}

func (cmd *sizeCommand) Validate() error {
	switch {
	case cmd.Seeds < 1 || cmd.Seeds > maxStudySeeds:
		return fmt.Errorf("--seeds must be from 1 to %d", maxStudySeeds)
	case cmd.Planning.Seed > math.MaxUint64-uint64(cmd.Seeds-1):
		return fmt.Errorf("--seed is too large for %d seeds to follow from it", cmd.Seeds)
	case cmd.OnTime != nil && !(*cmd.OnTime == 0 || (*cmd.OnTime > 1 && *cmd.OnTime <= 100)):
		return errors.New("--on-time is a percentage above 1 and up to 100, such as 95; or 0 for no such target")
	case cmd.LeadTime < 0 || cmd.Makespan < 0 || cmd.Jobs < 0 || !(cmd.Throughput >= 0) || math.IsInf(cmd.Throughput, 0):
		return errors.New("--lead-time, --makespan, --throughput and --jobs must be numbers above 0")
	}
	return nil
}

func (cmd *sizeCommand) Run(c *console) error {
	design, err := cmd.design(c)
	if err != nil {
		return badInput(err)
	}
	if err := os.MkdirAll(cmd.Out, 0o777); err != nil {
		return badInput(fmt.Errorf("--out: %w", err))
	}
	progress := sizeProgress{line: newProgressLine(c), began: time.Now()}
	runs := design.Run(c.ctx, progress.show)
	progress.line.clear()
	if len(runs) == 0 {
		return errors.New("interrupted before any run had ended")
	}
	failures, err := design.Save(cmd.Out, runs)
	verdict := design.Judge(runs)
	if cmd.JSON {
		err = errors.Join(err, json.NewEncoder(c.out).Encode(map[string]any{"version": 1, "verdict": verdict, "runs": runs}))
	} else {
		err = errors.Join(err, design.Summarize(c.out, runs))
		fmt.Fprintf(c.out, "In %s: %s, %s\n", prose.Plain(cmd.Out), sizing.TableFile, sizing.FigureFile)
	}
	switch n := len(failures); {
	case n > 0:
		return errors.Join(err, fmt.Errorf("runs that failed: %d\n%s", n, strings.Join(failures[:min(n, maxRows)], "\n")))
	case c.ctx.Err() != nil:
		return errors.Join(err, fmt.Errorf("interrupted after %s", prose.Count(len(runs), "run")))
	case verdict.Limit != "":
		return errors.Join(err, errors.New("the target is not met"))
	}
	return err
}

// design reads the flags and the scenario, and writes nothing.
func (cmd *sizeCommand) design(c *console) (*sizing.Design, error) {
	config, err := cmd.Planning.load(c, cmd.Scenario)
	if err != nil {
		return nil, err
	}
	s := config.Scenario
	if len(s.Tasks)+len(s.Flows) == 0 {
		return nil, fmt.Errorf("%s has neither flows nor tasks; add a line such as\n  flows: [{id: parts, from: PLACE, to: PLACE, per_hour: 60}]", cmd.Scenario)
	}
	members, err := scenario.OfKind(s.Vehicles, cmd.Kind)
	if err != nil {
		return nil, fmt.Errorf("--kind: %w", err)
	}
	d := &sizing.Design{
		Source: cmd.Scenario, Scenario: s, Kind: cmd.Kind, Seed: config.Seed, Seeds: cmd.Seeds, Strategy: config.Strategy, Settings: config.Settings,
		Target: sizing.Target{LeadTime: float64(cmd.LeadTime), Throughput: cmd.Throughput, Makespan: float64(cmd.Makespan)}, Jobs: cmd.Jobs,
	}
	if d.Jobs == 0 {
		d.Jobs = runtime.GOMAXPROCS(0)
	}
	const usualOnTime = 0.95
	switch {
	case cmd.OnTime != nil && *cmd.OnTime > 0 && !d.HasDeadlines():
		return nil, errors.New(`--on-time needs orders that can be late; give a flow "within", or a task "due"`)
	case cmd.OnTime != nil:
		d.Target.OnTime = *cmd.OnTime / 100
	case d.HasDeadlines():
		d.Target.OnTime = usualOnTime
	}
	return d, cmd.chooseSizes(c, d, len(members))
}

// chooseSizes refuses a size that was asked for and does not fit the site, and skips one that is only a default.
func (cmd *sizeCommand) chooseSizes(c *console, d *sizing.Design, written int) error {
	const mostSteps, leastLargest = 8, 4
	sizes := cmd.Vehicles
	if sizes == nil {
		largest := max(2*written, leastLargest)
		for step := 1; step <= mostSteps; step++ {
			sizes = append(sizes, (step*largest+mostSteps-1)/mostSteps)
		}
		sizes = slices.Compact(slices.Sorted(slices.Values(append(sizes, written))))
	}
	for _, n := range sizes {
		_, err := d.Load(n)
		switch {
		case err == nil:
			d.Sizes = append(d.Sizes, n)
		case cmd.Vehicles != nil:
			return fmt.Errorf("with %s: %w", prose.Count(n, "vehicle"), err)
		case n > written:
			c.warn([]string{fmt.Sprintf("no fleet of %d or more is tried: %v", n, err)})
			return nil
		default:
			c.warn([]string{fmt.Sprintf("a fleet of %d is not tried: %v", n, err)})
		}
	}
	return nil
}

// sizeProgress keeps a bar up to date on a terminal, and elsewhere writes a line for each tenth of the runs.
type sizeProgress struct {
	line         *progressLine
	began, shown time.Time
	tenths       int
}

func (p *sizeProgress) show(at sizing.Progress) {
	const barWidth, leastForEstimate = 24, 0.02
	text := fmt.Sprintf("%d of %d runs done", at.Done, at.Of)
	if at.Share > leastForEstimate && at.Done < at.Of {
		left := time.Duration(float64(time.Since(p.began)) * (1 - at.Share) / at.Share)
		text += fmt.Sprintf(", about %v left", left.Round(time.Second))
	}
	if tenths := 10 * at.Done / at.Of; p.line.width == 0 && tenths > p.tenths {
		p.tenths = tenths
		fmt.Fprintln(p.line.out, text)
	}
	if time.Since(p.shown) > 200*time.Millisecond {
		p.shown = time.Now()
		full := max(0, min(int(at.Share*barWidth), barWidth))
		p.line.note("%s%s %3.0f%%  %s", strings.Repeat("█", full), strings.Repeat("░", barWidth-full), 100*at.Share, text)
	}
}
