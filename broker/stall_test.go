package broker

import (
	"io"
	"net"
	"testing"
	"testing/synctest"
	"time"
)

func TestASlowLinkIsNotAStalledOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		var cause error
		s := &watchedSocket{Conn: near, timeout: 5 * time.Second, stalled: func(err error) { cause = err }}
		go func() {
			for range 100 {
				time.Sleep(2 * time.Second)
				io.ReadFull(far, make([]byte, 10_000))
			}
		}()
		if n, err := s.Write(make([]byte, 1_000_000)); n != 1_000_000 || err != nil || cause != nil {
			t.Fatalf("it wrote %d bytes: %v, %v", n, err, cause)
		}
		began := time.Now()
		if _, err := s.Write([]byte("ping")); err == nil || cause != errStalled || time.Since(began) != s.timeout {
			t.Errorf("after %v: %v, %v", time.Since(began), err, cause)
		}
	})
}

func TestAClientThatCannotWriteGivesTheConnectionUp(t *testing.T) {
	t.Parallel()
	var log logBook
	radio := newLink(t, serve(t, ServerConfig{}))
	c := connect(t, remote(t, RemoteConfig{Timeout: time.Second, Log: log.logger()}, radio.url))
	eventually(t, "it is connected", func() bool { return sessionOf(c) != nil })
	radio.freeze()
	for range 4 {
		must(t, c.Publish(Message{Topic: "a", Payload: make([]byte, 6<<20)}))
	}
	log.await(t, errStalled.Error())
}
