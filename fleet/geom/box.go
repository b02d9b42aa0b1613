package geom

// Box is an axis-aligned box. In the plane both z are 0.
type Box struct{ Min, Max Vec }

// BoxOf returns the smallest box around the points.
func BoxOf(first Vec, rest ...Vec) Box {
	b := Box{first, first}
	for _, p := range rest {
		b.Min = Vec{min(b.Min.X, p.X), min(b.Min.Y, p.Y), min(b.Min.Z, p.Z)}
		b.Max = Vec{max(b.Max.X, p.X), max(b.Max.Y, p.Y), max(b.Max.Z, p.Z)}
	}
	return b
}

// Grow moves every face outwards by r.
func (b Box) Grow(r float64) Box {
	return Box{b.Min.Sub(Vec{r, r, r}), b.Max.Add(Vec{r, r, r})}
}

// Meets reports whether two boxes share a point.
func (b Box) Meets(o Box) bool {
	return b.Min.X <= o.Max.X && o.Min.X <= b.Max.X &&
		b.Min.Y <= o.Max.Y && o.Min.Y <= b.Max.Y &&
		b.Min.Z <= o.Max.Z && o.Min.Z <= b.Max.Z
}
