package chart

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// Linear starts at zero, and has at most seven round ticks.
func Linear(a *plot.Axis) {
	a.Min, a.Max = 0, max(1.05*a.Max, 2)
	var ticks plot.ConstantTicks
	for step := range roundNumbers {
		if 7*step > a.Max {
			for value := 0.0; value <= a.Max; value += step {
				ticks = append(ticks, tick(value))
			}
			break
		}
	}
	a.Tick.Marker = ticks
}

// Logarithmic spans whole powers of ten.
func Logarithmic(a *plot.Axis) {
	var ticks plot.ConstantTicks
	for power := math.Floor(math.Log10(a.Min)); len(ticks) < 2 || ticks[len(ticks)-1].Value < a.Max; power++ {
		ticks = append(ticks, tick(math.Pow10(int(power))))
	}
	a.Scale, a.Tick.Marker, a.Min, a.Max = plot.LogScale{}, ticks, ticks[0].Value, ticks[len(ticks)-1].Value
}

// SquareRoot shows a difference of one percent beside one of fifty.
func SquareRoot(a *plot.Axis) {
	Linear(a)
	ticks := plot.ConstantTicks{tick(0)}
	for value := range roundNumbers {
		if value > a.Max {
			break
		}
		const apart = 0.09 // of the axis, so that labels do not touch
		if math.Sqrt(value)-math.Sqrt(ticks[len(ticks)-1].Value) > apart*math.Sqrt(a.Max) {
			ticks = append(ticks, tick(value))
		}
	}
	a.Scale, a.Tick.Marker = rootScale{}, ticks
}

type rootScale struct{}

func (rootScale) Normalize(_, most, x float64) float64 { return math.Sqrt(x / most) }

// roundNumbers yields 1, 2, 5, 10, 20 and so on.
func roundNumbers(yield func(float64) bool) {
	for power := 1.0; yield(power) && yield(2*power) && yield(5*power); {
		power *= 10
	}
}

func tick(value float64) plot.Tick {
	return plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'f', -1, 64)}
}
