// Package chart draws figures of many runs as SVG: panels of box plots under a title and a legend.
package chart

import (
	"bytes"
	"image/color"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Glyphs tell series apart. The colours are Okabe and Ito's, which colour-blind
// readers can tell apart; the shapes do the same in black and white.
var Glyphs = []draw.GlyphStyle{
	{Color: color.RGBA{213, 94, 0, 255}, Radius: 3, Shape: draw.BoxGlyph{}},
	{Color: color.RGBA{0, 114, 178, 255}, Radius: 3, Shape: draw.CircleGlyph{}},
	{Color: color.RGBA{0, 158, 115, 255}, Radius: 4, Shape: draw.PyramidGlyph{}},
	{Color: color.RGBA{204, 121, 167, 255}, Radius: 3.5, Shape: draw.SquareGlyph{}},
	{Color: color.Black, Radius: 3.5, Shape: draw.RingGlyph{}},
}

// HowToRead explains a Spread.
const HowToRead = "A mark is the median over the seeds, a bar the middle half, a whisker the whole range."

// Figure is a page of plots.
type Figure struct {
	Width, Height  vg.Length
	Title, Caption string
	Legend         []Key
	Plots          [][]*plot.Plot // row by row
}

// Key is one entry of a legend.
type Key struct {
	Label string
	Glyph draw.GlyphStyle
}

// The sizes of a figure's parts, in points.
const margin, titleHeight, legendHeight = 10, 42, 20

// SVG draws the figure.
func (f Figure) SVG() []byte {
	svg := vgsvg.New(f.Width, f.Height)
	page := draw.New(svg)
	page.SetColor(color.White) // else a dark page shows through
	page.Fill(page.Rectangle.Path())
	f.drawHead(draw.Crop(page, margin, -margin, 0, -margin))
	tiles := draw.Tiles{Rows: len(f.Plots), Cols: len(f.Plots[0]), PadTop: margin + titleHeight,
		PadBottom: margin, PadLeft: margin, PadRight: margin, PadX: 2 * margin, PadY: margin}
	if len(f.Legend) > 0 {
		tiles.PadTop += legendHeight
	}
	for row, canvases := range plot.Align(f.Plots, tiles, page) {
		for column, canvas := range canvases {
			f.Plots[row][column].Draw(canvas)
		}
	}
	var out bytes.Buffer
	_, _ = svg.WriteTo(&out) // a buffer takes all
	// The text was laid out in Liberation Sans. Few readers have that, but these are as wide.
	return bytes.ReplaceAll(out.Bytes(), []byte("font-family:Liberation Sans;"), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif;"))
}

func sans(points vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: points}
}

func (f Figure) drawHead(c draw.Canvas) {
	style := text.Style{Color: color.Black, Font: sans(14), YAlign: draw.YTop, Handler: plot.DefaultTextHandler}
	style.Font.Size *= min(1, c.Size().X/style.Width(f.Title))
	c.FillText(style, vg.Point{X: c.Min.X, Y: c.Max.Y}, f.Title)
	style.Font, style.Color = sans(10), color.Gray{Y: 90}
	c.FillText(style, vg.Point{X: c.Min.X, Y: c.Max.Y - 20}, f.Caption)
	legend(f.Legend).draw(c, vg.Point{X: c.Min.X + 4, Y: c.Max.Y - 46})
}

// Panel returns a plot whose x is an index into columns. Those stand at equal distances, since they often double.
func Panel(label string, columns []int, series ...plot.Plotter) *plot.Plot {
	p, grid := plot.New(), plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = nil, color.Gray{Y: 225}
	p.Add(grid)
	p.Add(series...)
	var ticks plot.ConstantTicks
	for i, value := range columns {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: strconv.Itoa(value)})
	}
	p.X.Tick.Marker, p.X.Min, p.X.Max = ticks, -0.5, float64(len(columns))-0.5
	p.Y.Label.Text = label
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font, axis.Label.Padding = sans(11), sans(10), 4
	}
	return p
}

// LegendAbove gives one plot a legend of its own, in the place of a title, where it hides no data.
func LegendAbove(p *plot.Plot, keys []Key) {
	p.Title.Text, p.Title.TextStyle.Font = " ", sans(14) // keeps the room free
	p.Add(legend(keys))
}

type legend []Key

func (l legend) Plot(c draw.Canvas, _ *plot.Plot) {
	l.draw(c, vg.Point{X: c.Min.X + 4, Y: c.Max.Y + 10})
}

func (l legend) draw(c draw.Canvas, at vg.Point) {
	style := text.Style{Color: color.Black, Font: sans(10), YAlign: draw.YCenter, Handler: plot.DefaultTextHandler}
	for _, key := range l {
		c.DrawGlyphNoClip(key.Glyph, at)
		c.FillText(style, at.Add(vg.Point{X: 8, Y: 1}), key.Label)
		at.X += style.Width(key.Label) + 28
	}
}
