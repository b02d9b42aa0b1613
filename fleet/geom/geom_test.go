package geom

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

func ExampleShape_Overlaps() {
	lane, parked := Capsule(Vec{}, Vec{X: 10}, 0.4), Disc(Vec{X: 5, Y: 0.7}, 0.4)
	fmt.Println(lane.Overlaps(&parked))
	// Output: true
}

// TestOverlapsAgreesWithSampling compares with the nearest of many points in each core.
func TestOverlapsAgreesWithSampling(t *testing.T) {
	const parts = 14
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(height float64) (s Shape, samples []Vec) {
		corners := make([]Vec, 1+random.IntN(3))
		for i := range corners {
			corners[i] = Vec{2 * random.Float64(), 2 * random.Float64(), height * random.Float64()}
		}
		s.Core = CoreOf(corners...)
		s.Radius = s.Inradius() + 0.3*random.Float64()
		for i := 0.0; i <= parts; i++ {
			for k := 0.0; i+k <= parts; k++ {
				samples = append(samples, s.A.Plus(i/parts, s.B.Sub(s.A)).Plus(k/parts, s.C.Sub(s.A)))
			}
		}
		return s, samples
	}
	seen := map[bool]int{}
	for i := range 1000 {
		a, inA := draw(float64(i % 2))
		b, inB := draw(float64(i % 2))
		least := math.Inf(1)
		for _, p := range inA {
			exact := b.Nearest(p).Dist(p)
			for _, q := range inB {
				if p.Dist(q) < exact-1e-9 {
					t.Fatalf("%v is nearer to %v than Nearest says", q, p)
				}
			}
			least = min(least, exact)
		}
		gap, got := least-a.Radius-b.Radius, a.Overlaps(&b)
		if seen[got]++; got != b.Overlaps(&a) || gap < -1e-6 && !got || gap > 3.0/parts && got || got && !a.Bounds().Meets(b.Bounds()) {
			t.Fatalf("%v and %v are %g apart, yet Overlaps is %v", a, b, gap, got)
		}
	}
	if seen[true] < 100 || seen[false] < 100 {
		t.Errorf("the cases are one-sided: %v", seen)
	}
}

func TestSegmentGapOfParallelLines(t *testing.T) {
	for want, other := range map[float64][2]Vec{1: {{X: 3, Y: 1}, {X: 1, Y: 1}}, 4: {{X: 9}, {X: 6}}, 0: {{X: 5}, {X: -1}}} {
		if got := SegmentGap2(Vec{}, Vec{X: 4}, other[0], other[1]); math.Abs(got-want) > 1e-12 {
			t.Errorf("to %v: %g, want %g", other, got, want)
		}
	}
}
