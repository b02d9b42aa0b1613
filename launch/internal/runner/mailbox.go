package runner

import (
	"sync"
	"time"

	"github.com/takt-fleet/takt/broker"
)

// The most that waits for one step. More is lost, which the nodes bear.
const (
	maxLetters = 1 << 17
	maxBytes   = 128 << 20
)

// mailbox collects messages between two steps, from any goroutine.
type mailbox struct {
	arrived chan struct{} // holds a token while there is something new
	timed   bool

	mu            sync.Mutex
	letters, back []letter
	bytes, lost   int
	oldest        time.Time
}

type letter struct {
	broker.Message
	foreign bool
}

func (b *mailbox) putOurs(m broker.Message)    { b.put(letter{m, false}) }
func (b *mailbox) putForeign(m broker.Message) { b.put(letter{m, true}) }

func (b *mailbox) put(l letter) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.letters) >= maxLetters || b.bytes+len(l.Payload) > maxBytes {
		b.lost++
		return
	}
	if b.letters, b.bytes = append(b.letters, l), b.bytes+len(l.Payload); len(b.letters) > 1 {
		return
	}
	if b.timed {
		b.oldest = time.Now()
	}
	select {
	case b.arrived <- struct{}{}:
	default:
	}
}

// take empties the mailbox. The letters are good until the next call.
func (b *mailbox) take() (letters []letter, oldest time.Time, lost int) {
	clear(b.back)
	b.mu.Lock()
	defer b.mu.Unlock()
	letters, oldest, lost = b.letters, b.oldest, b.lost
	b.letters, b.back, b.oldest, b.bytes, b.lost = b.back[:0], letters, time.Time{}, 0, 0
	return letters, oldest, lost
}
