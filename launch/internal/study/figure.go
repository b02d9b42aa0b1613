package study

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"github.com/takt-fleet/takt/launch/internal/show/chart"
	"github.com/takt-fleet/takt/launch/internal/show/prose"
)

// figure is an SVG file.
type figure struct {
	name string
	svg  []byte
}

// panel is one plot of a figure, against H.
type panel struct {
	label string
	gauge gauge
	scale func(*plot.Axis) // is given the axis with the range of the values
}

const figureWidth, figureHeight = 540, 440 // points

// figures draws Q and T against H, for each size of fleet that has a finished trial.
func (d *Design) figures(trials []Trial) (figures []figure) {
	for _, vehicles := range d.Vehicles {
		compared := finished(trials, vehicles)
		if len(compared) == 0 {
			continue
		}
		figures = append(figures,
			figure{fmt.Sprintf("makespan-r%d.svg", vehicles), d.draw("Makespan: "+d.title(vehicles), compared,
				panel{"Q (s)", makespan, chart.Linear}, panel{"above best (%)", excess, chart.SquareRoot})},
			figure{fmt.Sprintf("computing-r%d.svg", vehicles), d.draw("Computing ("+clockName+"): "+d.title(vehicles), compared,
				panel{"T (s)", computing, chart.Logarithmic})})
	}
	return figures
}

// draw stacks the panels under a title and a legend.
func (d *Design) draw(title string, trials []Trial, panels ...panel) []byte {
	f := chart.Figure{Width: figureWidth, Height: figureHeight, Title: title, Caption: prose.Count(len(trials), "trial") + ". " + chart.HowToRead}
	for _, v := range d.Variants {
		f.Legend = append(f.Legend, chart.Key{Label: v.Name + map[string]string{"gain": " (9)", "times": " (10)"}[v.StopRule], Glyph: glyph(v)})
	}
	for _, p := range panels {
		f.Plots = append(f.Plots, []*plot.Plot{d.plot(p, trials)})
	}
	f.Plots[len(f.Plots)-1][0].X.Label.Text = "H (tasks)"
	return f.SVG()
}

func glyph(v Variant) draw.GlyphStyle { return chart.Glyphs[slices.Index(Variants, v)] }

func (d *Design) plot(of panel, trials []Trial) *plot.Plot {
	var all []plot.Plotter
	for i, v := range d.Variants {
		s := chart.Spread{Glyph: glyph(v)}
		for column, tasks := range d.Tasks {
			values := of.gauge.over(slices.DeleteFunc(slices.Clone(trials), func(t Trial) bool { return t.Tasks != tasks }), i)
			if len(values) == 0 {
				continue
			}
			const apart = 0.12 // of a column, so that equal values do not hide each other
			b := chart.BoxOf(float64(column)+apart*(float64(i)-float64(len(d.Variants)-1)/2), values)
			for quarter := range b.Y {
				b.Y[quarter] = max(b.Y[quarter], instant) // zero has no logarithm
			}
			s.Boxes = append(s.Boxes, b)
		}
		all = append(all, s)
	}
	p := chart.Panel(of.label, d.Tasks, all...)
	of.scale(&p.Y)
	return p
}
