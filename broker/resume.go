package broker

import (
	"errors"
	"maps"
	"slices"
	"time"
)

// resume gives a new session the subscriptions and the retained messages.
func (c *remoteConn) resume(s *session, loginRefusal error) {
	c.mu.Lock()
	c.session = s
	if c.failure == loginRefusal {
		c.failure = nil // it no longer holds
	}
	filters := maps.Clone(c.filters)
	for _, topic := range slices.Sorted(maps.Keys(c.retained)) {
		c.enqueue(c.retained[topic])
	}
	c.mu.Unlock()
	for _, filter := range slices.Sorted(maps.Keys(filters)) {
		if err := s.subscribe(filter, filters[filter]); errors.Is(err, ErrRefused) {
			c.refused(err)
			go c.insist(s, filter, filters[filter])
		}
	}
}

// insist asks for a refused subscription again, for as long as the session lasts.
// MQTT has one answer for "never" and "not now", and a cluster that has just lost
// a node gives it. Other messages go on arriving, so nothing else would notice.
func (c *remoteConn) insist(s *session, filter string, qos byte) {
	const slowest = 30 * time.Second
	for pause := 5 * firstRetry; ; pause = min(2*pause, slowest) {
		select {
		case <-s.ended.Done():
			return
		case <-time.After(pause):
		}
		if s.subscribe(filter, qos) == nil {
			c.remote.log.info("subscribed after all", "client", c.name, "filter", filter)
			return
		}
	}
}
