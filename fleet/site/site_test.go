package site_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
)

func Example() {
	shelf := geom.BoxOf(geom.Vec{X: 4, Y: 0}, geom.Vec{X: 6, Y: 3})
	s := site.New([]float64{10, 6}, site.Obstacle{Box: &shelf})
	fmt.Println(s.Clearance(geom.Vec{X: 5, Y: 4}, 10))
	fmt.Println(s.Clear(geom.Vec{X: 1, Y: 4}, geom.Vec{X: 9, Y: 4}, 0.5))
	fmt.Println(s.Clear(geom.Vec{X: 1, Y: 2}, geom.Vec{X: 9, Y: 4}, 0.5))
	// Output:
	// 1
	// true
	// false
}

func within(r *rand.Rand, b geom.Box) geom.Vec {
	size := b.Max.Sub(b.Min)
	return b.Min.Add(geom.Vec{X: r.Float64() * size.X, Y: r.Float64() * size.Y, Z: r.Float64() * size.Z})
}

func randomSite(r *rand.Rand, kind int) *site.Site {
	size := []float64{10 + 30*r.Float64(), 10 + 20*r.Float64(), 4 + 6*r.Float64()}[:2+kind%2]
	var obstacles []site.Obstacle
	for range r.IntN(12) {
		p := within(r, geom.Box{Max: geom.FromSlice(size)})
		switch r.IntN(3) {
		case 0:
			b := geom.BoxOf(p, p.Add(within(r, geom.Box{Max: geom.FromSlice([]float64{6, 4, 3}[:len(size)])})))
			obstacles = append(obstacles, site.Obstacle{Box: &b})
		case 1:
			obstacles = append(obstacles, site.Obstacle{Centre: p, Radius: 0.1 + 2*r.Float64()})
		default:
			var star []geom.Vec
			for i := range 7 {
				star = append(star, p.Plus(0.5+4*r.Float64(), geom.Facing(float64(i)*0.89)))
			}
			obstacles = append(obstacles, site.Obstacle{Polygon: star})
		}
	}
	if kind != 2 {
		return site.New(size, obstacles...)
	}
	g := &site.Grid{Width: 30, Height: 20, Cell: 0.1 + r.Float64(), Origin: geom.Vec{X: -2, Y: 1}, Yaw: float64(r.IntN(3)) * 1.1}
	for i := range g.Width * g.Height {
		g.Blocked = append(g.Blocked, r.IntN(30) == 0 || i%30 > 22 && i/30 > 12)
	}
	return site.FromGrid(g, obstacles...)
}

// slowClearance looks at every obstacle and every cell.
func slowClearance(s *site.Site, p geom.Vec) float64 {
	least, size := math.Inf(1), s.Bounds.Max
	for _, o := range s.Obstacles {
		least = min(least, o.Distance(p))
	}
	if g := s.Grid; g != nil {
		d := p.Sub(g.Origin)
		p = geom.Facing(d.Heading() - g.Yaw).Scale(d.Len())
		size = geom.Vec{X: float64(g.Width), Y: float64(g.Height)}.Scale(g.Cell)
		for i, blocked := range g.Blocked {
			if blocked {
				dx, dy := math.Abs(p.X/g.Cell-float64(i%g.Width)-0.5), math.Abs(p.Y/g.Cell-float64(i/g.Width)-0.5)
				least = min(least, g.Cell*math.Hypot(max(dx-0.5, 0), max(dy-0.5, 0)))
			}
		}
	}
	for axis := range s.Dimensions {
		least = min(least, p.Array()[axis], size.Array()[axis]-p.Array()[axis])
	}
	return max(least, 0)
}

func TestClearanceMatchesBruteForce(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for n := range 45 {
		s := randomSite(r, n%3)
		for range 1500 {
			p, limit := within(r, s.Bounds).Scale(1.02), 8*r.Float64()
			if got, want := s.Clearance(p, limit), min(slowClearance(s, p), limit); math.Abs(got-want) > 1e-9 {
				t.Fatalf("site %d: clearance at %v is %v, want %v", n, p, got, want)
			}
		}
	}
}

func TestClearMatchesSampling(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	const step = 0.004
	for n := range 45 {
		s := randomSite(r, n%3)
		for i := range 200 {
			a, b := within(r, s.Bounds), within(r, s.Bounds)
			if b = a.Lerp(b, []float64{0, 0.05, 0.3, 1}[i%4]); i%7 == 0 {
				b.X = a.X
			}
			least, samples := math.Inf(1), math.Ceil(a.Dist(b)/step)+1
			for k := 0.0; k <= samples && least > 0; k++ {
				least = min(least, s.Clearance(a.Lerp(b, k/samples), 100))
			}
			if s.Clear(a, b, least+1e-7) || least > step && !s.Clear(a, b, least-step) {
				t.Fatalf("site %d: %v to %v has room %v, but Clear disagrees", n, a, b, least)
			}
			for _, o := range s.Obstacles {
				if least > step && !o.Clear(a, b, least-step) || o.Clear(a, b, o.Distance(a.Lerp(b, 0.4))+1e-7) {
					t.Fatalf("site %d: %v to %v is misjudged by %+v", n, a, b, o)
				}
			}
		}
	}
}

func TestQueriesAllocateNothingAndRefuseNaN(t *testing.T) {
	s := randomSite(rand.New(rand.NewPCG(3, 3)), 2)
	a, b, lost := s.Grid.Point(3, 3), s.Grid.Point(20, 9), geom.Vec{X: math.NaN()}
	if n := testing.AllocsPerRun(10, func() { s.Clear(a, b, 0.1); s.Clearance(b, 5) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
	if s.Clear(a, lost, 0.1) || s.Clearance(lost, 1) != 0 {
		t.Error("NaN counts as free")
	}
}

func TestValidate(t *testing.T) {
	for name, o := range map[string]site.Obstacle{
		"no shape":        {},
		"two shapes":      {Box: &geom.Box{}, Radius: 1},
		"inside out":      {Box: &geom.Box{Min: geom.Vec{X: 1}}},
		"negative radius": {Radius: -1},
		"not a number":    {Radius: math.NaN()},
		"two corners":     {Polygon: []geom.Vec{{}, {X: 1}}},
	} {
		if o.Validate() == nil {
			t.Errorf("%s is accepted", name)
		}
	}
	if err := (&site.Obstacle{Radius: 1}).Validate(); err != nil {
		t.Error(err)
	}
}

// office is 100 m square at 5 cm a cell: rooms with ragged walls, as a laser draws them.
func office() *site.Grid {
	r := rand.New(rand.NewPCG(4, 4))
	g := &site.Grid{Width: 2000, Height: 2000, Cell: 0.05, Blocked: make([]bool, 2000*2000)}
	for i := range g.Blocked {
		x, y := i%2000%160, i/2000%160
		g.Blocked[i] = min(x, y) < 3+r.IntN(2) && max(x, y) < 120
	}
	return g
}

func BenchmarkFromGrid(b *testing.B) {
	g := office()
	for b.Loop() {
		site.FromGrid(g)
	}
}

func BenchmarkQueries(b *testing.B) {
	s, r := site.FromGrid(office()), rand.New(rand.NewPCG(5, 5))
	var points [4096]geom.Vec
	for i := range points {
		points[i] = within(r, s.Bounds)
	}
	b.Run("clearance", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			s.Clearance(points[i%len(points)], 1.5)
		}
	})
	for _, length := range []float64{0.5, 50} {
		b.Run(fmt.Sprintf("clear-%vm", length), func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				p := points[i%len(points)]
				s.Clear(p, p.Plus(length, geom.Vec{X: 0.6, Y: 0.8}), 0.5)
			}
		})
	}
}
