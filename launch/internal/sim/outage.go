package sim

import (
	"cmp"
	"slices"

	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
)

// outage is the start or the end of a silence or a restart. Stalls and
// breakdowns are the simulators' own.
type outage struct {
	at     float64
	begins bool
	scenario.Event
}

func outagesOf(s *scenario.Scenario) (outages []outage) {
	for _, e := range s.Simulation.Events {
		if e.Kind == scenario.Silence || e.Kind == scenario.Restart {
			outages = append(outages, outage{e.At, true, e}, outage{e.At + e.For, false, e})
		}
	}
	slices.SortStableFunc(outages, func(a, b outage) int { return cmp.Compare(a.at, b.at) })
	return outages
}

// applyOutages begins and ends the outages that are due, and delivers the messages that were delayed.
func (f *Fleet) applyOutages(now float64) error {
	for ; len(f.outages) > 0 && f.outages[0].at <= now+1e-9; f.outages = f.outages[1:] {
		o := f.outages[0]
		name := o.Target
		if f.named[edge.Device+name] != nil {
			name = edge.Device + name
		} else if name != edge.Planner && name != edge.Coordinator {
			name = edge.Controller + name
		}
		if o.Kind == scenario.Silence {
			f.Silence(o.Target, o.begins)
		} else if err := f.Down(name, o.begins); err != nil {
			return err
		}
	}
	for _, n := range f.nodes {
		if n.conn != nil {
			n.conn.Advance(now)
		}
	}
	return nil
}

func count(reasons *int, more bool) {
	if more {
		*reasons++
	} else {
		*reasons--
	}
}

// Silence takes a vehicle's or a device's radio away, or gives it back. Silences may overlap.
func (f *Fleet) Silence(vehicle string, silent bool) {
	for _, kind := range []string{edge.Controller, edge.Simulator, edge.Device} {
		if n := f.named[kind+vehicle]; n != nil {
			if count(&n.cut, silent); n.conn != nil {
				n.conn.Cut(n.cut > 0)
			}
		}
	}
}

// Down kills a node, or starts it again. Such times may overlap.
func (f *Fleet) Down(name string, down bool) error {
	n := f.named[name]
	if n == nil {
		return nil // another process runs it
	}
	switch count(&n.down, down); {
	case n.down > 0:
		return f.detach(n)
	case n.conn != nil:
		return nil
	}
	if err := f.attach(n); err != nil || !f.config.Live {
		return err
	}
	f.release(n)
	return nil
}
