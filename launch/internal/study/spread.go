package study

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// glyphs go by Variants. The colours are Okabe and Ito's, which colour-blind
// readers can tell apart; the shapes do the same in black and white.
var glyphs = []draw.GlyphStyle{
	{Color: color.RGBA{213, 94, 0, 255}, Radius: 3, Shape: draw.BoxGlyph{}},
	{Color: color.RGBA{0, 114, 178, 255}, Radius: 3, Shape: draw.CircleGlyph{}},
	{Color: color.RGBA{0, 158, 115, 255}, Radius: 4, Shape: draw.PyramidGlyph{}},
	{Color: color.RGBA{204, 121, 167, 255}, Radius: 3.5, Shape: draw.SquareGlyph{}},
	{Color: color.Black, Radius: 3.5, Shape: draw.RingGlyph{}},
}

func glyph(v Variant) draw.GlyphStyle { return glyphs[slices.Index(Variants, v)] }

// spread is a plot.Plotter of one variant: a slim box plot for each H, with a
// line through the medians.
type spread struct {
	glyph draw.GlyphStyle
	boxes []box
}

// box holds the least value, the three quartiles and the most.
type box struct {
	x float64
	y [5]float64
}

func (s spread) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	line := func(width vg.Length) draw.LineStyle { return draw.LineStyle{Color: s.glyph.Color, Width: width} }
	var medians []vg.Point
	for _, b := range s.boxes {
		x := toX(b.x)
		c.StrokeLine2(line(0.6), x, toY(b.y[0]), x, toY(b.y[4]))
		c.StrokeLine2(line(2.6), x, toY(b.y[1]), x, toY(b.y[3]))
		medians = append(medians, vg.Point{X: x, Y: toY(b.y[2])})
	}
	c.StrokeLines(line(0.8), medians)
	for _, at := range medians {
		c.DrawGlyphNoClip(s.glyph, at)
	}
}
