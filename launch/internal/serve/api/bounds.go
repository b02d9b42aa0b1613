package api

import (
	"maps"
	"sync"
	"time"
)

// slots bounds how many of something are under way.
type slots chan struct{}

func (s slots) take() bool {
	select {
	case s <- struct{}{}:
		return true
	default:
		return false
	}
}

func (s slots) free() { <-s }

// What one client may send: this many requests a second, and a burst after a pause.
const (
	ratePerSecond = 1000
	rateBurst     = 2000
	// maxClients is how many clients are remembered before the idle ones are forgotten.
	maxClients = 1024
)

// rates bounds each client's requests.
type rates struct {
	now func() time.Time // nil means time.Now

	mu    sync.Mutex
	spent map[string]time.Time // up to when each client has used its allowance
}

func (r *rates) allow(client string) bool {
	const cost = time.Second / ratePerSecond
	now := time.Now()
	if r.now != nil {
		now = r.now()
	}
	rested := now.Add(-rateBurst * cost)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.spent == nil {
		r.spent = map[string]time.Time{}
	}
	if len(r.spent) >= maxClients {
		maps.DeleteFunc(r.spent, func(_ string, spent time.Time) bool { return spent.Before(rested) })
	}
	spent := r.spent[client]
	if spent.Before(rested) {
		spent = rested
	}
	if spent = spent.Add(cost); spent.After(now) {
		return false
	}
	r.spent[client] = spent
	return true
}
