package operator

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/takt-fleet/takt/launch/internal/show/prose"
	"github.com/takt-fleet/takt/messages"
)

// The most that the text shows; JSON has all.
const (
	shownTasks = 20
	shownStops = 4
)

// Print writes the status for a person to read.
func (s *Status) Print(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if s.Status == messages.JobRunning {
		fmt.Fprintf(w, "The job is running (%s), at %.1f s", prose.Plain(s.Strategy), s.Time)
		if s.ExpectedEnd > s.Time {
			fmt.Fprintf(w, "; it should end at %.1f s", s.ExpectedEnd)
		}
	} else {
		fmt.Fprintf(w, "The job is %s (%s), with a makespan of %.1f s", s.Status, prose.Plain(s.Strategy), s.Makespan)
	}
	c := s.Counts
	fmt.Fprintf(w, ".\nTasks: %d done, %d running, %d assigned, %d pending, %d blocked, %d cancelled, %d failed.\n",
		c.Done, c.Running, c.Assigned, c.Pending, c.Blocked, c.Cancelled, c.Failed)
	if s.Paused {
		fmt.Fprintln(w, "The fleet is paused.")
	}
	for _, a := range s.Closed {
		fmt.Fprintf(w, "Area %s is closed.\n", prose.Plain(a.ID))
	}
	for _, a := range s.Alarms {
		if a.Vehicle != "" {
			a.Text = a.Vehicle + ": " + a.Text
		}
		fmt.Fprintln(w, "ALARM", prose.Plain(a.Text))
	}
	fmt.Fprintln(w, "\nVEHICLE\tSTATUS\tPOSITION\tROUTE")
	for _, v := range slices.Concat(s.Vehicles, s.Unlisted) {
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\n", prose.Plain(v.ID), prose.Plain(v.doing(s.Paused)), v.place(), prose.Plain(v.next()))
	}
	for _, v := range s.Vehicles {
		if v.Reason != "" {
			fmt.Fprintln(w, prose.Plain(v.ID+" "+v.Reason+"."))
		}
	}
	s.printTasks(w)
	return w.Flush()
}

func (s *Status) printTasks(w io.Writer) {
	var tasks []OpenTask
	for _, t := range s.Unfinished {
		if !slices.ContainsFunc(s.Open, func(open OpenTask) bool { return open.ID == t.ID }) {
			tasks = append(tasks, OpenTask{ID: t.ID, State: "unfinished", Reason: t.Reason})
		}
	}
	if tasks = append(tasks, s.Open...); len(tasks) > 0 {
		fmt.Fprintln(w, "\nTASK\tSTATE\tVEHICLE\tOUTLOOK")
	}
	for _, t := range tasks[:min(len(tasks), shownTasks)] {
		if t.Reason == "" && t.Finish > 0 {
			t.Reason = strings.TrimSuffix(fmt.Sprintf("ends at %.1f s; %s", t.Finish, t.Wait), "; ")
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\n", prose.Plain(t.ID), t.State, prose.Plain(cmp.Or(t.Vehicle, "-")), prose.Plain(cmp.Or(t.Reason, t.Wait, "-")))
	}
	if more := len(tasks) - shownTasks; more > 0 {
		fmt.Fprintf(w, "and %d more; --json lists all\n", more)
	}
}

func (v *Vehicle) doing(fleetPaused bool) string {
	text := v.Status
	if v.WaitsFor != "" {
		text = "waiting for " + v.WaitsFor
	}
	if v.Paused && v.Status != messages.Paused {
		text += ", to pause"
	}
	if v.PausedAlone && fleetPaused {
		text += " on its own account"
	}
	switch v.Load {
	case messages.LoadOnBoard:
		text += ", loaded"
	case messages.LoadUncertain:
		text += ", load uncertain"
	}
	if v.Service != messages.InService {
		text += ", " + v.Service
	}
	return text
}

func (v *Vehicle) place() string {
	switch p := v.Position; {
	case p == nil:
		return "-"
	case p.Z != 0:
		return fmt.Sprintf("%.1f, %.1f, %.1f", p.X, p.Y, p.Z)
	default:
		return fmt.Sprintf("%.1f, %.1f", p.X, p.Y)
	}
}

func (v *Vehicle) next() string {
	text := strings.Join(v.Route[:min(len(v.Route), shownStops)], ", ")
	if more := len(v.Route) - shownStops; more > 0 {
		text += fmt.Sprintf(" and %d more", more)
	}
	return cmp.Or(text, "-")
}
