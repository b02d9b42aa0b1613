package drivetest

import (
	"fmt"
	"math"

	"github.com/takt-fleet/takt/fleet/control"
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// A drive that follows paths is sent on trips in place of moves. It chooses its own
// speeds, so a trip ends when it has come to rest, and not after a set time.

// The checks that only such a drive has.
const (
	Tracking = "tracking"
	Arrival  = "arrival"
	Stopping = "stopping"
)

const (
	slowly      = 0.2 // m/s
	longestTrip = 60  // s
	// A trip is over once the vehicle has been still for so many seconds: at its goal, or elsewhere.
	stillAtGoal, stillElsewhere = 0.6, 3
	// headingTolerance is what the controller asks of such a drive, in radians.
	headingTolerance = 0.04
)

// trip is the part of a move that only a drive which follows paths has.
type trip struct {
	piece   *path.Piece // nil for a turn on the spot
	heading float64     // to turn to
	id      int64

	// After breakAfter metres, if that is not 0, the commands have no path or, for a silent move, cease.
	breakAfter float64
	broken     *sample // the odometry at that moment
	overran    bool    // it was still moving when it should have stood
}

// planTrips lists the trips: slowly out, back with two breaks, and round a bend and back at full speed.
func (t *Test) planTrips() []func() *move {
	home, ahead := t.first.Position, geom.Facing(t.first.Heading)
	out := home.Plus(t.reach(), ahead)
	back := func(name string, breakAfter float64, silent bool, judge func(*move)) func() *move {
		return func() *move {
			m := t.line(name, out, home, judge)
			m.trip.breakAfter, m.silent = breakAfter, silent
			return m
		}
	}
	radius := t.reach() / math.Sqrt2
	corner := home.Plus(radius, ahead)
	beyond := corner.Plus(radius, geom.Facing(t.first.Heading+math.Pi/2))
	script := []func() *move{
		func() *move { return t.line("slowly ahead", home, out, t.judgeTrip) },
		back("on the way back", t.reach()/10, true, t.judgeBreak),
		back("on the way back", t.reach()/10, false, t.judgeBreak),
		back("slowly back", 0, false, t.judgeTrip),
		func() *move { return t.bend("round a bend", home, corner, beyond) },
		func() *move { return t.bend("back round the bend", beyond, corner, home) },
	}
	if t.spec.Drive != vehicle.Differential {
		return script
	}
	return append(script, func() *move {
		return &move{name: "turning", trip: &trip{heading: t.first.Heading, id: t.seq}, judges: []func(*move){t.judgeHeading}}
	})
}

func (t *Test) line(name string, from, to geom.Vec, judge func(*move)) *move {
	piece := path.Line(from, to)
	if t.latest.Features.Has(messages.FeatureLimits) {
		piece.Limit = min(slowly, t.reach()/4, t.spec.MaxSpeed.Least())
	}
	return &move{name: name, trip: &trip{piece: &piece, id: t.seq}, judges: []func(*move){judge}}
}

func (t *Test) bend(name string, from, via, to geom.Vec) *move {
	piece := path.Arc(from, via, to)
	const grip = 0.5 // the share of max_accel that cornering takes
	piece.Speed = min(t.spec.MaxSpeed.Least(), math.Sqrt(grip*t.spec.MaxAccel.Least()*piece.Radius), t.spec.Model().TurnRate()*piece.Radius)
	piece.Core = geom.CoreOf(from, from.Lerp(via, 2), to)
	return &move{name: name, trip: &trip{piece: &piece, id: t.seq}, judges: []func(*move){t.judgeTrip}}
}

// lead returns the path that answers the latest odometry, and whether a command is due at all.
func (t *Test) lead(m *move) (_ *messages.Path, speak bool) {
	trip, now := m.trip, m.last()
	if trip.breakAfter > 0 && trip.broken == nil && now.Position.Dist(m.samples[0].Position) > trip.breakAfter+2*t.noise {
		trip.broken = &now
	}
	trip.overran = trip.overran || trip.broken != nil && now.time > t.standBy(m) && now.Velocity.Len() > control.Still
	switch {
	case m.trouble != "":
	case now.Position.Dist(t.first.Position) > t.Room:
		m.trouble, m.stopped = "it left its room", now.heard
	case m.elapsed() > longestTrip:
		m.trouble, m.stopped = "it took more than a minute", now.heard
	}
	switch {
	case m.trouble != "" || trip.overran:
		return nil, true
	case trip.broken != nil:
		return nil, !m.silent
	case trip.piece == nil:
		return &messages.Path{ID: trip.id, Heading: &trip.heading}, true
	}
	return &messages.Path{ID: trip.id, Pieces: []messages.Piece{messages.PieceOf(trip.piece)}}, true
}

// standBy is when a drive whose trip was broken off must stand, with time to spare.
func (t *Test) standBy(m *move) float64 {
	at := m.trip.broken
	goesOn := t.spec.Lag
	if m.silent {
		goesOn += t.hold()
	}
	return at.time + 2*goesOn + 1.25*at.Velocity.Len()/t.spec.MaxAccel.Least() + 3*t.tick
}

// tripOver reports whether the vehicle has come to rest for good, or has had ample time to.
func (t *Test) tripOver(m *move) bool {
	const ample = 5 // s
	trip := m.trip
	switch {
	case m.trouble != "":
		return m.still(stillAtGoal) || m.last().heard > m.stopped+ample
	case trip.broken != nil:
		return m.last().time > t.standBy(m) && m.still(stillAtGoal)
	case trip.piece != nil && m.last().Position.Dist(trip.piece.To) < t.arrivalRadius():
		return m.still(stillAtGoal)
	}
	return m.still(stillElsewhere + t.spec.Lag)
}

// still reports whether the vehicle has neither driven nor turned for the last so many seconds of the move.
func (m *move) still(seconds float64) bool {
	const unturned = 0.01 // rad
	now := m.last()
	for i := len(m.samples) - 1; i >= 0; i-- {
		s := m.samples[i]
		if s.Velocity.Len() > control.Still || math.Abs(s.Heading-now.Heading) > unturned {
			return false
		}
		if s.time <= now.time-seconds {
			return true
		}
	}
	return false
}

// arrivalRadius is how near to the end of a path the controller counts a vehicle as there, give or take the noise.
func (t *Test) arrivalRadius() float64 { return 0.7*min(t.spec.Tracking, t.spec.Tolerance) + t.noise }

// judgeTrip looks at how the vehicle kept to its path, its speeds and its end.
func (t *Test) judgeTrip(m *move) {
	piece := m.trip.piece
	var strayed, fastest float64
	for _, s := range m.samples {
		nearest, _ := piece.At(max(0, min(piece.Length, piece.Project(s.Position))))
		strayed, fastest = max(strayed, nearest.Dist(s.Position)-t.noise), max(fastest, s.Velocity.Len())
	}
	off := m.last().Position.Dist(piece.To)
	if m.last().Position.Dist(m.samples[0].Position) <= 2*t.noise+piece.Length/100 && m.trouble == "" {
		t.find(Arrival, false, "are the motors on, and does the driver follow a path until since + hold?", "%s: it did not set off", m.name)
		return
	}
	mend := fmt.Sprintf("tune its navigation, or set tracking: %.2f", math.Ceil(120*strayed)/100)
	if !t.find(Tracking, strayed <= t.spec.Tracking, mend, "%s: it strayed by %.3f m, and tracking is %g", m.name, strayed, t.spec.Tracking) || m.trouble != "" {
		return
	}
	mend = fmt.Sprintf("lower its own goal tolerance, or raise both tracking and tolerance to %.2f", math.Ceil(200*off)/100)
	t.find(Arrival, off < t.arrivalRadius(), mend, "%s: it stopped %.3f m from the end, of %.3f m allowed", m.name, off, t.arrivalRadius())
	allowed := t.spec.MaxSpeed.Most()
	for _, limit := range []float64{piece.Limit, piece.Speed} {
		if limit > 0 {
			allowed = min(allowed, limit)
		}
	}
	t.find(Limits, fastest <= (1+share)*allowed, "it must keep to max_speed, and to each piece's limit and speed", "%s: it reached %.2f m/s, of %.2f allowed", m.name, fastest, allowed)
}

// judgeBreak looks at how the vehicle stopped when it had no path any more.
func (t *Test) judgeBreak(m *move) {
	check, cause, mend := Stopping, "told to stop", "on a command without a path, it must brake at max_accel"
	if m.silent {
		check, cause, mend = Silence, "left without commands", "once its clock passes since + hold, it must brake by itself"
	}
	at, end := m.trip.broken, m.last().Position
	switch {
	case m.trouble != "":
	case at == nil:
		t.find(Arrival, false, "it must go on along a new path from where it stands", "%s: it did not set off", m.name)
	case m.trip.overran:
		t.find(check, false, mend, "%s: %s at %.2f m/s, it went on for too long", m.name, cause, at.Velocity.Len())
	case end.Dist(m.trip.piece.To) < t.arrivalRadius():
		t.find(check, false, mend+"; if it does, give the test more room", "%s: %s at %.2f m/s, it drove to the end of its path", m.name, cause, at.Velocity.Len())
	default:
		t.find(check, true, "", "%s: %s at %.2f m/s, it stopped in %.2f m", m.name, cause, at.Velocity.Len(), end.Dist(at.Position))
	}
}

func (t *Test) judgeHeading(m *move) {
	off := math.Abs(geom.Turn(m.last().Heading, m.trip.heading))
	t.find(Arrival, off <= headingTolerance, "lower its own tolerance for headings", "%s: it stopped %.3f rad off its heading, of %g allowed", m.name, off, headingTolerance)
}
