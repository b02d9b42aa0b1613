package path

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Bound is what the fastest profile must keep to on one piece.
type Bound struct {
	Speed float64 // m/s anywhere on it
	Accel float64 // m/s² along it, either way
	Exit  float64 // m/s at its end, from which all that follows can still be kept
}

// Bounds appends each piece's Bound to dst, for a path that ends at rest.
func Bounds(dst []Bound, v *vehicle.Spec, pieces []Piece) []Bound {
	return BoundsAhead(dst, v, pieces, 0)
}

// BoundsAhead is Bounds for a vehicle that is to be down to each speed limit so many
// seconds before it gets there. One that is steered in ticks would else be late.
func BoundsAhead(dst []Bound, v *vehicle.Spec, pieces []Piece, seconds float64) []Bound {
	first := len(dst)
	for i := range pieces {
		dst = append(dst, boundOf(v, &pieces[i]))
	}
	bounds := dst[first:]
	for i := len(pieces) - 2; i >= 0; i-- {
		if next := &bounds[i+1]; pieces[i].Joins(&pieces[i+1]) {
			bounds[i].Exit = min(bounds[i].Speed, next.At(pieces[i+1].Length))
			if limit := pieces[i+1].Limit; limit > 0 && limit < bounds[i].Speed {
				bounds[i].Exit = min(bounds[i].Exit, max(limit/2, limit-bounds[i].Accel*seconds))
			}
		}
	}
	return dst
}

// At returns the highest speed with so many metres of the piece left.
func (b *Bound) At(left float64) float64 {
	return min(b.Speed, math.Sqrt(b.Exit*b.Exit+2*b.Accel*max(0, left)))
}

func boundOf(v *vehicle.Spec, p *Piece) Bound {
	top := v.MaxSpeed.Along(p.along)
	if p.Limit > 0 {
		top = min(top, p.Limit)
	}
	if !p.Curved() {
		return Bound{Speed: top, Accel: v.Effort() * v.MaxAccel.Along(p.along)}
	}
	whole := v.Effort() * v.MaxAccel.Least()
	speed := min(p.Speed, top, v.MaxSpeed.Along(p.Exit()), math.Sqrt(cornering*whole*p.Radius))
	across := speed * speed / p.Radius
	return Bound{Speed: speed, Accel: math.Sqrt(whole*whole - across*across)}
}

// Timing is when a vehicle that is never held up gets to one piece.
type Timing struct {
	// Need is when the piece must be granted for the vehicle not to brake: when
	// the point at which it could stop gets there.
	Need        float64
	Enter, Exit float64
}

// Start is how a vehicle begins a path.
type Start struct {
	Speed  float64  // m/s along the path
	Facing geom.Vec // the zero vector if it does not matter
}

// Times returns each piece's Timing, in seconds from the start. stay gives the
// seconds spent at piece i if that is a point; it may be nil.
func Times(v *vehicle.Spec, pieces []Piece, start Start, stay func(i int) float64) []Timing {
	bounds := Bounds(make([]Bound, 0, len(pieces)), v, pieces)
	times := make([]Timing, len(pieces))
	turnRate := v.Model().TurnRate()
	now, distance, speed, facing := 0.0, 0.0, start.Speed, start.Facing
	needed, neededAt := 0, 0.0 // the next piece without a Need, and the distance to it
	for i := range pieces {
		p, b := &pieces[i], &bounds[i]
		if speed == 0 && !p.Point() && facing != (geom.Vec{}) {
			now += Angle(facing, p.EntryFacing()) / turnRate
		}
		speed = min(speed, b.At(p.Length))
		exit := min(b.Exit, math.Sqrt(speed*speed+2*b.Accel*p.Length))
		took := ramp(p.Length, speed, exit, b.Speed, b.Accel)
		if !p.Point() {
			facing = p.ExitFacing()
		}

		brake := 2 * v.Effort() * v.MaxAccel.Along(facing)
		from, to := distance+speed*speed/brake, distance+p.Length+exit*exit/brake
		for ; needed < len(pieces) && (needed <= i || neededAt < to-1e-6 && bounds[needed-1].Exit > 0); needed++ {
			share := max(0, min(1, (neededAt-from)/max(to-from, 1e-9)))
			if speed == 0 {
				share = math.Sqrt(share)
			}
			times[needed].Need = now + share*took
			neededAt += pieces[needed].Length
		}

		if p.Ride > 0 {
			took = p.Ride
		} else if p.Point() && stay != nil {
			took = stay(i)
		}
		times[i].Enter, times[i].Exit = now, now+took
		now, distance, speed = now+took, distance+p.Length, exit
	}
	return times
}

// Duration returns the seconds that a path takes from rest to rest.
func Duration(v *vehicle.Spec, pieces []Piece) float64 {
	if len(pieces) == 0 {
		return 0
	}
	return Times(v, pieces, Start{}, nil)[len(pieces)-1].Exit
}

// ramp returns the least time for a length, between given speeds at its ends.
func ramp(length, entry, exit, top, accel float64) float64 {
	if length <= 0 {
		return 0
	}
	peak := min(top, math.Sqrt(accel*length+(entry*entry+exit*exit)/2))
	cruise := length - (2*peak*peak-entry*entry-exit*exit)/(2*accel)
	return (2*peak-entry-exit)/accel + max(0, cruise)/peak
}

// Cruise returns the seconds from a to b at top speed all the way.
func Cruise(v *vehicle.Spec, a, b geom.Vec) float64 { return v.MaxSpeed.Use(b.Sub(a)) }

// RestToRest returns the seconds for a way that takes so long at top speed,
// when it starts and ends at rest in the given direction.
func RestToRest(v *vehicle.Spec, cruise float64, direction geom.Vec) float64 {
	top := v.MaxSpeed.Along(direction)
	return ramp(cruise*top, 0, 0, top, v.Effort()*v.MaxAccel.Along(direction))
}

// Split cuts the lines of a path into equal pieces no longer than step.
func Split(pieces []Piece, step float64) []Piece { return AppendSplit(nil, pieces, step) }

// AppendSplit appends the pieces that Split returns.
func AppendSplit(out, pieces []Piece, step float64) []Piece {
	count := len(pieces)
	for i := range pieces {
		if p := &pieces[i]; !p.Curved() && p.Length > step {
			count += int(p.Length / step)
		}
	}
	out = slices.Grow(out, count)
	for _, p := range pieces {
		if p.Curved() || p.Length <= step {
			out = append(out, p)
			continue
		}
		parts, from := math.Ceil(p.Length/step), p.From
		for part := 1.0; part < parts; part++ {
			to := p.From.Lerp(p.To, part/parts)
			out, from = append(out, p.Part(from, to)), to
		}
		out = append(out, p.Part(from, p.To))
	}
	return out
}

// Tug returns the seconds that a vehicle needs to get its centre out of a point
// to rest at, and so to be seen to have left it.
func Tug(v *vehicle.Spec) float64 { return math.Sqrt(2 * v.Tracking / v.MaxAccel.Least()) }
