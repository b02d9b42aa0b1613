package textfile

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

// Number reads a finite decimal number, written with a point.
func Number(text string) (float64, error) {
	plain := strings.Replace(Trim(text), "−", "-", 1)
	x, err := strconv.ParseFloat(plain, 64)
	if err == nil && !math.IsNaN(x) && !math.IsInf(x, 0) && !strings.ContainsAny(plain, "xX") {
		return x, nil
	}
	pointed := strings.Replace(plain, ",", ".", 1)
	if _, err := strconv.ParseFloat(pointed, 64); err == nil && pointed != plain {
		return 0, fmt.Errorf("%s is not a number; write decimals with a point, and no thousands separator", problem.Quote(text))
	}
	return 0, fmt.Errorf("%s is not a number", problem.Quote(text))
}

var (
	clockTime = regexp.MustCompile(`^(\d+):([0-5]?\d):([0-5]?\d(?:\.\d+)?)$`)
	halfClock = regexp.MustCompile(`^(\d+):(\d\d)$`)
	timePart  = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)[\s\p{Zs}]*([a-z]+)[\s\p{Zs}]*`)
	timeUnits = map[string]float64{
		"ms": 0.001, "s": 1, "sec": 1, "secs": 1, "second": 1, "seconds": 1,
		"m": 60, "min": 60, "mins": 60, "minute": 60, "minutes": 60,
		"h": 3600, "hr": 3600, "hrs": 3600, "hour": 3600, "hours": 3600,
	}
)

// Seconds reads a duration such as 90, 90s, 1m30s, 1.5 min or 0:01:30. It
// refuses 1:30, which is hours to a spreadsheet and minutes to most people.
func Seconds(text string) (float64, error) {
	if x, err := Number(text); err == nil {
		return x, nil
	}
	rest := strings.ToLower(Trim(text))
	if m := halfClock.FindStringSubmatch(rest); m != nil {
		return 0, fmt.Errorf("%s may be hours or minutes; write %[2]sm%[3]ss or %[2]sh%[3]sm", problem.Quote(text), m[1], m[2])
	}
	if m := clockTime.FindStringSubmatch(rest); m != nil {
		rest = m[1] + "h" + m[2] + "m" + m[3] + "s"
	}
	for total := 0.0; ; {
		m := timePart.FindStringSubmatch(rest)
		if m == nil || timeUnits[m[2]] == 0 {
			break
		}
		x, err := Number(m[1])
		if total += x * timeUnits[m[2]]; err != nil || math.IsInf(total, 0) {
			break
		}
		if rest = rest[len(m[0]):]; rest == "" {
			return total, nil
		}
	}
	return 0, fmt.Errorf("%s is not a duration such as 90, 2.5, 90s, 1m30s or 0:01:30", problem.Quote(text))
}
