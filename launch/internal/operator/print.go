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
	shownNames = 4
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
	s.printAttention(w)
	if len(s.Bottlenecks) > 0 {
		fmt.Fprintf(w, "The bottleneck is %s.\n", DescribeBottleneck(&s.Bottlenecks[0]))
	}
	if s.Leader != nil {
		s.Leader.print(w)
	}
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
	batteries, battery := s.batteryCells()
	fmt.Fprintf(w, "\nVEHICLE\tSTATUS\tPOSITION\t%sROUTE\n", batteries)
	for _, v := range slices.Concat(s.Vehicles, s.Unlisted) {
		fmt.Fprintf(w, "%s\t%s\t%s\t%s%s\n", prose.Plain(v.ID), prose.Plain(v.doing(s.Paused)), v.place(), battery(&v), prose.Plain(v.next()))
	}
	for _, v := range s.Vehicles {
		if v.Reason != "" {
			fmt.Fprintln(w, prose.Plain(v.ID+" "+v.Reason+"."))
		}
	}
	s.printChargers(w)
	s.printDevices(w)
	s.printTasks(w)
	return w.Flush()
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
	case v.Level != "":
		return prose.Plain(v.Level + ": " + cmp.Or(v.Place, fmt.Sprintf("%.1f, %.1f", p.X, p.Y)))
	case v.Place != "":
		return prose.Plain(v.Place)
	case p.Z != 0:
		return fmt.Sprintf("%.1f, %.1f, %.1f", p.X, p.Y, p.Z)
	default:
		return fmt.Sprintf("%.1f, %.1f", p.X, p.Y)
	}
}

func (v *Vehicle) next() string {
	if len(v.Route) == 0 && v.RestsAt != "" && v.RestsAt != v.Place {
		return "to rest at " + v.RestsAt
	}
	return cmp.Or(someOf(v.Route), "-")
}

// someOf lists the first few names, and counts the rest.
func someOf(names []string) string {
	text := strings.Join(names[:min(len(names), shownNames)], ", ")
	if more := len(names) - shownNames; more > 0 {
		text += fmt.Sprintf(" and %d more", more)
	}
	return text
}
