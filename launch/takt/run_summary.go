package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/operator"
	"github.com/takt-fleet/takt/launch/internal/show/prose"
	"github.com/takt-fleet/takt/launch/internal/sim"
	"github.com/takt-fleet/takt/messages"
)

// looks says how a timeline draws each activity.
var looks = []struct{ name, glyph, colour string }{
	sim.Idle:     {"idle", "·", "90"},
	sim.Driving:  {"driving", "─", "36"},
	sim.Working:  {"working", "█", "32"},
	sim.Waiting:  {"waiting", "░", "33"},
	sim.Hindered: {"stopped", "x", "31"},
}

// maxRows bounds the summary's table and its list of unfinished tasks.
const maxRows = 30

// printSummary writes a run's outcome for a person to read.
func printSummary(c *console, s *scenario.Scenario, r operator.Result, outcome *sim.Outcome) error {
	out := bufio.NewWriter(c.out)
	fmt.Fprintf(out, "%s: %s done by %s, with the %s strategy\n", prose.Plain(s.Name),
		prose.Count(int(r.Counts.Done), "task"), prose.Count(len(outcome.Vehicles), "vehicle"), r.Strategy)
	if len(r.Rounds) > 0 {
		fmt.Fprintf(out, "rehearsals %s s\n", strings.Trim(fmt.Sprintf("%.1f", r.Rounds), "[]"))
	}
	if r.Regret != nil {
		fmt.Fprintf(out, "worst regret %.1f%%%s\n", 100**r.Regret, map[bool]string{true: " (an estimate)"}[r.RegretEstimate])
	}
	isStream := slices.ContainsFunc(s.Tasks, func(t task.Task) bool { return t.Release > 0 })
	switch {
	case outcome.Job.Status == messages.JobRunning:
		fmt.Fprintf(out, "stopped at %.1f s, planned %.1f s\n", outcome.Time, r.PlannedMakespan)
	case r.PlannedMakespan > 0 && isStream:
		fmt.Fprintf(out, "makespan %.1f s, planned %.1f s for the first tasks alone\n", r.Makespan, r.PlannedMakespan)
	case r.PlannedMakespan > 0:
		fmt.Fprintf(out, "makespan %.1f s, planned %.1f s (%+.1f%%)\n", r.Makespan, r.PlannedMakespan, 100*(r.Makespan/r.PlannedMakespan-1))
	default:
		fmt.Fprintf(out, "makespan %.1f s\n", r.Makespan)
	}
	if isStream {
		printLeadTimes(out, s.Tasks, r.Tasks)
	}
	if len(r.Bottlenecks) > 0 {
		fmt.Fprintln(out, "bottleneck:", operator.DescribeBottleneck(&r.Bottlenecks[0]))
	}
	if charging := r.DescribeCharging(outcome.Time); charging != "" {
		fmt.Fprintln(out, "charging:", charging)
	}
	fmt.Fprintln(out)
	printTimelines(out, r, outcome, cmp.Or(columns(c.out), 100), coloured(c.out))
	for _, a := range outcome.Job.Alarms {
		fmt.Fprintln(out, "alarm:", prose.Plain(strings.TrimSpace(a.Vehicle+" "+a.Text)))
	}
	for i, t := range r.Unfinished {
		if i == 0 {
			fmt.Fprintln(out, "\nnot done:")
		} else if i == maxRows {
			fmt.Fprintf(out, "  and %d more; --json lists all\n", len(r.Unfinished)-i)
			break
		}
		fmt.Fprintf(out, "  %s: %s\n", prose.Plain(t.ID), prose.Plain(t.Reason))
	}
	return out.Flush()
}

// printLeadTimes gives what a stream of orders is judged by, as its makespan says little.
func printLeadTimes(out io.Writer, tasks []task.Task, finished []messages.Finished) {
	released := map[string]float64{}
	for i := range tasks {
		released[tasks[i].ID] = tasks[i].Release
	}
	var sum, most float64
	var counted, late int
	for _, t := range finished {
		if release, known := released[t.ID]; known {
			sum, most, counted = sum+t.Finish-release, max(most, t.Finish-release), counted+1
		}
		if t.Late {
			late++
		}
	}
	if counted > 0 {
		fmt.Fprintf(out, "lead time %.1f s on average and %.1f s at most; %s late\n", sum/float64(counted), most, prose.Count(late, "task"))
	}
}

func printTimelines(out io.Writer, r operator.Result, outcome *sim.Outcome, width int, colour bool) {
	done := map[string]int{}
	for _, t := range r.Tasks {
		done[t.Vehicle]++
	}
	rows := outcome.Vehicles
	if len(rows) > maxRows {
		rows = slices.SortedStableFunc(slices.Values(rows), func(a, b sim.Timeline) int { return cmp.Compare(a.Seconds(sim.Idle), b.Seconds(sim.Idle)) })[:maxRows]
	}
	idWidth := len("vehicle")
	for i := range rows {
		idWidth = max(idWidth, utf8.RuneCountInString(prose.Plain(rows[i].Vehicle)))
	}
	draw := func(a sim.Activity) string {
		if colour {
			return "\x1b[" + looks[a].colour + "m" + looks[a].glyph + "\x1b[0m"
		}
		return looks[a].glyph
	}
	const numbers = 36 // the width of the columns between the id and the timeline
	parts := max(20, min(100, width-1-idWidth-numbers))
	fmt.Fprintf(out, "%-*s  tasks  driving  working  waiting  0%*s\n", idWidth, "vehicle", parts-1, fmt.Sprintf("%.0f s", outcome.Time))
	for i := range rows {
		t := &rows[i]
		fmt.Fprintf(out, "%-*s  %5d  %7.1f  %7.1f  %7.1f  ", idWidth, prose.Plain(t.Vehicle), done[t.Vehicle],
			t.Seconds(sim.Driving), t.Seconds(sim.Working), t.Seconds(sim.Waiting))
		for _, a := range t.Strip(parts) {
			fmt.Fprint(out, draw(a))
		}
		fmt.Fprintln(out)
	}
	if len(rows) < len(outcome.Vehicles) {
		fmt.Fprintf(out, "These are the busiest of %d vehicles.\n", len(outcome.Vehicles))
	}
	for a := range looks {
		fmt.Fprintf(out, "  %s %s", draw(sim.Activity(a)), looks[a].name)
	}
	fmt.Fprintln(out)
}
