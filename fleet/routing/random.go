package routing

import "math"

// random is the SplitMix64 generator. The search draws so often that it pays
// to have one that the compiler inlines.
type random struct{ state uint64 }

func (r *random) next() uint64 {
	r.state += 0x9e3779b97f4a7c15
	z := (r.state ^ r.state>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// below returns a number from 0 to n − 1.
func (r *random) below(n int32) int32 { return int32(r.next() >> 32 * uint64(n) >> 32) }

func (r *random) pick(items []int32) int32 { return items[r.below(int32(len(items)))] }

// exponential returns a positive number with a mean of 1.
func (r *random) exponential() float64 {
	return -math.Log((float64(r.next()>>12) + 0.5) / (1 << 52))
}

func (r *random) shuffle(items []int32) {
	for i := int32(len(items)) - 1; i > 0; i-- {
		j := r.below(i + 1)
		items[i], items[j] = items[j], items[i]
	}
}
