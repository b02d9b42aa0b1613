// Package bays finds places to park. Bays that it lays out are near the base,
// off the stations, and close no way: with every vehicle parked, each can leave
// its bay, and a passage that was open before is open still.
package bays

import (
	"cmp"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// style is one way to park. They are tried from the roomiest to the tightest.
type style struct {
	rows    bool // in rows and columns, with a lane between each bay and the walls
	lanes   bool // with a lane for the largest vehicle between any two bays
	inSight bool // of the base, and not through a door
}

var styles = []style{{true, true, true}, {false, true, true}, {false, false, true}, {false, true, false}, {}}

// comfort is the width that a lane has to spare where there is room, in metres.
const comfort = 0.2

// LayOut gives bays around a base, which must be a free point, to the vehicles
// at the positions homeless; the others have theirs. It returns for how many it
// found room.
func LayOut(s *site.Site, base geom.Vec, fleet []vehicle.Spec, homeless []int, stations []geom.Vec) (placed int) {
	l := layout{site: s, base: base, fleet: fleet, stations: stations, sizes: sizesOf(fleet), parked: make([]bool, len(fleet))}
	homeless = slices.Clone(homeless)
	slices.SortStableFunc(homeless, func(a, b int) int { return cmp.Compare(fleet[b].Reach(), fleet[a].Reach()) })
	aprons := map[float64]*apron{}
	for _, st := range styles {
		for i := range l.parked {
			l.parked[i] = true
		}
		for _, i := range homeless {
			l.parked[i] = false
		}
		left := homeless
		for _, height := range l.heights(homeless[0]) {
			if aprons[height] == nil {
				aprons[height] = newApron(&l, height, homeless)
			}
			if left = l.park(aprons[height], st, left); len(left) == 0 {
				return len(homeless)
			}
		}
		placed = max(placed, len(homeless)-len(left))
	}
	return placed
}

type layout struct {
	site     *site.Site
	base     geom.Vec
	fleet    []vehicle.Spec
	parked   []bool
	stations []geom.Vec
	sizes    []float64 // m, falling: the reaches that stand for all the fleet's
}

// sizesOf lets the largest of similar vehicles stand for them all, which keeps
// the work in bounds when no two are alike.
func sizesOf(fleet []vehicle.Spec) (sizes []float64) {
	reaches := make([]float64, len(fleet))
	for i := range fleet {
		reaches[i] = fleet[i].Reach()
	}
	slices.Sort(reaches)
	for _, reach := range slices.Backward(reaches) {
		if len(sizes) == 0 || reach < 0.85*sizes[len(sizes)-1] {
			sizes = append(sizes, reach)
		}
	}
	return sizes
}

func (l *layout) sizeOf(i int) float64 {
	for _, size := range slices.Backward(l.sizes) {
		if size >= l.fleet[i].Reach() {
			return size
		}
	}
	return l.sizes[0]
}

// farthest returns how far from the base a vehicle may be parked, in metres.
func (l *layout) farthest(i int) float64 {
	return 1.99 + 6*l.fleet[i].Radius*math.Sqrt(float64(len(l.fleet)))
}

// lane returns the width in which every vehicle of the fleet drives with ease.
func (l *layout) lane() float64 { return 2*(l.sizes[0]+vehicle.Leeway) + comfort }

// heights returns the levels to park on, nearest first: one in the plane; in
// space as many as there is room for above and below the base.
func (l *layout) heights(largest int) []float64 {
	if l.site.Dimensions == 2 {
		return []float64{0}
	}
	size := l.sizeOf(largest)
	first, ok := nearest(l.site, l.base, func(p geom.Vec) bool {
		return l.site.Clear(p, p, l.sizes[0]+2*vehicle.Leeway) && l.site.Clear(l.base, p, 0)
	})
	if !ok {
		return nil
	}
	heights := []float64{first.Z}
	for n, step := 1.0, 2*size+l.lane(); n*step < l.farthest(largest); n++ {
		for _, rise := range []float64{n * step, -n * step} {
			if p := round(first.Add(geom.Vec{Z: rise})); l.site.Clear(first, p, size) {
				heights = append(heights, p.Z)
			}
		}
	}
	return heights
}

// park gives each vehicle the nearest place on an apron that will do, and
// returns those that are left without.
func (l *layout) park(a *apron, st style, vehicles []int) (left []int) {
	a.clear()
	for i := range l.fleet {
		if v := &l.fleet[i]; l.parked[i] {
			// Which way this one leaves is not known, so keep a lane all round it.
			a.stamp(a.toBay, v.Bay, v.Bay, v.Reach())
			a.stamp(a.toKept, v.Bay, v.Bay, v.Reach()+l.lane()-comfort-a.pad)
		}
	}
	for _, p := range l.stations {
		a.keep(p, p, l.sizes[0])
	}
	tried := map[float64]int{} // for each size; a place that would not do is not tried again
	for _, i := range vehicles {
		size, v := l.sizeOf(i), &l.fleet[i]
		places := a.places(size)
		for n := tried[size]; n < len(places) && !l.parked[i]; n++ {
			p := a.point(places[n])
			if p.Dist(l.base) > l.farthest(i) {
				continue
			}
			tried[size] = n + 1
			if l.suits(a, st, places[n], size) && (st.rows || a.connect(places[n], size)) {
				a.stamp(a.toBay, p, p, size)
				v.Bay, l.parked[i] = round(p), true
			}
		}
		if !l.parked[i] {
			left = append(left, i)
		}
	}
	return left
}

// suits reports whether a place has the room that a style asks for. One in rows
// can be driven round, so it closes no way.
func (l *layout) suits(a *apron, st style, place int, size float64) bool {
	toWall, toBay, toKept := vehicle.Leeway, a.pad, 2*a.pad
	if st.lanes {
		toBay = l.lane()
	}
	if st.rows {
		pitch := int(math.Ceil((2*size + l.lane() + 0.001) / a.step))
		if (place%a.side-a.side/2)%pitch != 0 || (place/a.side-a.side/2)%pitch != 0 {
			return false
		}
		toKept = max(toKept, comfort)
		if l.site.Dimensions == 2 {
			toWall = l.lane()
		} else if p := a.point(place); !a.ringed(p, size+l.lane()/2) {
			return false
		}
	}
	return float64(a.toBay[place]) >= size+toBay && float64(a.toKept[place]) >= size+toKept && float64(a.toWall[place]) >= size+toWall &&
		(!st.inSight || a.sees(place))
}
