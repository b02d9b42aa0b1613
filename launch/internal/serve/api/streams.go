package api

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/takt-fleet/takt/launch/internal/serve/web"
	"github.com/takt-fleet/takt/launch/internal/store/history"
)

const (
	// writePatience is for how long a client may read nothing before it is cut off.
	writePatience = 10 * time.Second
	// keepAlive is the longest silence of a stream, so that both ends and any proxy see that it lives.
	keepAlive = 15 * time.Second
	// streamPage is how many events are read, and written, at a time.
	streamPage = 200
)

// patientWriter renews a connection's deadline with each write, so an answer may
// last for as long as its client keeps reading.
type patientWriter struct {
	http.ResponseWriter
	written bool
}

func (w *patientWriter) Write(data []byte) (int, error) {
	const chunk = 64 << 10
	w.written = true
	done := 0
	for part := range slices.Chunk(data, chunk) {
		w.renewDeadline()
		n, err := w.ResponseWriter.Write(part)
		if done += n; err != nil {
			return done, err
		}
	}
	return done, http.NewResponseController(w.ResponseWriter).Flush()
}

func (w *patientWriter) renewDeadline() {
	_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(time.Now().Add(writePatience)) // without one, the server's own holds
}

// stream sends events as server-sent events. It reads them from the history at
// the client's own pace, so one that is slow or has been away misses none.
func (s *server) stream(c *call) (any, error) {
	extent, err := s.history().Extent()
	if err != nil {
		return nil, err
	}
	after := extent.LastEvent
	if given := cmp.Or(c.Header.Get("Last-Event-ID"), c.URL.Query().Get("after")); given != "" {
		if after, err = readID("Last-Event-ID or after", given); err != nil {
			return nil, err
		}
	}
	if after > 0 && after < extent.Expired {
		return nil, fail(http.StatusGone, "events after %d have left the history; list the tasks, and follow from 0 or from now", after)
	}
	// An id beyond the last is from before a restore. All that is written from now on is new to the client.
	after = min(after, extent.LastEvent)
	if !s.streams.take() {
		return nil, fail(http.StatusTooManyRequests, "%d event streams are open, which is the most", maxStreams)
	}
	defer s.streams.free()
	c.writer.Header().Set("Content-Type", "text/event-stream")
	c.writer.Header().Set("X-Accel-Buffering", "no") // for nginx
	if c.Method != http.MethodHead {
		s.follow(c, after)
	}
	return nil, nil
}

// follow returns when the client has left or lost its login, or the history cannot be read.
func (s *server) follow(c *call, after int64) {
	const comment = ": takt\n\n"
	w := &patientWriter{ResponseWriter: c.writer}
	defer w.renewDeadline() // the server has yet to write the end, perhaps long after the last event
	text := bytes.NewBufferString(comment)
	for web.StillAdmitted(c.Request) {
		changed := s.history().Changed()
		page, next, err := s.history().Events(history.Query{After: after, Limit: streamPage})
		if err != nil {
			return
		}
		for i := range page {
			data, _ := json.Marshal(&page[i]) // an event holds nothing that JSON cannot
			after = page[i].ID
			fmt.Fprintf(text, "id: %d\ndata: %s\n\n", after, data)
		}
		if _, err := text.WriteTo(w); err != nil {
			return
		}
		if next != 0 {
			continue
		}
		select {
		case <-changed:
		case <-time.After(keepAlive):
			text.WriteString(comment)
		case <-c.Context().Done():
			return
		}
	}
}

func (s *server) backup(c *call) (any, error) {
	if s.Backup == nil {
		return nil, fail(http.StatusNotFound, "this process keeps no data; ask the edge")
	}
	if !s.backups.take() {
		return nil, fail(http.StatusTooManyRequests, "another backup is being made")
	}
	defer s.backups.free()
	c.writer.Header().Set("Content-Type", "application/x-tar")
	w := &patientWriter{ResponseWriter: c.writer}
	err := s.Backup(w)
	if err != nil && w.written {
		s.Log.Warn("a backup was cut short", "error", err)
		panic(http.ErrAbortHandler) // so that the client cannot take it for a whole one
	}
	if err == nil {
		s.Log.Info("a backup was made", "user", web.VisitorOf(c.Request).Name, "from", c.RemoteAddr)
	}
	return nil, err
}
