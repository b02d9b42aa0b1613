package bays

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// window is the part of an apron around one place, as a vehicle of one size
// would find it with a bay there.
type window struct {
	corner, side int     // the apron's number for its first point; points
	part         []int32 // for each point, which connected part it is in; 0 if not free
	through      []bool  // for each part, whether it leads anywhere that matters
}

// connect reports whether a bay at a place leaves every way open to vehicles of
// every size, and has a way out itself. If so it keeps that way free.
//
// It looks only nearby: what is connected there is connected anyway, and a way
// round that lies further off would be a detour.
func (a *apron) connect(place int, size float64) bool {
	var own window
	for _, passer := range a.layout.sizes {
		before, after := a.window(place, size, passer, false), a.window(place, size, passer, true)
		heir := make([]int32, len(before.through))
		for i, part := range after.part {
			if was := before.part[i]; after.through[part] {
				if heir[was] != 0 && heir[was] != part {
					return false
				}
				heir[was] = part
			}
		}
		if passer == size {
			own = after
		}
	}
	bay := a.point(place)
	var exit geom.Vec
	best := math.Inf(1)
	for i := range 16 {
		end := a.index(bay.Plus(2*size+a.pad+a.step, geom.Facing(float64(i)*math.Pi/8)))
		offset := end - own.corner
		// An exit into a lane that is kept already takes the least room.
		if cost := float64(a.toKept[end]); cost < best && own.through[own.part[offset/a.side*own.side+offset%a.side]] && a.open(bay, a.point(end), size) {
			exit, best = a.point(end), cost
		}
	}
	if math.IsInf(best, 1) {
		return false
	}
	a.keep(bay, exit, size)
	return true
}

// open reports whether a vehicle can drive straight from p to q.
func (a *apron) open(p, q geom.Vec, size float64) bool {
	for t := 0.0; t <= 1; t += a.step / 2 / p.Dist(q) {
		if float64(a.toBay[a.index(p.Lerp(q, t))]) < size+a.pad {
			return false
		}
	}
	return a.layout.site.Clear(p, q, size+vehicle.Leeway)
}

// window finds the connected parts around a place, with or without a bay of
// some size there. Walls count as a little thinner than they are, so that no
// narrow door slips between the points, and bays as that much wider.
func (a *apron) window(place int, size, passer float64, parked bool) window {
	half := int((size + 3*passer + 2*a.pad) / a.step)
	column, row := place%a.side, place/a.side
	half = min(half, column, row, a.side-1-column, a.side-1-row)
	w := window{corner: place - half*a.side - half, side: 2*half + 1, through: []bool{false}}
	w.part = make([]int32, w.side*w.side)
	const unseen = -1
	wall, bay, own := float32(passer-0.71*a.step+vehicle.Leeway), float32(passer+a.pad), (size+passer+a.pad)/a.step
	for y := range w.side {
		for x := range w.side {
			i, dx, dy := w.corner+y*a.side+x, x-half, y-half
			if a.toWall[i] >= wall && a.toBay[i] >= bay && !(parked && float64(dx*dx+dy*dy) < own*own) {
				w.part[y*w.side+x] = unseen
			}
		}
	}
	pocket := int(passer * passer / (a.step * a.step)) // points; a part this small is no loss
	var queue []int
	for first := range w.part {
		if w.part[first] != unseen {
			continue
		}
		part, through := int32(len(w.through)), false
		w.part[first], queue = part, append(queue[:0], first)
		for n := 0; n < len(queue); n++ {
			x, y := queue[n]%w.side, queue[n]/w.side
			through = through || n > pocket || a.needed[w.corner+y*a.side+x]
			for _, next := range [...][2]int{{x + 1, y}, {x - 1, y}, {x, y + 1}, {x, y - 1}} {
				if min(next[0], next[1]) < 0 || max(next[0], next[1]) == w.side {
					through = true
				} else if j := next[1]*w.side + next[0]; w.part[j] == unseen {
					w.part[j], queue = part, append(queue, j)
				}
			}
		}
		w.through = append(w.through, through)
	}
	return w
}
