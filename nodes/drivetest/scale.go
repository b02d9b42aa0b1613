package drivetest

import (
	"fmt"
	"math"
)

// A move is measured three ways: by what was asked, by the positions, and by the
// velocities. Which of them agree tells what is wrong. If the two reports differ,
// the one that is further off has the wrong unit. If both are off alike, the drive really goes
// another way than it is told: by a known factor it reads the command in another
// unit, and by any other it has a wrong gain.

// unit is one that a driver may use by mistake, with its size in the right one.
type unit struct {
	name string
	size float64
}

var (
	lengthUnits = []unit{{"millimetres", 0.001}, {"centimetres", 0.01}, {"inches", 0.0254}, {"feet", 0.3048}}
	speedUnits  = []unit{{"mm/s", 0.001}, {"cm/s", 0.01}, {"m/min", 1.0 / 60}, {"km/h", 1 / 3.6}, {"ft/s", 0.3048}}
	angleUnits  = []unit{{"degrees", 1 / degrees}, {"turns", 2 * math.Pi}}
)

// unitOf returns the name of the unit that has about a size, or "".
func unitOf(size float64, units []unit) string {
	const slack = 0.04 // less than half the step from km/h to ft/s
	for _, u := range units {
		if math.Abs(size/u.size-1) <= slack {
			return u.name
		}
	}
	return ""
}

// misreported says what to change in a report that is so many times too large.
func misreported(what string, factor float64, units []unit, right string) string {
	if name := unitOf(1/factor, units); name != "" {
		return fmt.Sprintf("its %s seems to be in %s: report it in %s", what, name, right)
	}
	return fmt.Sprintf("its %s is about %.3g times what it should be: report it in %s", what, factor, right)
}

func (t *Test) judgeScale(m *move) {
	asked, went, reckoned, blur := t.way(m)
	byPosition, byVelocity := went.Len(), reckoned.Len()
	positionRight := math.Abs(byPosition-asked) <= share*asked+blur
	velocityRight := near(byVelocity, asked)
	reportsAgree := math.Abs(byPosition-byVelocity) <= share*byVelocity+blur

	check, mend := Units, ""
	switch factor := byVelocity / asked; {
	case positionRight && velocityRight:
	case !reportsAgree && math.Abs(byVelocity-asked) < math.Abs(byPosition-asked):
		mend = misreported("position", byPosition/byVelocity, lengthUnits, "metres")
	case !reportsAgree:
		mend = misreported("velocity", byVelocity/byPosition, speedUnits, "metres a second")
	case m.trouble != "":
		mend = "it was stopped for going far too fast: the driver must read a command's speed in metres a second, or else lower its gain"
	case unitOf(factor, speedUnits) != "":
		mend = fmt.Sprintf("the base seems to read speeds in %s: convert a command's speed from metres a second", unitOf(factor, speedUnits))
	default:
		check, mend = Gain, fmt.Sprintf("its gain is %.2f: multiply the driver's speed commands by %.3g, or correct its wheel radius or gear ratio", factor, 1/factor)
	}
	t.find(check, mend == "", mend, "%s: told to go %.2f m, it went %.3g m by its position and %.3g m by its velocity", m.name, asked, byPosition, byVelocity)
}

// judgeTurnScale has only the heading to go by, so a known factor counts as a unit.
func (t *Test) judgeTurnScale(m *move, asked, turned float64) {
	check, mend := Units, ""
	switch factor := turned / asked; {
	case near(turned, asked):
	case unitOf(factor, angleUnits[:1]) != "":
		mend = "the base seems to read turn rates in degrees a second: convert turn_rate from radians a second"
	case m.trouble != "" || unitOf(1/factor, angleUnits) != "":
		mend = "report the heading in radians, and read turn_rate in radians a second"
	default:
		check, mend = Gain, fmt.Sprintf("its gain in turns is %.2f: multiply the driver's turn commands by %.3g, or correct the distance between its wheels", factor, 1/factor)
	}
	t.find(check, mend == "", mend, "%s: told to turn %.2f rad (%.0f°), it turned %.3g", m.name, asked, asked*degrees, turned)
}

// judgeEcho looks at a vehicle that stands. Commands that arrive after their hold
// are not obeyed at all, which a move would show as a weak or a dead drive.
func (t *Test) judgeEcho(*move) {
	late := float64(t.seq-t.latest.CommandSeq) * t.tick
	if late > t.hold() {
		mend := fmt.Sprintf("keep them on board with --drive-listen, or set lag: %.2f", late)
		t.find(Delay, false, mend, "commands are echoed %.2f s late, and lag is %g", late, t.spec.Lag)
		t.unsafe = true
	}
}
