package queue

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheLeastKeyComesFirst(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var q Queue[float64]
	var held []float64
	for range 5000 {
		if len(held) == 0 || random.IntN(5) < 3 {
			key := float64(random.IntN(100))
			q.Push(key, -key)
			held = append(held, key)
			continue
		}
		slices.Sort(held)
		if key, value := q.Pop(); key != held[0] || value != -key || q.Len() != len(held)-1 {
			t.Fatalf("got %v with %v, want %v", key, value, held[0])
		}
		held = held[1:]
	}
}
