package sim

import (
	"cmp"
	"slices"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
)

// mishap is the start or the end of a silence or a restart. Stalls and
// breakdowns are the simulators' own.
type mishap struct {
	at     float64
	begins bool
	scenario.Event
}

func mishapsOf(s *scenario.Scenario) (mishaps []mishap) {
	for _, e := range s.Simulation.Events {
		if e.Kind == scenario.Silence || e.Kind == scenario.Restart {
			mishaps = append(mishaps, mishap{e.At, true, e}, mishap{e.At + e.For, false, e})
		}
	}
	slices.SortStableFunc(mishaps, func(a, b mishap) int { return cmp.Compare(a.at, b.at) })
	return mishaps
}

// befall lets all happen that is due, and delivers the messages that were delayed.
func (f *Fleet) befall(now float64) error {
	for ; len(f.mishaps) > 0 && f.mishaps[0].at <= now+1e-9; f.mishaps = f.mishaps[1:] {
		m := f.mishaps[0]
		name := m.Target
		if name != Planner && name != Coordinator {
			name = Controller + name
		}
		if m.Kind == scenario.Silence {
			f.Silence(m.Target, m.begins)
		} else if err := f.Down(name, m.begins); err != nil {
			return err
		}
	}
	for _, m := range f.members {
		if m.conn != nil {
			m.conn.Advance(now)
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

// Silence takes a vehicle's radio away, or gives it back. Silences may overlap.
func (f *Fleet) Silence(vehicle string, silent bool) {
	for _, kind := range []string{Controller, Simulator} {
		if m := f.named[kind+vehicle]; m != nil {
			if count(&m.cut, silent); m.conn != nil {
				m.conn.Cut(m.cut > 0)
			}
		}
	}
}

// Down kills a node, or starts it again. Such times may overlap.
func (f *Fleet) Down(name string, down bool) error {
	m := f.named[name]
	if m == nil {
		return nil // another process runs it
	}
	switch count(&m.down, down); {
	case m.down > 0:
		return f.detach(m)
	case m.conn != nil:
		return nil
	}
	if err := f.attach(m); err != nil || !f.config.Live {
		return err
	}
	f.release(m)
	return nil
}
