package vdatest

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
)

// place returns where a node is, or a place that is nowhere for the zero node.
func (n node) place() geom.Vec {
	if n.ID == nil {
		return geom.Vec{X: math.NaN()}
	}
	return n.at()
}

// held reports whether something on the vehicle keeps it from driving and working.
func (v *Vehicle) held() bool {
	return v.Paused || v.EStop != "NONE" || v.FieldViolation || v.Fatal != "" || v.Jammed || v.Lost || v.Critical != "" || v.Mode == intervened
}

// way returns the points that the vehicle is to drive through before it stops,
// and the speed limit on the way to each.
func (v *Vehicle) way() (points []geom.Vec, limits []float64) {
	top := v.Spec.MaxSpeed.Least()
	stops := v.cancel != nil && v.StopsOnNodes
	if v.rolling && (v.blocked() || len(v.Base()) == 0 || stops) {
		return []geom.Vec{v.last.at()}, []float64{top}
	}
	if v.blocked() || stops && v.Position == v.last.place() {
		return nil, nil
	}
	for i, at := range v.Base() {
		limit := top
		if e := v.edges[i]; e.MaxSpeed != nil {
			limit = min(top, *e.MaxSpeed)
		}
		bends := v.bends
		if i > 0 {
			bends = v.bendsOf(v.nodes[i-1], v.edges[i])
		}
		for _, bend := range bends {
			points, limits = append(points, bend), append(limits, limit)
		}
		if points, limits = append(points, at), append(limits, limit); len(v.nodes[i].Actions) > 0 || stops || v.Client == InOrbit {
			break
		}
	}
	return points, limits
}

// allowed returns the speed from which the vehicle can keep to all that lies ahead.
func (v *Vehicle) allowed(points []geom.Vec, limits []float64) float64 {
	const sharp, crawl = 0.5, 0.1 // rad, m/s
	accel := v.Spec.MaxAccel.Least()
	speed, from, distance := limits[0], v.Position, 0.0
	for i, at := range points {
		there := 0.0
		if i+1 < len(points) {
			if there = limits[i+1]; path.Angle(at.Sub(from).Unit(), points[i+1].Sub(at).Unit()) > sharp {
				there = crawl
			}
		}
		distance, from = distance+from.Dist(at), at
		speed = min(speed, math.Sqrt(there*there+2*accel*distance))
	}
	return speed
}

// drive moves the vehicle on by a tick, in slices short enough to meet each node.
func (v *Vehicle) drive() {
	const slice = 0.005 // s
	for left := v.Tick; left > 1e-9; left -= slice {
		v.traverse()
		points, limits := v.way()
		if len(points) == 0 {
			v.Velocity = geom.Vec{}
			return
		}
		speed, change := v.Velocity.Len(), v.Spec.MaxAccel.Least()*slice
		if v.held() || v.cancel != nil && !v.StopsOnNodes {
			speed = max(0, speed-change)
		} else {
			speed = min(speed+change, max(v.allowed(points, limits), change))
		}
		direction := points[0].Sub(v.Position).Unit()
		switch v.Velocity = direction.Scale(speed); {
		case speed == 0:
			return
		case speed*slice < v.Position.Dist(points[0]):
			v.Position, v.Heading = v.Position.Plus(slice, v.Velocity), direction.Heading()
			if e := v.edges; !v.rolling && len(e) > 0 && e[0].Orientation != nil {
				v.Heading = math.Remainder(v.Heading+*e[0].Orientation, 2*math.Pi)
			}
		case len(v.bends) > 0 && points[0] == v.bends[0]:
			v.Position, v.bends = v.bends[0], v.bends[1:]
		case v.rolling && points[0] == v.last.at():
			v.Position, v.Velocity, v.rolling = points[0], geom.Vec{}, false
			v.face()
		default:
			v.Position = points[0]
		}
	}
}

// traverse is 6.10.2: a node counts as passed from anywhere within its deviation.
func (v *Vehicle) traverse() {
	defer v.enterEdge()
	v.rolling = v.rolling && v.Position.Dist(v.last.at()) <= v.deviation(v.last)
	if len(v.nodes) == 0 || v.blocked() || v.cancel != nil && v.StopsOnNodes && (v.rolling || v.Position == v.last.place()) {
		return
	}
	n := v.nodes[0]
	if !*n.Released || v.Position.Dist(n.at()) > v.deviation(n) {
		return
	}
	v.last, v.rolling, v.nodes, v.edges = n, !v.StopsShort && v.Position != n.at(), v.nodes[1:], v.edges[1:]
	for _, a := range v.actions {
		a.triggered = a.triggered || !a.instant && a.node == *n.Sequence
	}
	if !v.rolling {
		v.face()
	}
}

func (v *Vehicle) face() {
	if theta := v.last.Position.Theta; theta != nil {
		v.Heading = *theta
	}
}
