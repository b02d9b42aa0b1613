package routing

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"
)

const (
	// noWay stands for +Inf in the search, whose running sums must stay finite.
	noWay = 1e11
	// float32Error is a little more than the relative error of a rounded time.
	float32Error = 1e-7
	// precisePlaces is the size up to which a matrix also keeps full precision.
	precisePlaces = 1024
	// cachedPlaces is the length of the lists that a matrix keeps of near places.
	cachedPlaces = 96
)

// Matrix holds one-way travel times between places, in seconds. +Inf, or any
// time from 1e11 up, means that there is no way. Above 1,024 places it keeps
// seven digits of each time, in four bytes.
//
// Any number of solves may read a matrix at once, but not during a Set.
type Matrix struct {
	size    int
	times   []float32
	precise []float64
	near    [2][]atomic.Pointer[nearList] // by direction and place; filled on demand
	columns sync.Pool                     // of memory for listNearestInward
}

// nearList is the places closest to one, closest first.
type nearList struct {
	places []int32
	within float32 // s; no longer time bears on the list
}

// NewMatrix returns a matrix for n places, with all times zero.
func NewMatrix(n int) *Matrix {
	m := &Matrix{size: n, times: make([]float32, n*n)}
	if n <= precisePlaces {
		m.precise = make([]float64, n*n)
	}
	for way := range m.near {
		m.near[way] = make([]atomic.Pointer[nearList], n)
	}
	return m
}

// Size returns the number of places.
func (m *Matrix) Size() int { return m.size }

// At returns the time from one place to another.
func (m *Matrix) At(from, to int) float64 {
	t := m.row(int32(from))[to]
	switch {
	case t >= noWay:
		return math.Inf(1)
	case m.precise != nil:
		return m.precise[from*m.size+to]
	}
	return float64(t)
}

// Set stores the time from one place to another. A negative time is stored as
// zero, and NaN as no way. Goroutines may set different entries at once.
func (m *Matrix) Set(from, to int, seconds float64) {
	if !(seconds < noWay) {
		seconds = noWay
	}
	seconds = max(seconds, 0)
	entry := &m.row(int32(from))[to]
	was := *entry
	*entry = float32(seconds)
	if m.precise != nil {
		m.precise[from*m.size+to] = seconds
	}
	for way, place := range [2]int{outward: from, inward: to} {
		if list := m.near[way][place].Load(); list != nil && min(was, *entry) <= list.within {
			m.near[way][place].Store(nil)
		}
	}
}

// Clone returns a copy that can be changed on its own.
func (m *Matrix) Clone() *Matrix {
	c := NewMatrix(m.size)
	copy(c.times, m.times)
	copy(c.precise, m.precise)
	for way := range m.near {
		for place := range m.near[way] {
			c.near[way][place].Store(m.near[way][place].Load())
		}
	}
	return c
}

// Equal reports whether both matrices hold the same times.
func (m *Matrix) Equal(other *Matrix) bool {
	return m == other || slices.Equal(m.times, other.times) && slices.Equal(m.precise, other.precise)
}

func (m *Matrix) row(from int32) []float32 {
	return m.times[int(from)*m.size:][:m.size]
}

// leg is At for the search: rounded, and with noWay for +Inf.
func (m *Matrix) leg(from, to int32) float64 {
	return float64(m.times[int(from)*m.size+int(to)])
}

// direction says whether a time is taken from a place or to it.
type direction int

const (
	outward direction = iota
	inward
)

func (m *Matrix) along(way direction, place, other int32) float32 {
	if way == inward {
		place, other = other, place
	}
	return m.times[int(place)*m.size+int(other)]
}

// nearest returns the places closest to place, itself included, closest first.
func (m *Matrix) nearest(way direction, place int32) []int32 {
	switch {
	case m.near[way][place].Load() != nil:
	case way == outward:
		m.listNearest(outward, place, m.row(place))
	default:
		m.listNearestInward(place)
	}
	return m.near[way][place].Load().places
}

// listNearest keeps the list for a place, given the times between it and all others.
func (m *Matrix) listNearest(way direction, place int32, times []float32) {
	best := newShortlist(cachedPlaces)
	for i := range int32(m.size) {
		other := around(place, i, int32(m.size))
		best.offer(other, times[other])
	}
	m.near[way][place].Store(&nearList{best.items, best.worst})
}

// listNearestInward does that for a place and those beside it in the matrix. A column is slow
// to read, and the processor fetches so many at once anyway.
func (m *Matrix) listNearestInward(place int32) {
	const together = 16
	first := int(place) / together * together
	count := min(together, m.size-first)
	memory, _ := m.columns.Get().(*[]float32)
	if memory == nil {
		memory = new(make([]float32, together*m.size))
	}
	defer m.columns.Put(memory)
	columns := *memory
	for from := range m.size {
		for i, seconds := range m.row(int32(from))[first:][:count] {
			columns[i*m.size+from] = seconds
		}
	}
	for i := range count {
		if m.near[inward][first+i].Load() == nil {
			m.listNearest(inward, int32(first+i), columns[i*m.size:][:m.size])
		}
	}
}

// around returns the i-th of the numbers below n, counting to either side of
// centre in turn. Close numbers are often close places, which fills a shortlist
// early, and equal times then do not all favour the same few.
func around(centre, i, n int32) int32 {
	if i&1 == 0 {
		centre -= i / 2
	} else {
		centre += i/2 + 1
	}
	switch {
	case centre < 0:
		return centre + n
	case centre >= n:
		return centre - n
	}
	return centre
}

// shortlist keeps the items with the least keys, in order.
type shortlist struct {
	items []int32
	keys  []float32
	worst float32
}

func newShortlist(length int) shortlist {
	return shortlist{make([]int32, 0, length), make([]float32, 0, length), math.MaxFloat32}
}

func (s *shortlist) offer(item int32, key float32) {
	if key < s.worst {
		s.add(item, key)
	}
}

func (s *shortlist) add(item int32, key float32) {
	if len(s.items) < cap(s.items) {
		s.items, s.keys = append(s.items, 0), append(s.keys, 0)
	}
	i := len(s.items) - 1
	for ; i > 0 && s.keys[i-1] > key; i-- {
		s.items[i], s.keys[i] = s.items[i-1], s.keys[i-1]
	}
	s.items[i], s.keys[i] = item, key
	if len(s.items) == cap(s.items) {
		s.worst = s.keys[len(s.keys)-1]
	}
}
