package solver

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
)

// maxStandingBy takes the place of maxRoaming where idle vehicles wait away from their bays.
const maxStandingBy = 128

// standbyDriveShare is what a second of driving to a standby place counts, beside
// a second that it saves the next order.
const standbyDriveShare = 0.3

// standbys chooses where each vehicle waits once its route ends, while orders keep coming.
//
// For the least lead time, the vehicles that are about to be idle share out the
// stations of the recent orders, and each waits amid its share. A vehicle keeps
// its place until it gets a task. All others stay where their last task ends.
func (p *scheduled) standbys(routes [][]StopVisit) []*geom.Vec {
	standbys := make([]*geom.Vec, len(routes))
	if len(p.snapshot.Demand) == 0 {
		return standbys
	}
	var settled, arriving []int
	for _, v := range p.vehicles {
		state, route := &p.snapshot.Vehicles[v], routes[v]
		if len(route) == 0 {
			standbys[v] = state.Standby
		} else {
			standbys[v] = new(p.snapshot.Tasks[route[len(route)-1].Task].End())
		}
		switch {
		case state.Energy.Stop != nil || state.Energy.Reluctance > 0: // it waits at a charger
			standbys[v] = nil
		case len(route) == 0 && state.Standby != nil:
			settled = append(settled, v)
		case len(route) == 0 || route[0].Task == route[len(route)-1].Task:
			arriving = append(arriving, v)
		}
	}
	if p.Objective != task.LeadTime || len(arriving) == 0 {
		return standbys
	}
	d := demand{share: max(1, len(p.snapshot.Demand)/(len(settled)+len(arriving))), travel: p.travel}
	for _, station := range p.snapshot.Demand {
		d.all = append(d.all, p.travel.places[station])
	}
	for _, v := range settled {
		d.claim(v, *standbys[v])
	}
	for _, v := range arriving {
		from := p.config.Vehicles[v].Bay
		if standbys[v] != nil {
			from = *standbys[v]
		}
		if best, found := d.bestPlace(v, from); found {
			standbys[v] = &best
			d.claim(v, best)
		}
	}
	return standbys
}

// demand is the first stations of the recent orders, as vehicles share them out.
type demand struct {
	all, unclaimed []int // places
	share          int   // of each vehicle
	travel         *travelTable
}

// timesFrom returns the seconds from a point to each unclaimed station. Once all
// are claimed, they are shared out again.
func (d *demand) timesFrom(v int, from geom.Vec) []float64 {
	if len(d.unclaimed) < d.share {
		d.unclaimed = slices.Clone(d.all)
	}
	times := make([]float64, len(d.unclaimed))
	m, start := d.travel.matrix(v), d.travel.places[from]
	for i, to := range d.unclaimed {
		times[i] = m.At(start, to)
	}
	return times
}

// claim gives a vehicle its share of the stations: those nearest to where it waits.
func (d *demand) claim(v int, at geom.Vec) {
	times := d.timesFrom(v, at)
	for range d.share {
		nearest := slices.Index(times, slices.Min(times))
		times = slices.Delete(times, nearest, nearest+1)
		d.unclaimed = slices.Delete(d.unclaimed, nearest, nearest+1)
	}
}

// bestPlace returns the station from which a vehicle would get to its share soonest.
func (d *demand) bestPlace(v int, from geom.Vec) (best geom.Vec, found bool) {
	least := math.Inf(1)
	for i, place := range d.all {
		if tried := slices.Contains(d.all[:i], place); tried || !d.travel.reaches(v, place) {
			continue
		}
		candidate := d.travel.points[place-d.travel.roaming]
		times := d.timesFrom(v, candidate)
		slices.Sort(times)
		cost := standbyDriveShare * d.travel.between(v, from, candidate)
		for _, time := range times[:d.share] {
			cost += time / float64(d.share)
		}
		if cost < least {
			best, least, found = candidate, cost, true
		}
	}
	return best, found
}

// between returns a vehicle's seconds from one covered point to another.
func (t *travelTable) between(vehicle int, from, to geom.Vec) float64 {
	return t.matrix(vehicle).At(t.places[from], t.places[to])
}
