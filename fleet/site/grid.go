package site

import "github.com/takt-fleet/takt/fleet/geom"

// Grid is a map of square cells in the plane. All outside it is blocked.
type Grid struct {
	Width, Height int      // cells
	Cell          float64  // m: the side of a cell
	Origin        geom.Vec // the lower left corner of cell (0, 0)
	Yaw           float64  // rad by which the grid is turned about Origin
	Blocked       []bool   // row by row; row 0 is the bottom
}

// Point returns the position of a place that is given in cells: (0, 0) is
// Origin, and (0.5, 0.5) the middle of the first cell.
func (g *Grid) Point(column, row float64) geom.Vec {
	along := geom.Facing(g.Yaw).Scale(g.Cell)
	return g.Origin.Plus(column, along).Plus(row, geom.Vec{X: -along.Y, Y: along.X})
}

func (g *Grid) blocked(column, row int) bool {
	return column < 0 || row < 0 || column >= g.Width || row >= g.Height || g.Blocked[row*g.Width+column]
}

// covers reports whether p is in a blocked cell; along is the direction of a row.
func (g *Grid) covers(p, along geom.Vec) bool {
	p = p.Sub(g.Origin)
	column, row := p.Dot(along)/g.Cell, along.Cross(p).Z/g.Cell
	return column < 0 || row < 0 || g.blocked(int(column), int(row))
}

func (g *Grid) bounds() geom.Box {
	w, h := float64(g.Width), float64(g.Height)
	return geom.BoxOf(g.Origin, g.Point(w, 0), g.Point(0, h), g.Point(w, h))
}

// walls returns the borders between free and blocked cells, each straight run
// as one piece.
func (g *Grid) walls() []piece {
	var walls []piece
	// run follows one line of the grid: length counts the borders met in a
	// row, and (dx, dy) is the line's direction.
	run := func(length *int, border bool, column, row, dx, dy int) {
		if border {
			*length++
		} else if n := *length; n > 0 {
			from := g.Point(float64(column-n*dx), float64(row-n*dy))
			walls = append(walls, piece{a: from, b: g.Point(float64(column), float64(row)), wall: true})
			*length = 0
		}
	}
	upright := make([]int, g.Width+1)
	for row := 0; row <= g.Height; row++ {
		level := 0
		for column := 0; column <= g.Width; column++ {
			here := g.blocked(column, row)
			run(&level, here != g.blocked(column, row-1), column, row, 1, 0)
			run(&upright[column], here != g.blocked(column-1, row), column, row, 0, 1)
		}
	}
	return walls
}
