package web

import (
	"log/slog"
	"maps"
	"net"
	"net/http"
	"sync"
	"time"
)

// Every HTTP request logs in anew. So a login is logged once in a while for each
// user and address, and so is a refusal for each address.
const (
	loginLogPause   = time.Hour
	refusalLogPause = time.Minute
	maxLogged       = 1024 // lines that are remembered; more are not written until some are old
)

type loginLog struct {
	mu    sync.Mutex
	quiet map[[2]string]time.Time // until when, by user and address
}

func (l *loginLog) admitted(log *slog.Logger, r *http.Request, user string) {
	if l.isDue(user, addressOf(r), loginLogPause) {
		log.Info("a user has logged in", "over", "http", "user", user, "from", addressOf(r))
	}
}

// refused leaves the name out, since people type passwords into that field.
func (l *loginLog) refused(log *slog.Logger, r *http.Request) {
	if l.isDue("", addressOf(r), refusalLogPause) {
		log.Warn("refused a login: wrong user name or password", "over", "http", "from", addressOf(r))
	}
}

func (l *loginLog) isDue(user, address string, pause time.Duration) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	now, key := time.Now(), [2]string{user, address}
	if now.Before(l.quiet[key]) {
		return false
	}
	if l.quiet == nil {
		l.quiet = map[[2]string]time.Time{}
	}
	maps.DeleteFunc(l.quiet, func(_ [2]string, until time.Time) bool { return until.Before(now) })
	if len(l.quiet) >= maxLogged {
		return false
	}
	l.quiet[key] = now.Add(pause)
	return true
}

func addressOf(r *http.Request) string {
	host, _, _ := net.SplitHostPort(r.RemoteAddr)
	return host
}
