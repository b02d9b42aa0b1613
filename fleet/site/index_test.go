package site

import "testing"

// With 308 by 146 m the index has cells of 0.22 m, so that the centres of some of
// its blocks lie on a wall, but for rounding.
func TestBlockWithItsCentreOnAWallIsNeitherSolidNorFree(t *testing.T) {
	g := &Grid{Width: 308, Height: 146, Cell: 1, Blocked: make([]bool, 308*146)}
	for i := range g.Blocked {
		x, y := i%g.Width, i/g.Width
		g.Blocked[i] = x >= 20 && x < 288 && x%10 < 8 && y%4 >= 2
	}
	s := FromGrid(g)
	for x := 0.05; x < 308; x += 0.2 {
		for y := 0.05; y < 146; y += 0.2 {
			if p := g.Point(x, y); s.Clear(p, p, 0.01) == g.blocked(int(x), int(y)) {
				t.Fatalf("Clear is wrong about %v", p)
			}
		}
	}
}
