package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Spread is a plot.Plotter of one series: a slim box plot at each x, with a line through the medians.
type Spread struct {
	Glyph draw.GlyphStyle
	Boxes []Box
}

// Box holds the least value, the three quartiles and the most.
type Box struct {
	X float64
	Y [5]float64
}

// BoxOf sums up values, of which there must be at least one.
func BoxOf(x float64, values []float64) Box {
	b := Box{X: x}
	for quarter := range b.Y {
		b.Y[quarter] = Quantile(values, float64(quarter)/4)
	}
	return b
}

// Quantile interpolates between the sorted values: 0 gives the least, 1 the most.
func Quantile(values []float64, share float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	whole, part := math.Modf(share * float64(len(sorted)-1))
	below := sorted[int(whole)]
	return below + part*(sorted[min(int(whole)+1, len(sorted)-1)]-below)
}

// DataRange lets a plot fit its axes to the boxes.
func (s Spread) DataRange() (left, right, bottom, top float64) {
	left, right, bottom, top = math.Inf(1), math.Inf(-1), math.Inf(1), math.Inf(-1)
	for _, b := range s.Boxes {
		left, right, bottom, top = min(left, b.X), max(right, b.X), min(bottom, b.Y[0]), max(top, b.Y[4])
	}
	return left, right, bottom, top
}

// Plot draws the series.
func (s Spread) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	line := func(width vg.Length) draw.LineStyle { return draw.LineStyle{Color: s.Glyph.Color, Width: width} }
	var medians []vg.Point
	for _, b := range s.Boxes {
		x := toX(b.X)
		c.StrokeLine2(line(0.6), x, toY(b.Y[0]), x, toY(b.Y[4]))
		c.StrokeLine2(line(2.6), x, toY(b.Y[1]), x, toY(b.Y[3]))
		medians = append(medians, vg.Point{X: x, Y: toY(b.Y[2])})
	}
	c.StrokeLines(line(0.8), medians)
	for _, at := range medians {
		c.DrawGlyphNoClip(s.Glyph, at)
	}
}
