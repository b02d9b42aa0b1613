package dashboard

import (
	"math"
	"time"
)

// pace finds how fast a node's clock runs, which is not as fast as the wall clock under --speed.
type pace struct {
	first, last     float64
	firstAt, lastAt time.Time
}

func (p *pace) note(now float64, wall time.Time) {
	if p.firstAt.IsZero() {
		p.first, p.firstAt = now, wall
	}
	p.last, p.lastAt = now, wall
}

// speed is rounded to two digits, so that it settles at once. It is 1 until there is a second to measure.
func (p *pace) speed() float64 {
	elapsed := p.lastAt.Sub(p.firstAt).Seconds()
	if elapsed < 1 || p.last <= p.first {
		return 1
	}
	speed := (p.last - p.first) / elapsed
	unit := math.Pow(10, math.Floor(math.Log10(speed*1.05))-1)
	return math.Round(speed/unit) * unit
}
