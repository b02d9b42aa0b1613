package sim

import (
	"encoding/json"
	"fmt"
	"math"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
)

// firstLayoutSeed is where the seeds of cases with lanes, zones and footprints begin.
const firstLayoutSeed = 1_000_000

// layoutCase draws a whole run on a site with lanes, zones or both.
func layoutCase(seed uint64) *fleetCase {
	g := newGenerator(seed, 1)
	for {
		text, size := g.layout(seed%4 != 0)
		if s, err := scenario.Parse("random.json", text); err == nil {
			return g.seededCaseOn(s, size, seed)
		}
	}
}

// drawnSite is a site while it is drawn.
type drawnSite struct {
	places, lanes, zones, obstacles, vehicles []object
}

func (g generator) layout(withLanes bool) (text []byte, size []float64) {
	var d drawnSite
	tick, lag := pick(g, 0.1, 0.1, 0.1, 0.05, 0.2), 0.0
	if g.chance(0.2) {
		lag = tick * float64(1+g.IntN(2))
	}
	size = []float64{g.between(12, 20), g.between(9, 14)}
	if withLanes {
		size = g.network(&d, lag)
	}
	if !withLanes || g.chance(0.3) {
		for range 2 + g.IntN(3) {
			v := g.vehicle(fmt.Sprint("v", len(d.vehicles)), size, 0.35, lag)
			v["bay"] = g.point(size)
			d.vehicles = append(d.vehicles, v)
		}
	}
	if !withLanes || g.chance(0.4) {
		for range 1 + g.IntN(4) {
			d.zones = append(d.zones, g.zone(fmt.Sprint("z", len(d.zones)), size, len(d.vehicles)))
		}
	}
	site := object{"size": size}
	for key, list := range map[string][]object{"places": d.places, "lanes": d.lanes, "zones": d.zones, "obstacles": d.obstacles} {
		if len(list) > 0 {
			site[key] = list
		}
	}
	return must(json.Marshal(object{"tick": tick, "vehicles": d.vehicles, "site": site, "simulation": object{"lag": lag}})), size
}

func (g generator) zone(id string, size []float64, fleet int) object {
	p := g.point(size)
	z := pick(g, box(p[0], p[1], p[0]+g.between(1, 6), p[1]+g.between(1, 6)), object{"circle": p, "radius": g.between(1, 3)})
	z["id"] = id
	for range 1 + g.IntN(2) {
		switch g.IntN(4) {
		case 0:
			z["max_speed"] = g.between(0.2, 0.8)
		case 1:
			z["direction"] = pick(g, 0, math.Pi/2, g.between(-3, 3))
		case 2:
			z["capacity"] = pick(g, 1, 1, 2)
		default:
			z["vehicles"] = []string{fmt.Sprint("v", g.IntN(fleet))}
		}
	}
	return z
}

// network draws a grid of lanes with a ring round it, spurs above and below, and
// guided vehicles with their bays on the spurs. It returns the size of the floor.
func (g generator) network(d *drawnSite, lag float64) (size []float64) {
	const border, spur = 6.5, 4 // m
	columns, rows, pitch := 2+g.IntN(3), 1+g.IntN(3), g.between(4, 7)
	trucks, corridor := g.chance(0.35), pick(g, 0, 0.3, 0.6)
	name := func(column, row int) string { return fmt.Sprintf("p%d-%d", column, row) }
	at := func(column, row int) []float64 {
		return []float64{border + pitch*float64(column), border + pitch*float64(row)}
	}
	lane := func(from, to string) object {
		l := object{"from": from, "to": to, "corridor": corridor}
		if g.chance(0.2) {
			l["max_speed"] = g.between(0.3, 1)
		}
		d.lanes = append(d.lanes, l)
		return l
	}
	oneWayRing := rows > 1 && g.chance(0.6)
	// link joins two neighbours. On the ring, clockwise says which way a one-way lane leads.
	link := func(c0, r0, c1, r1 int, onRing, clockwise bool) {
		if !onRing && g.chance(0.3) {
			return
		}
		if onRing && !clockwise || !onRing && g.chance(0.5) {
			c0, r0, c1, r1 = c1, r1, c0, r0
		}
		l := lane(name(c0, r0), name(c1, r1))
		l["two_way"] = onRing && !oneWayRing || g.chance(0.2)
		if p, q := at(c0, r0), at(c1, r1); g.chance(0.25) {
			l["via"] = [][]float64{{(p[0]+q[0])/2 + g.between(-0.8, 0.8), (p[1]+q[1])/2 + g.between(-0.8, 0.8)}}
		}
		if !onRing && g.chance(0.2) {
			l["vehicles"] = []string{"v0"}
		}
	}
	var ends []object
	for column := range columns {
		for row := range rows {
			d.places = append(d.places, object{"id": name(column, row), "at": at(column, row)})
			if column > 0 {
				link(column-1, row, column, row, row == 0 || row == rows-1, row > 0)
			}
			if row > 0 {
				link(column, row-1, column, row, column == 0 || column == columns-1, column == 0)
			}
		}
		for side, row := range []int{0, rows - 1} {
			up, id, p := float64(2*side-1), fmt.Sprintf("spur%d-%d", column, side), at(column, row)
			ends = append(ends, object{"bay": id, "heading": up * math.Pi / 2})
			d.places = append(d.places, object{"id": id, "at": []float64{p[0], p[1] + up*spur}})
			if !trucks && g.chance(0.7) {
				lane(name(column, row), id)["two_way"] = true
				continue
			}
			lane(name(column, row), id)
			lane(id, name(column, row))["reverse"] = true
			if near, far := p[1]+up*2.2, p[1]+up*(border-0.1); trucks && g.chance(0.7) { // an aisle too narrow to turn in
				d.obstacles = append(d.obstacles, box(p[0]-1.2, min(near, far), p[0]-0.6, max(near, far)), box(p[0]+0.6, min(near, far), p[0]+1.2, max(near, far)))
			}
		}
	}
	for _, i := range g.Perm(len(ends))[:2+g.IntN(min(4, len(ends)-2))] {
		v := ends[i]
		v["id"], v["guided"], v["lag"] = fmt.Sprint("v", len(d.vehicles)), true, lag
		v["max_speed"], v["max_accel"] = g.between(0.8, 2), g.between(0.5, 1.5)
		if trucks {
			front, rear, side := g.between(0.6, 1.1), -g.between(0.2, 0.6), g.between(0.25, 0.42)
			v["footprint"] = [][]float64{{front, side}, {rear, side}, {rear, -side}, {front, -side}}
		} else {
			v["radius"] = g.between(0.25, 0.5)
		}
		if trucks || g.chance(0.6) {
			v["drive"], v["max_turn_rate"] = "differential", g.between(0.7, 2.5)
		}
		d.vehicles = append(d.vehicles, v)
	}
	return []float64{2*border + pitch*float64(columns-1), 2*border + pitch*float64(rows-1)}
}
