package broker

import (
	"errors"
	"net"
	"os"
	"sync"
	"time"
)

var errStalled = errors.New("nothing gets through to the broker")

// watchedSocket ends its session when writing makes no headway. On a dead radio
// link the socket's buffer fills within seconds, and then paho's ping blocks too,
// so that paho would not notice until a whole packet's time has run out.
type watchedSocket struct {
	net.Conn
	timeout time.Duration
	stalled func(error)
	writing sync.Mutex // keeps a ping out of the middle of a packet
}

func (s *watchedSocket) Write(p []byte) (written int, err error) {
	const chunk = 16 << 10 // bytes that must get through in each timeout
	s.writing.Lock()
	defer s.writing.Unlock()
	for n := 0; err == nil && written < len(p); written += n {
		_ = s.Conn.SetWriteDeadline(time.Now().Add(s.timeout)) // if it fails, so does the write
		n, err = s.Conn.Write(p[written:min(len(p), written+chunk)])
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		s.stalled(errStalled)
	}
	return written, err
}

// SetWriteDeadline ignores paho's, which is for a whole packet of any size.
func (s *watchedSocket) SetWriteDeadline(time.Time) error { return nil }
