package path

import (
	"math"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// cornering is the share of the planned acceleration that an arc may take; the
// rest lets the vehicle change its speed there.
const cornering = 0.88

// Free reports whether a vehicle's region may cover a core. The core lies near
// the corner with the given index in the polyline that is being worked on.
type Free func(core geom.Core, corner int) bool

// Round turns a polyline into a path. Each corner becomes the arc that loses
// the least time among those that are free; where none is, it stays sharp.
// The vehicle starts at the given speed and ends at rest.
func Round(v *vehicle.Spec, points []geom.Vec, speed float64, free Free) []Piece {
	var pieces []Piece
	at := points[0]
	lineTo := func(to geom.Vec) {
		if at.Dist(to) > 1e-7 {
			pieces, at = append(pieces, Line(at, to)), to
		}
	}
	for i := 1; i+1 < len(points); i++ {
		c := cornerAt(v, points, i, speed)
		best := c.fit(free, math.Inf(1))
		if best.radius == 0 {
			lineTo(points[i])
			continue
		}
		c.eachArc(best, func(arc Piece) bool {
			lineTo(arc.From)
			arc.From = at
			pieces, at = append(pieces, arc), arc.To
			return true
		})
	}
	lineTo(points[len(points)-1])
	if len(pieces) > 0 {
		pieces[len(pieces)-1].To = points[len(points)-1]
	}
	return pieces
}

// corner is one bend of a polyline.
type corner struct {
	*vehicle.Spec
	index       int
	at, in, out geom.Vec
	angle       float64
	tangent     float64 // m of each side that an arc takes for each metre of its radius
	room        float64 // m of each side that its arc may take
	top         float64 // m/s that the vehicle would have there without the bend
}

// rounding is one way to take a corner; with no radius, by stopping.
type rounding struct{ radius, speed, loss float64 }

func cornerAt(v *vehicle.Spec, points []geom.Vec, i int, speed float64) corner {
	c := corner{Spec: v, index: i, at: points[i], angle: bend(points, i)}
	c.in, c.out = c.at.Sub(points[i-1]).Unit(), points[i+1].Sub(c.at).Unit()
	c.tangent = math.Tan(c.angle / 2)
	// Two corners share the line between them so that their radii can be equal.
	side := func(other int) float64 {
		mine, theirs := math.Tan(min(c.angle, 3)/2), math.Tan(min(bend(points, other), 3)/2)
		return 0.999 * c.at.Dist(points[other]) * mine / (mine + theirs + 1e-12)
	}
	c.room = min(side(i-1), side(i+1))

	var before, after float64
	for k := range len(points) - 1 {
		if k < i {
			before += points[k].Dist(points[k+1])
		} else {
			after += points[k].Dist(points[k+1])
		}
	}
	accel := v.MaxAccel.Most()
	c.top = min(max(v.MaxSpeed.Along(c.in), v.MaxSpeed.Along(c.out)),
		math.Sqrt(speed*speed+2*accel*before), math.Sqrt(2*accel*after))
	return c
}

// bend returns the angle by which a polyline turns at a point; 0 at its ends.
func bend(points []geom.Vec, i int) float64 {
	if i == 0 || i == len(points)-1 {
		return 0
	}
	return Angle(points[i].Sub(points[i-1]).Unit(), points[i+1].Sub(points[i]).Unit())
}

// fit tries ever tighter and slower arcs, until no tighter one can be better.
// It tries none that loses more seconds than most.
func (c *corner) fit(free Free, most float64) rounding {
	const crawl = 0.08 // the share of the top speed below which a stop is as good
	best := c.sharp()
	for fastest := range c.fastestArcs {
		radius, speed := fastest.radius, fastest.speed
		if fastest.loss >= best.loss {
			break
		}
		if fastest.loss > most {
			continue
		}
		if !c.eachArc(rounding{radius: radius}, func(arc Piece) bool { return free(arc.Core, c.index) }) {
			continue
		}
		for ; speed > crawl*c.top; speed *= 0.8 {
			try := rounding{radius, speed, c.loss(radius, speed)}
			if try.loss >= best.loss || try.loss > most {
				break
			}
			if c.eachArc(try, func(arc Piece) bool { return free(arc.Core, c.index) }) {
				best = try
			}
		}
	}
	return best
}

// A corner is no bend at all below straight, and too sharp for an arc above reversal. Both are in rad.
const straight, reversal = 2e-3, 2.8

func (c *corner) turnRate() float64 { return 0.9 * c.Model().TurnRate() }

// sharp is the way to take the corner without an arc.
func (c *corner) sharp() rounding {
	if c.angle < straight {
		return rounding{}
	}
	return rounding{loss: c.loss(0, 0) + c.angle/c.turnRate()}
}

// fastestArcs yields ever tighter arcs, each at the most speed that it allows.
func (c *corner) fastestArcs(yield func(rounding) bool) {
	if c.angle < straight || c.angle > reversal {
		return
	}
	across, turnRate := cornering*c.Effort()*c.MaxAccel.Least(), c.turnRate()
	widest := min(c.room/c.tangent, 1.5*max(c.top*c.top/across, c.top/turnRate))
	for radius := widest; radius > 0.02; radius *= 0.7 {
		speed := min(c.top, math.Sqrt(across*radius), turnRate*radius)
		if !yield(rounding{radius, speed, c.loss(radius, speed)}) {
			return
		}
	}
}

// leastLoss returns what fit loses where all is free.
func (c *corner) leastLoss() float64 {
	least := c.sharp().loss
	for arc := range c.fastestArcs {
		if arc.loss >= least {
			break
		}
		least = arc.loss
	}
	return least
}

// loss returns the seconds that an arc costs against going through the sharp
// corner at top speed. A wide arc gains time, being shorter.
func (c *corner) loss(radius, speed float64) float64 {
	slower := c.top - speed
	loss := slower*slower/(c.Effort()*c.MaxAccel.Least()*c.top) - 2*radius*c.tangent/c.top
	if radius > 0 {
		loss += radius * c.angle / speed
	}
	return loss
}

// eachArc visits the pieces of a rounding in order, for as long as visit
// agrees. They are short enough for their cores to stay slim.
func (c *corner) eachArc(r rounding, visit func(Piece) bool) bool {
	runoff := r.speed*r.speed/(2*c.Effort()*c.MaxAccel.Least()) + r.speed*c.Lag
	const widestPart = 0.4 // rad
	bulge := math.Sqrt(0.4 * c.Reach() / r.radius)
	parts := math.Ceil(c.angle / min(widestPart, bulge, 1.5*c.Reach()/(runoff+1e-9)))
	part := c.angle / parts
	tangent := r.radius * math.Tan(part/2)
	// The stops from an arc end on a circle. A core's far side must not cut it.
	cos := math.Cos(part / 2)
	runoff = math.Sqrt((r.radius*r.radius+runoff*runoff)/(cos*cos) - r.radius*r.radius)

	inward := c.out.Plus(-c.out.Dot(c.in), c.in).Unit()
	from, entry := c.at.Plus(-r.radius*c.tangent, c.in), c.in
	for k := 1.0; k <= parts; k++ {
		sin, cos := math.Sincos(k * part)
		exit := c.in.Scale(cos).Plus(sin, inward)
		via := from.Plus(tangent, entry)
		to := via.Plus(tangent, exit)
		arc := Piece{From: from, To: to, Via: via, Length: r.radius * part, Radius: r.radius, Speed: r.speed,
			Core:  geom.Core{A: from, B: from.Plus(runoff, entry), C: to.Plus(runoff, exit)},
			along: entry, inward: exit.Plus(-exit.Dot(entry), entry).Unit()}
		if r.speed == 0 {
			arc.Core = geom.Core{A: from, B: to, C: to}
		}
		if !visit(arc) {
			return false
		}
		from, entry = to, exit
	}
	return true
}
