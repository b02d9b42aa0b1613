package dashboard

import (
	"math"
	"testing"
	"time"
)

func TestThePaceIsTheNodesSecondsInASecondOfTheDay(t *testing.T) {
	for _, speed := range []float64{0.5, 1, 5, 20} {
		var p pace
		start := time.Unix(1000, 0)
		p.note(7, start)
		if p.speed() != 1 {
			t.Errorf("with nothing to measure, the speed is %v", p.speed())
		}
		p.note(7+10*speed, start.Add(10*time.Second+20*time.Millisecond))
		if got := p.speed(); math.Abs(got-speed) > 1e-9 {
			t.Errorf("a speed of %v is taken for %v", speed, got)
		}
	}
}
