package traffic

import (
	"math/rand/v2"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
)

func TestIndexFindsEachStepThatIsNearOnce(t *testing.T) {
	const vehicles, asking, removed = 10, 3, 7
	random := rand.New(rand.NewPCG(1, 1))
	floor := geom.Box{Min: geom.Vec{X: -5, Y: 3}, Max: geom.Vec{X: 15, Y: 14}}
	draw := func() geom.Shape { // some stick out of the floor
		from := floor.Min.Add(geom.Vec{X: 20 * random.Float64(), Y: 11 * random.Float64()})
		return geom.Capsule(from, from.Add(geom.Vec{X: random.NormFloat64(), Y: random.NormFloat64()}), 0.3)
	}
	x := newIndex(floor, 1.3)
	shapes := make([]geom.Shape, 500)
	for step := range shapes {
		shapes[step] = draw()
		x.add(shapes[step], step%vehicles, step)
	}
	for step := removed; step < len(shapes); step += vehicles {
		x.remove(shapes[step], removed)
	}
	for range 500 {
		query, found := draw(), make([]int, len(shapes))
		for _, m := range x.near(nil, &query, asking) {
			found[m.step]++
		}
		for step, times := range found {
			listed := step%vehicles != asking && step%vehicles != removed
			must := listed && shapes[step].Bounds().Meets(query.Bounds())
			may := listed && shapes[step].Bounds().Meets(query.Bounds().Grow(0.01))
			if times > 1 || must && times == 0 || !may && times > 0 {
				t.Fatalf("%v was found %d times for %v", shapes[step], times, query)
			}
		}
	}
}
