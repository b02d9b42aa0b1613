// Package queue is a priority queue for searches. Unlike container/heap it
// boxes nothing, which matters at millions of pushes a run.
package queue

// Queue gives back its values by rising key. The zero Queue is empty.
type Queue[T any] struct{ heap []entry[T] }

type entry[T any] struct {
	key   float64
	value T
}

// Len returns the number of values in the queue.
func (q *Queue[T]) Len() int { return len(q.heap) }

// Clear empties the queue and keeps its memory.
func (q *Queue[T]) Clear() { q.heap = q.heap[:0] }

// Push adds a value.
func (q *Queue[T]) Push(key float64, value T) {
	q.heap = append(q.heap, entry[T]{})
	i := len(q.heap) - 1
	for i > 0 && q.heap[(i-1)/2].key > key {
		q.heap[i], i = q.heap[(i-1)/2], (i-1)/2
	}
	q.heap[i] = entry[T]{key, value}
}

// Pop takes out the value with the lowest key. The queue must not be empty.
func (q *Queue[T]) Pop() (key float64, value T) {
	top, n := q.heap[0], len(q.heap)-1
	last, i := q.heap[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && q.heap[child+1].key < q.heap[child].key {
			child++
		}
		if q.heap[child].key >= last.key {
			break
		}
		q.heap[i], i = q.heap[child], child
	}
	q.heap[i] = last
	q.heap = q.heap[:n]
	return top.key, top.value
}
