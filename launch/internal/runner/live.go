package runner

import (
	"context"
	"crypto/rand"
	"encoding/binary"
	"time"

	"github.com/takt-fleet/takt/messages"
)

// Clock reads the wall clock as a node's seconds. It never falls, also when
// the system's time is set back.
type Clock struct {
	began  time.Time
	origin float64
	speed  float64
}

// NewClock returns a clock that starts at 0 and runs speed times as fast as real time.
func NewClock(speed float64) Clock { return Clock{began: time.Now(), speed: speed} }

// LastingClock is NewClock with an origin that all processes share, so that it
// runs on through restarts.
func LastingClock(speed float64) Clock {
	c := NewClock(speed)
	c.origin = float64(c.began.UnixMicro()) / 1e6 * speed
	return c
}

// SetTo returns a clock of the same speed that now reads t.
func (c Clock) SetTo(t float64) Clock { return Clock{time.Now(), t, c.speed} }

// Now returns the time in seconds.
func (c Clock) Now() float64 { return c.origin + time.Since(c.began).Seconds()*c.speed }

// Until returns the real time that is left until the clock reads t.
func (c Clock) Until(t float64) time.Duration {
	return time.Duration((t - c.Now()) / c.speed * float64(time.Second))
}

// NewBoot returns a boot id that no other process has. It is exact as a float64.
func NewBoot() int64 {
	var bytes [8]byte
	rand.Read(bytes[:])
	return int64(binary.LittleEndian.Uint64(bytes[:])>>12) + 1
}

// Run steps the node whenever messages arrive, when it asks to be woken, and at
// least once every tick seconds, until ctx ends. Its background jobs run beside
// the loop; one that is unfinished at the end is left to itself.
func (h *Host) Run(ctx context.Context, clock Clock, tick float64) error {
	timer := time.NewTimer(0)
	defer timer.Stop()
	finished, over := make(chan func()), make(chan struct{})
	defer close(over)
	for {
		var finish func()
		select {
		case <-ctx.Done():
			return nil
		case finish = <-finished:
		case <-h.mailbox.arrived:
		case <-timer.C:
		}
		now, out, err := h.takeTurn(clock, finish)
		if err != nil {
			return err
		}
		for _, job := range out.Jobs {
			go func() {
				select {
				case finished <- h.Work(job):
				case <-over:
				}
			}()
		}
		wake := now + tick
		if out.Wake > now {
			wake = min(wake, out.Wake)
		}
		timer.Reset(clock.Until(wake))
	}
}

// takeTurn finishes a background job, unless finish is nil, and steps the node.
func (h *Host) takeTurn(clock Clock, finish func()) (now float64, out *messages.Output, err error) {
	if turn := h.config.Turn; turn != nil {
		turn.Lock()
		defer turn.Unlock()
	}
	if finish != nil {
		finish()
	}
	now = clock.Now()
	out, err = h.Step(now)
	return now, out, err
}
