package broker

import (
	"context"
	"log/slog"
	"sync"
	"time"
)

// calmLog writes each kind of line at a bounded rate, so that a client which
// fails again and again cannot fill a disk.
type calmLog struct {
	to    *slog.Logger
	mu    sync.Mutex
	kinds map[string]*logKind
}

type logKind struct {
	since            time.Time
	written, skipped int
}

const (
	logPeriod      = time.Minute
	linesPerPeriod = 5
)

func newCalmLog(log *slog.Logger) *calmLog {
	if log == nil {
		log = slog.New(slog.DiscardHandler)
	}
	return &calmLog{to: log, kinds: map[string]*logKind{}}
}

func (l *calmLog) info(text string, attrs ...any) { l.write(slog.LevelInfo, text, attrs) }
func (l *calmLog) warn(text string, attrs ...any) { l.write(slog.LevelWarn, text, attrs) }

// write logs a line. Its text must be a constant: it names the kind.
func (l *calmLog) write(level slog.Level, text string, attrs []any) {
	l.mu.Lock()
	kind := l.kinds[text]
	if kind == nil {
		kind = &logKind{}
		l.kinds[text] = kind
	}
	if time.Since(kind.since) > logPeriod {
		kind.since, kind.written = time.Now(), 0
	}
	if kind.written == linesPerPeriod {
		kind.skipped++
		l.mu.Unlock()
		return
	}
	if kind.skipped > 0 {
		attrs = append(attrs, "similar_skipped", kind.skipped)
	}
	kind.written, kind.skipped = kind.written+1, 0
	l.mu.Unlock()
	l.to.Log(context.Background(), level, text, attrs...)
}
