package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/takt-fleet/takt/launch/internal/show/prose"
	"github.com/takt-fleet/takt/launch/internal/study"
)

type studyCommands struct {
	Size  sizeCommand  `cmd:"" help:"Find how many vehicles a site needs."`
	Study studyCommand `cmd:"" help:"Compare the strategies by simulated runs: the paper's experiment, or your own scenario."`
}

type studyCommand struct {
	Scenario   string   `arg:"" optional:"" help:"A scenario file or a built-in name, in place of the paper's square."`
	Out        string   `default:"study" placeholder:"DIR" help:"Where runs.csv and the figures go, in place of any there (default: ${default})."`
	Vehicles   []int    `placeholder:"R" help:"The sizes of the fleet on the square (default: 2,4)."`
	Tasks      []int    `placeholder:"H" help:"The numbers of tasks (default: 4,6,8,10,12,14,16). Of a scenario, each seed draws so many (default: all)."`
	Overrun    *float64 `placeholder:"SHARE" help:"Work lasts longer than stated by up to this share: 0.5 is 50% (default: 0, or the scenario's)."`
	Seeds      int      `default:"10" placeholder:"N" help:"How many seeds each size gets (default: ${default})."`
	Seed       uint64   `default:"1" placeholder:"N" help:"The first seed (default: ${default})."`
	Strategies []string `default:"${variants}" enum:"${variants}" placeholder:"S" help:"Which to compare (default: ${default})."`

	Settings settingsFlags `embed:""`
}

func (*studyCommand) Help() string {
	return `Each strategy drives a whole simulated fleet through the same jobs. The study writes a CSV of the runs, draws the makespan Q and the computing time T against the number of tasks H, and ends with a table that says which strategy to choose. iterative-gain stops on a small gain, and iterative-times on unchanged times. Ctrl-C ends it with the results so far.

Examples:

	takt study
	takt study --vehicles 8 --tasks 20,40,80 --seeds 5
	takt study --overrun 0.5
	takt study site.yaml --overrun 0.3 --strategies dispatch,adaptive`
}

// These bound the flags, far above what anyone would wait for.
const (
	maxStudyVehicles, maxStudyTasks = 500, 3000
	maxStudySeeds, maxStudyOverrun  = 100_000, 100
)

func (cmd *studyCommand) Validate() error {
	outside := func(values []int, most int) bool {
		return slices.ContainsFunc(values, func(n int) bool { return n < 1 || n > most })
	}
	switch {
	case cmd.Scenario != "" && len(cmd.Vehicles) > 0:
		return errors.New("--vehicles is for the paper's square; a scenario has its own fleet")
	case outside(cmd.Vehicles, maxStudyVehicles):
		return fmt.Errorf("--vehicles must be from 1 to %d", maxStudyVehicles)
	case outside(cmd.Tasks, maxStudyTasks):
		return fmt.Errorf("--tasks must be from 1 to %d", maxStudyTasks)
	case outside([]int{cmd.Seeds}, maxStudySeeds):
		return fmt.Errorf("--seeds must be from 1 to %d", maxStudySeeds)
	case cmd.Seed > math.MaxUint64-uint64(cmd.Seeds-1):
		return fmt.Errorf("--seed is too large for %d seeds to follow from it", cmd.Seeds)
	case cmd.Overrun != nil && !(*cmd.Overrun >= 0 && *cmd.Overrun <= maxStudyOverrun):
		return fmt.Errorf("--overrun must be a share from 0 to %d, such as 0.5 for 50%%", maxStudyOverrun)
	case len(cmd.Strategies) == 0:
		return errors.New("--strategies needs at least one name")
	case cmd.Out == "":
		return errors.New("--out needs a folder")
	}
	return nil
}

func (cmd *studyCommand) Run(c *console) error {
	design, err := cmd.design(c)
	if err != nil {
		return err
	}
	folder, err := study.Create(cmd.Out, design)
	if err != nil {
		return badInput(fmt.Errorf("--out: %w", err))
	}
	progress := studyProgress{line: newProgressLine(c), seeds: cmd.Seeds, began: time.Now()}
	err = design.Run(c.ctx, progress.show, folder.Keep)
	progress.line.clear()
	if err != nil && c.ctx.Err() != nil {
		err = fmt.Errorf("interrupted; trials that were kept: %d", len(folder.Trials))
	}
	err = errors.Join(err, folder.Close(), design.Summarize(c.out, folder.Trials))
	fmt.Fprintf(c.out, "In %s: %s\n", prose.Plain(cmd.Out), strings.Join(folder.Files, ", "))
	if n := len(folder.Problems); n > 0 {
		err = errors.Join(err, fmt.Errorf("runs that were not done: %d\n%s", n, strings.Join(folder.Problems[:min(n, maxRows)], "\n")))
	}
	return err
}

// design reads the flags and the scenario, and writes nothing.
func (cmd *studyCommand) design(c *console) (*study.Design, error) {
	settings, err := cmd.Settings.settings("gain")
	if err != nil {
		return nil, err
	}
	d := &study.Design{Vehicles: []int{2, 4}, Tasks: []int{4, 6, 8, 10, 12, 14, 16}, Overrun: cmd.Overrun,
		Seed: cmd.Seed, Seeds: cmd.Seeds, Variants: study.Named(cmd.Strategies), Settings: settings}
	if cmd.Scenario != "" {
		if d.Scenario, err = loadScenario(c, cmd.Scenario); err != nil {
			return nil, err
		}
		d.Scenario = d.Scenario.Draw(cmd.Seed)
		tasks := len(d.Scenario.Tasks)
		switch {
		case tasks == 0:
			return nil, badInput(fmt.Errorf("%s has no tasks, so there is nothing to compare", cmd.Scenario))
		case len(cmd.Tasks) > 0 && slices.Max(cmd.Tasks) > tasks:
			return nil, badInput(fmt.Errorf("--tasks asks for %d, but %s has only %d", slices.Max(cmd.Tasks), cmd.Scenario, tasks))
		}
		d.Vehicles, d.Tasks = []int{len(d.Scenario.Vehicles)}, []int{tasks}
	}
	if len(cmd.Vehicles) > 0 {
		d.Vehicles = slices.Compact(slices.Sorted(slices.Values(cmd.Vehicles)))
	}
	if len(cmd.Tasks) > 0 {
		d.Tasks = slices.Compact(slices.Sorted(slices.Values(cmd.Tasks)))
	}
	return d, nil
}

// studyProgress keeps a line up to date on a terminal, and elsewhere writes one for each seed.
type studyProgress struct {
	line  *progressLine
	seeds int
	began time.Time

	seedsDone int
	left      string // estimated from whole seeds, since the runs of one differ so much
	shown     time.Time
}

func (p *studyProgress) show(at study.Progress) {
	if done := at.Done / (at.Of / p.seeds); done > p.seedsDone {
		left := time.Since(p.began) / time.Duration(done) * time.Duration(p.seeds-done)
		p.seedsDone, p.left = done, fmt.Sprintf(", about %v left", left.Round(time.Second))
		if p.line.width == 0 {
			fmt.Fprintf(p.line.out, "%d of %d runs done%s\n", at.Done, at.Of, p.left)
		}
	}
	doing := fmt.Sprintf("at %.0f s", at.Run.Time)
	if at.Run.Time == 0 { // that can take long, and nothing is told meanwhile
		doing, p.shown = "planning", time.Time{}
	}
	if time.Since(p.shown) > 200*time.Millisecond {
		p.shown = time.Now()
		p.line.note("run %d of %d%s: %v, %s, %s", at.Done+1, at.Of, p.left, at.Case, at.Variant.Name, doing)
	}
}
