package tsplib

import "math"

// metric is an EDGE_WEIGHT_TYPE that works from coordinates.
type metric struct {
	axes            int
	distance, exact func(a, b *[3]float64) float64 // exact is set if it is Euclidean
}

var metrics = map[string]metric{
	"EUC_2D":  {2, rounded(straight, math.Round), straight},
	"EUC_3D":  {3, rounded(straight, math.Round), straight},
	"CEIL_2D": {2, rounded(straight, math.Ceil), straight},
	"MAN_2D":  {2, rounded(manhattan, math.Round), nil},
	"MAN_3D":  {3, rounded(manhattan, math.Round), nil},
	"MAX_2D":  {2, rounded(longestAxis, math.Round), nil},
	"MAX_3D":  {3, rounded(longestAxis, math.Round), nil},
	"ATT":     {2, pseudoEuclidean, nil},
	"GEO":     {2, geographic, nil},
}

func rounded(distance func(a, b *[3]float64) float64, round func(float64) float64) func(a, b *[3]float64) float64 {
	return func(a, b *[3]float64) float64 { return round(distance(a, b)) }
}

func squared(a, b *[3]float64) float64 {
	x, y, z := a[0]-b[0], a[1]-b[1], a[2]-b[2]
	return x*x + y*y + z*z
}

func straight(a, b *[3]float64) float64 { return math.Sqrt(squared(a, b)) }

func pseudoEuclidean(a, b *[3]float64) float64 { return math.Ceil(math.Sqrt(squared(a, b) / 10)) }

func manhattan(a, b *[3]float64) float64 {
	return math.Abs(a[0]-b[0]) + math.Abs(a[1]-b[1]) + math.Abs(a[2]-b[2])
}

func longestAxis(a, b *[3]float64) float64 {
	return max(math.Abs(a[0]-b[0]), math.Abs(a[1]-b[1]), math.Abs(a[2]-b[2]))
}

// geographic takes latitude and longitude as degrees.minutes, and gives km. The
// published optima rest on this short π, and on truncating the degrees.
func geographic(a, b *[3]float64) float64 {
	const pi, earthRadius = 3.141592, 6378.388
	radians := func(x float64) float64 {
		degrees, minutes := math.Modf(x)
		return pi * (degrees + 5*minutes/3) / 180
	}
	latA, latB := radians(a[0]), radians(b[0])
	east := math.Cos(radians(a[1]) - radians(b[1]))
	cosine := ((1+east)*math.Cos(latA-latB) - (1-east)*math.Cos(latA+latB)) / 2
	return math.Floor(earthRadius*math.Acos(max(-1, min(cosine, 1))) + 1)
}

// layout is an EDGE_WEIGHT_FORMAT: the parts of the matrix that are listed, row by row.
type layout struct{ lower, diagonal, upper bool }

// One triangle by columns is the other by rows, since the matrix is then symmetric.
var layouts = map[string]layout{
	"FULL_MATRIX":    {true, true, true},
	"UPPER_ROW":      {upper: true},
	"LOWER_COL":      {upper: true},
	"LOWER_ROW":      {lower: true},
	"UPPER_COL":      {lower: true},
	"UPPER_DIAG_ROW": {upper: true, diagonal: true},
	"LOWER_DIAG_COL": {upper: true, diagonal: true},
	"LOWER_DIAG_ROW": {lower: true, diagonal: true},
	"UPPER_DIAG_COL": {lower: true, diagonal: true},
}

func (l layout) holds(row, column int) bool {
	return column < row && l.lower || column == row && l.diagonal || column > row && l.upper
}

func (l layout) count(nodes int) (weights int) {
	for _, triangle := range []bool{l.lower, l.upper} {
		if triangle {
			weights += nodes * (nodes - 1) / 2
		}
	}
	if l.diagonal {
		weights += nodes
	}
	return weights
}
