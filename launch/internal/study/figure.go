package study

import (
	"bytes"
	"fmt"
	"image/color"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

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

// The sizes of a figure and its parts, in points.
const (
	figureWidth, figureHeight = 540, 440
	margin, headHeight        = 10, 62
)

// figures draws Q and T against H, for each size of fleet that has a finished trial.
func (d *Design) figures(trials []Trial) (figures []figure) {
	for _, vehicles := range d.Vehicles {
		compared := finished(trials, vehicles)
		if len(compared) == 0 {
			continue
		}
		figures = append(figures,
			figure{fmt.Sprintf("makespan-r%d.svg", vehicles), d.draw("Makespan: "+d.title(vehicles), compared,
				panel{"Q (s)", makespan, linear}, panel{"above best (%)", excess, squareRoot})},
			figure{fmt.Sprintf("computing-r%d.svg", vehicles), d.draw("Computing ("+clockName+"): "+d.title(vehicles), compared,
				panel{"T (s)", computing, logarithmic})})
	}
	return figures
}

// draw stacks the panels under a title and a legend.
func (d *Design) draw(title string, trials []Trial, panels ...panel) []byte {
	svg := vgsvg.New(figureWidth, figureHeight)
	page := draw.New(svg)
	page.SetColor(color.White) // else a dark page shows through
	page.Fill(page.Rectangle.Path())
	d.drawHead(draw.Crop(page, margin, -margin, 0, -margin), title, len(trials))

	var plots [][]*plot.Plot
	for _, p := range panels {
		plots = append(plots, []*plot.Plot{d.plot(p, trials)})
	}
	plots[len(plots)-1][0].X.Label.Text = "H (tasks)"
	tiles := draw.Tiles{Rows: len(plots), Cols: 1, PadTop: margin + headHeight, PadBottom: margin, PadLeft: margin, PadRight: margin, PadY: margin}
	for i, canvases := range plot.Align(plots, tiles, page) {
		plots[i][0].Draw(canvases[0])
	}
	var out bytes.Buffer
	_, _ = svg.WriteTo(&out) // a buffer takes all
	// The text was laid out in Liberation Sans. Few readers have that, but these are as wide.
	return bytes.ReplaceAll(out.Bytes(), []byte("font-family:Liberation Sans;"), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif;"))
}

func sans(points vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: points}
}

func (d *Design) drawHead(c draw.Canvas, title string, trials int) {
	style := text.Style{Color: color.Black, Font: sans(14), YAlign: draw.YTop, Handler: plot.DefaultTextHandler}
	style.Font.Size *= min(1, c.Size().X/style.Width(title))
	c.FillText(style, vg.Point{X: c.Min.X, Y: c.Max.Y}, title)
	style.Font, style.Color = sans(10), color.Gray{Y: 90}
	c.FillText(style, vg.Point{X: c.Min.X, Y: c.Max.Y - 20},
		prose.Count(trials, "trial")+". A mark is the median over the seeds, a bar the middle half, a whisker the whole range.")
	style.Color, style.YAlign = color.Black, draw.YCenter
	at := vg.Point{X: c.Min.X + 4, Y: c.Max.Y - 46}
	for _, v := range d.Variants {
		label := v.Name + map[string]string{"gain": " (9)", "times": " (10)"}[v.StopRule]
		c.DrawGlyph(glyph(v), at)
		c.FillText(style, at.Add(vg.Point{X: 8, Y: 1}), label)
		at.X += style.Width(label) + 28
	}
}

// plot sets the values of H at equal distances, since they often double.
func (d *Design) plot(of panel, trials []Trial) *plot.Plot {
	p, grid := plot.New(), plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = nil, color.Gray{Y: 225}
	p.Add(grid)
	for i, v := range d.Variants {
		s := spread{glyph: glyph(v)}
		for column, tasks := range d.Tasks {
			values := of.gauge.over(slices.DeleteFunc(slices.Clone(trials), func(t Trial) bool { return t.Tasks != tasks }), i)
			if len(values) == 0 {
				continue
			}
			const apart = 0.12 // of a column, so that equal values do not hide each other
			b := box{x: float64(column) + apart*(float64(i)-float64(len(d.Variants)-1)/2)}
			for quarter := range b.y {
				b.y[quarter] = max(values.quantile(float64(quarter)/4), instant) // zero has no logarithm
				p.Y.Min, p.Y.Max = min(p.Y.Min, b.y[quarter]), max(p.Y.Max, b.y[quarter])
			}
			s.boxes = append(s.boxes, b)
		}
		p.Add(s)
	}
	var columns plot.ConstantTicks
	for column, tasks := range d.Tasks {
		columns = append(columns, plot.Tick{Value: float64(column), Label: strconv.Itoa(tasks)})
	}
	p.X.Tick.Marker, p.X.Min, p.X.Max = columns, -0.5, float64(len(d.Tasks))-0.5
	p.Y.Label.Text = of.label
	of.scale(&p.Y)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font, axis.Label.Padding = sans(11), sans(10), 4
	}
	return p
}
