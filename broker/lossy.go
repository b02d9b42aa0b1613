package broker

import (
	"container/heap"
	"math/rand/v2"
	"sync"
)

// maxDelayed bounds the messages that one Lossy holds back; more are lost.
const maxDelayed = 1 << 18

// Faults describes a bad network. The zero value is a perfect one.
type Faults struct {
	Loss               float64 // the chance that a message is lost, 0 to 1
	DelayMin, DelayMax float64 // s; each copy is delayed on its own, evenly between these
	Duplicate          float64 // the chance that a message which is not lost arrives twice
}

// Lossy is a connection that loses, delays and doubles what it receives, in
// the caller's simulated time. The same seed and the same messages give the
// same deliveries.
type Lossy struct {
	inner  Conn
	faults Faults
	exempt func(topic string) bool

	mu      sync.Mutex
	random  *rand.Rand
	now     float64 // s
	cut     bool
	held    uint64 // messages delayed so far
	delayed delayQueue
}

// NewLossy lays faults over inner. They spare each topic for which exempt,
// which may be nil, is true. Give each connection its own seed.
func NewLossy(inner Conn, f Faults, seed uint64, exempt func(topic string) bool) *Lossy {
	if exempt == nil {
		exempt = func(string) bool { return false }
	}
	return &Lossy{inner: inner, faults: f, exempt: exempt, random: rand.New(rand.NewPCG(seed, seed))}
}

// Publish passes m on, unless the radio is cut.
func (l *Lossy) Publish(m Message) error {
	l.mu.Lock()
	cut := l.cut
	l.mu.Unlock()
	if cut && !l.exempt(m.Topic) {
		return nil
	}
	return l.inner.Publish(m)
}

// Subscribe is the inner connection's. Retained messages suffer the faults too.
func (l *Lossy) Subscribe(filter string, qos byte, handler func(Message)) error {
	return l.inner.Subscribe(filter, qos, func(m Message) {
		for range l.receive(m, handler) {
			handler(m)
		}
	})
}

// receive draws the fate of m, and returns how many copies arrive at once.
func (l *Lossy) receive(m Message, handler func(Message)) (atOnce int) {
	if l.exempt(m.Topic) {
		return 1
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.cut || l.random.Float64() < l.faults.Loss {
		return 0
	}
	copies := 1
	if l.random.Float64() < l.faults.Duplicate {
		copies = 2
	}
	for range copies {
		// The conversion forbids a fused multiply-add, which only some processors have.
		delay := l.faults.DelayMin + float64(l.random.Float64()*max(0, l.faults.DelayMax-l.faults.DelayMin))
		if delay <= 0 {
			atOnce++
		} else if len(l.delayed) < maxDelayed {
			l.held++
			heap.Push(&l.delayed, &delayed{l.now + delay, l.held, m, handler})
		}
	}
	return atOnce
}

// Advance sets the time, in seconds, and delivers what is due by then, earliest first.
func (l *Lossy) Advance(now float64) {
	l.mu.Lock()
	l.now = now
	for len(l.delayed) > 0 && l.delayed[0].due <= now {
		d := heap.Pop(&l.delayed).(*delayed)
		if !l.cut {
			l.mu.Unlock()
			d.handler(d.message)
			l.mu.Lock()
		}
	}
	l.mu.Unlock()
}

// Cut takes the radio away, or gives it back. While it is gone, all but exempt
// messages are dropped in both directions, also delayed ones that fall due.
func (l *Lossy) Cut(cut bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.cut = cut
}

// Close drops what is delayed, and closes the inner connection.
func (l *Lossy) Close() error {
	err := l.inner.Close()
	l.mu.Lock()
	defer l.mu.Unlock()
	l.delayed = nil
	return err
}

type delayed struct {
	due     float64 // s
	order   uint64  // settles ties
	message Message
	handler func(Message)
}

// delayQueue is a heap, with the earliest message first.
type delayQueue []*delayed

func (q delayQueue) Len() int      { return len(q) }
func (q delayQueue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *delayQueue) Push(d any)   { *q = append(*q, d.(*delayed)) }

func (q delayQueue) Less(i, j int) bool {
	return q[i].due < q[j].due || (q[i].due == q[j].due && q[i].order < q[j].order)
}

func (q *delayQueue) Pop() any {
	last := len(*q) - 1
	d := (*q)[last]
	(*q)[last], *q = nil, (*q)[:last]
	return d
}
