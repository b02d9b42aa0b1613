package broker

import (
	"cmp"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
)

// Many topics are used only a few times, as a task's is. So the lookup cache is
// emptied once it has served cacheLife lookups for each of its topics, and at
// maxCachedTopics, which holds those of some 2,500 vehicles.
const cacheLife, maxCachedTopics = 256, 1 << 14

// maxRetained bounds, in bytes, the retained messages of a bus.
const maxRetained = 256 << 20

// NewMemory returns a bus within this process, with wildcards and retained
// messages. Publish calls the matching handlers before it returns, in the order
// in which they subscribed; Subscribe replays retained messages sorted by topic.
func NewMemory() Bus { return newExchange() }

// exchange holds the subscriptions made in this process, and the retained
// messages. It calls handlers with no lock held.
type exchange struct {
	mu       sync.Mutex
	made     int                        // subscriptions so far
	exact    map[string][]*subscription // by topic
	wild     []*subscription
	cache    map[string][]*subscription // by topic, all that match it; the slices never change
	lookups  int                        // since the cache was last emptied for its age or size
	retained map[string]*Message
	weight   int // of all that is retained
}

type subscription struct {
	order   int
	filter  string
	qos     byte
	handler func(Message)
}

func (s *subscription) deliver(m Message) {
	m.QoS = min(m.QoS, s.qos)
	s.handler(m)
}

func newExchange() *exchange {
	return &exchange{
		exact:    map[string][]*subscription{},
		cache:    map[string][]*subscription{},
		retained: map[string]*Message{},
	}
}

func (x *exchange) Connect(string) (Conn, error) {
	return &localConn{exchange: x, send: x.publish}, nil
}

func (x *exchange) publish(m Message) error {
	x.mu.Lock()
	var err error
	if m.Retain {
		err = x.retain(m)
	}
	matching := x.matching(m.Topic)
	x.mu.Unlock()
	m.Retain = false
	for _, s := range matching {
		s.deliver(m)
	}
	return err
}

// retain needs x.mu held.
func (x *exchange) retain(m Message) error {
	if old := x.retained[m.Topic]; old != nil {
		x.weight -= old.weight()
		delete(x.retained, m.Topic)
	}
	if len(m.Payload) == 0 {
		return nil
	}
	if x.weight+m.weight() > maxRetained {
		return fmt.Errorf("the message on %q was delivered but not retained: the limit is %d MiB in all", brief(m.Topic), maxRetained>>20)
	}
	x.weight += m.weight()
	x.retained[m.Topic] = &m
	return nil
}

// matching needs x.mu held.
func (x *exchange) matching(topic string) []*subscription {
	if x.lookups++; x.lookups > cacheLife*len(x.cache) || len(x.cache) >= maxCachedTopics {
		x.cache, x.lookups = map[string][]*subscription{}, 0
	}
	found, known := x.cache[topic]
	if known {
		return found
	}
	found = slices.Clone(x.exact[topic])
	for _, s := range x.wild {
		if Match(s.filter, topic) {
			found = append(found, s)
		}
	}
	slices.SortFunc(found, func(a, b *subscription) int { return cmp.Compare(a.order, b.order) })
	x.cache[topic] = found
	return found
}

func (x *exchange) add(s *subscription) {
	x.mu.Lock()
	defer x.mu.Unlock()
	x.made++
	s.order = x.made
	if hasWildcard(s.filter) {
		x.wild = append(x.wild, s)
	} else {
		x.exact[s.filter] = append(x.exact[s.filter], s)
	}
	clear(x.cache)
}

func (x *exchange) remove(s *subscription) {
	x.mu.Lock()
	defer x.mu.Unlock()
	same := func(other *subscription) bool { return other == s }
	if hasWildcard(s.filter) {
		x.wild = slices.DeleteFunc(x.wild, same)
	} else if x.exact[s.filter] = slices.DeleteFunc(x.exact[s.filter], same); len(x.exact[s.filter]) == 0 {
		delete(x.exact, s.filter)
	}
	clear(x.cache)
}

// replay delivers the retained messages that match filter, sorted by topic.
func (x *exchange) replay(filter string, deliver func(Message)) {
	for _, topic := range x.retainedTopics(filter) {
		// A publisher on another goroutine may overtake the replay. Looking again
		// leaves the subscriber with the newest value last.
		var sent *Message
		for now := x.kept(topic); now != sent; sent, now = now, x.kept(topic) {
			if now == nil {
				deliver(Message{Topic: topic})
			} else {
				deliver(*now)
			}
		}
	}
}

func (x *exchange) retainedTopics(filter string) []string {
	if !hasWildcard(filter) {
		return []string{filter}
	}
	x.mu.Lock()
	defer x.mu.Unlock()
	var topics []string
	for topic := range x.retained {
		if Match(filter, topic) {
			topics = append(topics, topic)
		}
	}
	slices.Sort(topics)
	return topics
}

func (x *exchange) kept(topic string) *Message {
	x.mu.Lock()
	defer x.mu.Unlock()
	return x.retained[topic]
}

// localConn is a connection to an exchange in this process.
type localConn struct {
	exchange *exchange
	send     func(Message) error
	closed   atomic.Bool

	mu            sync.Mutex
	subscriptions []*subscription
}

func (c *localConn) Publish(m Message) error {
	if c.closed.Load() {
		return errClosed
	}
	if err := m.check(); err != nil {
		return err
	}
	return c.send(m)
}

func (c *localConn) Subscribe(filter string, qos byte, handler func(Message)) error {
	if err := checkSubscription(filter, qos); err != nil {
		return err
	}
	s := &subscription{filter: filter, qos: qos, handler: handler}
	c.mu.Lock()
	if c.closed.Load() {
		c.mu.Unlock()
		return errClosed
	}
	c.subscriptions = append(c.subscriptions, s)
	c.exchange.add(s)
	c.mu.Unlock()
	c.exchange.replay(filter, s.deliver)
	return nil
}

func (c *localConn) Close() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.closed.Store(true)
	for _, s := range c.subscriptions {
		c.exchange.remove(s)
	}
	c.subscriptions = nil
	return nil
}
