package traffic

import "maps"

// cache keeps answers that are costly to find. When it is full it starts anew.
//
// Searches that run side by side each work on a fork, and those are joined in
// a fixed order. So what a search finds in it does not depend on which ran first.
type cache[K comparable, V any] struct {
	limit     int
	own       map[K]V
	inherited map[K]V // of a fork: only read
}

func (c *cache[K, V]) get(key K) (value V, known bool) {
	if value, known = c.own[key]; !known {
		value, known = c.inherited[key]
	}
	return value, known
}

func (c *cache[K, V]) put(key K, value V) {
	c.makeRoom(1)
	c.own[key] = value
}

// find returns the answer for a key, and works it out if it is not known.
func (c *cache[K, V]) find(key K, workOut func() V) V {
	value, known := c.get(key)
	if !known {
		value = workOut()
		c.put(key, value)
	}
	return value
}

func (c *cache[K, V]) makeRoom(entries int) {
	if c.own == nil || len(c.own)+entries > c.limit {
		c.own = map[K]V{}
	}
}

// fork returns a cache that knows what this one does, which must not change while that is in use.
func (c *cache[K, V]) fork() cache[K, V] { return cache[K, V]{limit: c.limit, inherited: c.own} }

// join takes in what a fork has learned.
func (c *cache[K, V]) join(fork *cache[K, V]) {
	c.makeRoom(len(fork.own))
	maps.Copy(c.own, fork.own)
}
