package broker

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"
)

const (
	firstRetry   = 50 * time.Millisecond
	slowestRetry = 2 * time.Second
	closeTimeout = 2 * time.Second
	// maxRemembered bounds, in bytes, the retained messages that one connection
	// keeps to publish again. It leaves room beside them in the backlog.
	maxRemembered = maxBacklog / 2
)

var errSilent = errors.New("nothing arrives")

// remoteConn outlives its sessions. One goroutine, run, dials and sends.
type remoteConn struct {
	remote   *Remote
	name     string
	handlers *exchange
	next     int // the broker to try first
	closing  context.Context
	close    context.CancelFunc
	wake     chan struct{} // the outbox has something
	done     chan struct{} // run has returned

	mu            sync.Mutex
	session       *session // nil while offline
	filters       map[string]byte
	outbox        []Message
	outboxBytes   int
	retained      map[string]Message // with no payload: cleared here, but not yet at the broker
	retainedBytes int
	failure       error // for the next call to return
}

func (c *remoteConn) Publish(m Message) error {
	if err := m.check(); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closing.Err() != nil {
		return errClosed
	}
	if m.Retain {
		c.remember(m)
	}
	if c.session != nil {
		c.enqueue(m)
	}
	return c.takeFailure()
}

// remember, forget, enqueue and takeFailure need c.mu held.
func (c *remoteConn) remember(m Message) {
	c.forget(m.Topic)
	if c.retainedBytes+m.weight() > maxRemembered {
		c.remote.log.warn("too much is retained to restore it all after a broker's restart", "client", c.name, "topic", m.Topic)
		return
	}
	c.retained[m.Topic] = m
	c.retainedBytes += m.weight()
}

func (c *remoteConn) forget(topic string) {
	if old, ok := c.retained[topic]; ok {
		c.retainedBytes -= old.weight()
		delete(c.retained, topic)
	}
}

func (c *remoteConn) enqueue(m Message) {
	if c.outboxBytes+m.weight() > maxBacklog {
		c.session.end(errors.New("the broker does not read what it is sent"))
		return
	}
	c.outbox = append(c.outbox, m)
	c.outboxBytes += m.weight()
	select {
	case c.wake <- struct{}{}:
	default:
	}
}

func (c *remoteConn) takeFailure() error {
	err := c.failure
	c.failure = nil
	return err
}

// refused logs a refusal that no call is waiting for, and keeps it for the next.
func (c *remoteConn) refused(err error) {
	c.remote.log.warn("refused", "client", c.name, "error", err)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.failure = err
}

func (c *remoteConn) Subscribe(filter string, qos byte, handler func(Message)) error {
	if err := checkSubscription(filter, qos); err != nil {
		return err
	}
	if c.closing.Err() != nil {
		return errClosed
	}
	sub := &subscription{filter: filter, qos: qos, handler: handler}
	c.handlers.add(sub)
	c.mu.Lock()
	qos = max(qos, c.filters[filter])
	c.filters[filter] = qos
	s := c.session
	c.mu.Unlock()
	if s == nil {
		return nil
	}
	// Any other failure has ended the session, and the next one subscribes.
	err := s.subscribe(filter, qos)
	if !errors.Is(err, ErrRefused) {
		return nil
	}
	c.handlers.remove(sub)
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.filters, filter)
	return err
}

func (c *remoteConn) receive(m Message) {
	if m.Topic == refusalTopic {
		c.refused(fmt.Errorf("the broker %w a message: %s", ErrRefused, m.Payload))
		return
	}
	c.handlers.mu.Lock()
	matching := c.handlers.matching(m.Topic)
	c.handlers.mu.Unlock()
	for _, sub := range matching {
		sub.deliver(m)
	}
}

func (c *remoteConn) Close() error {
	c.close()
	giveUp := time.AfterFunc(closeTimeout, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		if c.session != nil {
			c.session.end(errors.New("the broker does not answer"))
		}
	})
	defer giveUp.Stop()
	<-c.done
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.takeFailure()
}

// dialAny tries each broker once, and leaves the one that it reaches to be
// tried last the next time.
func (c *remoteConn) dialAny() (*session, error) {
	var failures []error
	for range c.remote.brokers {
		broker := c.remote.brokers[c.next]
		c.next = (c.next + 1) % len(c.remote.brokers)
		s, err := dial(c.closing, c.remote.config, broker, c.name, c.receive)
		if err == nil {
			return s, nil
		}
		failures = append(failures, err)
	}
	return nil, errors.Join(failures...)
}

// run keeps a session up until Close. The first, s, is nil if Connect got none.
func (c *remoteConn) run(s *session) {
	defer close(c.done)
	log, silence := c.remote.log, c.remote.config.Silence
	pause, announce := firstRetry, true
	var loginRefusal error
	for {
		if s != nil {
			began := time.Now()
			err := c.serve(s, silence)
			c.mu.Lock()
			c.session, c.outbox, c.outboxBytes = nil, nil, 0
			c.mu.Unlock()
			if c.closing.Err() != nil {
				return
			}
			if s.live.Load() {
				silence = c.remote.config.Silence
			} else if err == errSilent {
				silence = min(2*silence, 32*c.remote.config.Silence)
			}
			if announce = err != errSilent; announce {
				log.warn("lost the broker", "client", c.name, "broker", s.broker, "error", err)
			}
			if err == errSilent || time.Since(began) > slowestRetry {
				pause = firstRetry
			}
		}
		// Chance spreads out a fleet that lost its broker all at once.
		select {
		case <-c.closing.Done():
			return
		case <-time.After(pause/2 + rand.N(pause/2)):
		}
		pause = min(2*pause, slowestRetry)
		var err error
		if s, err = c.dialAny(); errors.Is(err, ErrRefused) {
			loginRefusal = err
			c.refused(err)
		} else if err == nil {
			if announce {
				log.info("reached the broker", "client", c.name, "broker", s.broker)
			}
			c.resume(s, loginRefusal)
		}
	}
}

// serve sends until the session ends, and returns why it did.
func (c *remoteConn) serve(s *session, silence time.Duration) error {
	const looks = 4 // in each span of silence
	var look <-chan time.Time
	if silence > 0 {
		ticker := time.NewTicker(max(silence/looks, time.Millisecond))
		defer ticker.Stop()
		look = ticker.C
	}
	for quiet := 0; quiet < looks; {
		select {
		case <-c.wake:
			c.send(s)
		case <-look:
			c.mu.Lock()
			if quiet++; s.heard.Swap(false) || len(c.filters) == 0 {
				quiet = 0
			}
			c.mu.Unlock()
		case <-s.ended.Done():
			return context.Cause(s.ended)
		case <-c.closing.Done():
			c.send(s)
			err := s.flush()
			s.leave()
			c.mu.Lock()
			defer c.mu.Unlock()
			if err != nil && c.failure == nil {
				c.failure = fmt.Errorf("the last messages may not have reached %s: %w", s.broker, err)
			}
			return errClosed
		}
	}
	s.leave()
	return errSilent
}

// send empties the outbox into the session.
func (c *remoteConn) send(s *session) {
	c.mu.Lock()
	batch := c.outbox
	c.outbox, c.outboxBytes = nil, 0
	c.mu.Unlock()
	if maySend := c.remote.config.MaySend; maySend != nil && !maySend() {
		return
	}
	for _, m := range batch {
		s.publish(m)
		if m.Retain && len(m.Payload) == 0 && s.ended.Err() == nil {
			c.mu.Lock()
			if len(c.retained[m.Topic].Payload) == 0 {
				c.forget(m.Topic)
			}
			c.mu.Unlock()
		}
	}
}
