package sizing

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/takt-fleet/takt/launch/internal/show/chart"
)

const figureWidth, figureHeight = 720, 500 // points

// figure draws throughput, lead time, lateness and use against the size of the fleet.
func (d *Design) figure(runs []Run) []byte {
	sizes := bySize(runs)
	done := d.panel("tasks an hour", sizes, d.Target.Throughput, throughput)
	if len(d.Scenario.Flows) > 0 {
		done = d.panel("tasks an hour", sizes, d.Target.Throughput, throughput, demand)
	}
	times := d.panel("from release to end (s)", sizes, d.Target.LeadTime, leadTime, leadTime95)
	const widest = 10 // beyond this ratio, the fleets that keep up would all lie flat on the axis
	if times.Y.Max > widest*times.Y.Min && times.Y.Min > 0 {
		chart.Logarithmic(&times.Y)
	} else {
		chart.Linear(&times.Y)
	}
	deadlines := d.panel("makespan (s)", sizes, d.Target.Makespan, makespan)
	if d.HasDeadlines() {
		allowed := 0.0
		if d.Target.OnTime > 0 {
			allowed = 100 * (1 - d.Target.OnTime)
		}
		deadlines = d.panel("late orders (%)", sizes, allowed, late)
	}
	uses := []measure{busy, waiting}
	if chargers(d.Scenario) > 0 {
		uses = append(uses, chargerUse)
	}
	use := d.panel("share of the time (%)", sizes, 0, uses...)
	use.Y.Max = 100
	for _, p := range []*plot.Plot{done, deadlines, use} {
		chart.Linear(&p.Y)
	}
	deadlines.X.Label.Text, use.X.Label.Text = "vehicles", "vehicles"
	return chart.Figure{
		Width: figureWidth, Height: figureHeight, Title: d.title(runs), Caption: chart.HowToRead + " A dashed line is a target.",
		Plots: [][]*plot.Plot{{done, times}, {deadlines, use}},
	}.SVG()
}

// panel plots measures side by side, with a line at the target unless that is 0.
func (d *Design) panel(label string, sizes []size, target float64, measures ...measure) *plot.Plot {
	const apart = 0.14 // of a column, so that equal values do not hide each other
	var series []plot.Plotter
	var keys []chart.Key
	for i, m := range measures {
		spread := chart.Spread{Glyph: chart.Glyphs[[]int{1, 0, 2}[i]]}
		for _, s := range sizes {
			if values := s.values(m.of); len(values) > 0 {
				x := float64(slices.Index(d.Sizes, s[0].Vehicles)) + apart*(float64(i)-float64(len(measures)-1)/2)
				spread.Boxes = append(spread.Boxes, chart.BoxOf(x, values))
			}
		}
		series, keys = append(series, spread), append(keys, chart.Key{Label: m.title, Glyph: spread.Glyph})
	}
	if target > 0 {
		line := &plotter.Line{XYs: plotter.XYs{{X: -0.5, Y: target}, {X: float64(len(d.Sizes)) - 0.5, Y: target}}}
		line.Color, line.Width, line.Dashes = color.Black, 0.8, []vg.Length{4, 3}
		series = append(series, line)
	}
	p := chart.Panel(label, d.Sizes, series...)
	chart.LegendAbove(p, keys)
	return p
}
