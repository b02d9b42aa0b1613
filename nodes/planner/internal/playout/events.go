package playout

// event is a runner's next need of a resource.
type event struct {
	time   float64
	runner int
}

func (e event) before(other event) bool {
	return e.time < other.time || (e.time == other.time && e.runner < other.runner)
}

// events is a binary heap, with the earliest first. A search spends most of its
// time here, and container/heap would allocate for each event.
type events []event

func (h *events) push(e event) {
	*h = append(*h, e)
	heap := *h
	i := len(heap) - 1
	for i > 0 && e.before(heap[(i-1)/2]) {
		heap[i] = heap[(i-1)/2]
		i = (i - 1) / 2
	}
	heap[i] = e
}

func (h *events) pop() event {
	heap := *h
	first, last := heap[0], heap[len(heap)-1]
	heap = heap[:len(heap)-1]
	*h = heap
	if len(heap) == 0 {
		return first
	}
	i := 0
	for child := 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) && heap[child+1].before(heap[child]) {
			child++
		}
		if !heap[child].before(last) {
			break
		}
		heap[i] = heap[child]
		i = child
	}
	heap[i] = last
	return first
}
