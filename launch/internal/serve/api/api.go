// Package api is the HTTP interface for warehouse systems and scripts.
//
// One table of routes gives both the handlers and the OpenAPI description. Acts
// go to the planner as requests, like those of the commands; answers about the
// past come from the history. Nothing is queued for a client, so a slow one
// holds up no one.
package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"mime"
	"net/http"
	"strings"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/serve/web"
)

// Root is the path below which the routes lie.
const Root = web.APIRoot + "v1/"

// The bounds of the API. The manual and the description state them.
const (
	maxBody      = 256 << 10 // bytes
	maxLargeBody = 8 << 20   // of a list of tasks, or a site
	maxAsking    = 256       // acts that are read, or wait for the planner, at one time
	maxLarge     = 4         // of those, with a large body
	maxStreams   = 64
	defaultPage  = 100
	maxPage      = 1000
)

// Config sets up the API of one fleet.
type Config struct {
	Fleet    string
	Bus      broker.Bus // for requests to the planner
	Follower *Follower  // must be stepped as a node of the fleet
	// Backup writes the data folder as a tar archive. It is nil where there is none.
	Backup func(io.Writer) error
	Log    *slog.Logger
}

type server struct {
	Config
	rates                           rates
	asking, large, streams, backups slots
}

// Handler returns the API, to be served by a [web.Server].
func Handler(config Config) http.Handler {
	s := &server{
		Config: config,
		asking: make(slots, maxAsking), large: make(slots, maxLarge), streams: make(slots, maxStreams), backups: make(slots, 1),
	}
	mux := http.NewServeMux()
	methods := map[string][]string{}
	for _, r := range routes() {
		mux.Handle(r.method+" "+Root+r.path, s.handler(r))
		methods[r.path] = append(methods[r.path], r.method)
	}
	for path, allowed := range methods {
		mux.HandleFunc(Root+path, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Allow", strings.Join(allowed, ", "))
			web.Refuse(w, r, http.StatusMethodNotAllowed, "this route takes only "+strings.Join(allowed, " and "))
		})
	}
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		web.Refuse(w, r, http.StatusNotFound, "there is no such route; "+Root+"openapi.json lists them")
	})
	return mux
}

// call is one request to a route.
type call struct {
	*http.Request
	writer http.ResponseWriter
	body   []byte
	status int // of a successful answer
}

// failure is an error with the status that tells a client of it.
type failure struct {
	status int
	text   string
}

func (f failure) Error() string { return f.text }

func fail(status int, format string, args ...any) error {
	return failure{status, fmt.Sprintf(format, args...)}
}

func (s *server) handler(r route) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		c := &call{Request: request, writer: w, status: http.StatusOK}
		answer, err := s.serve(&r, c)
		var text []byte
		if err == nil && answer != nil {
			text, err = json.Marshal(answer)
		}
		if err != nil {
			s.refuse(c, err)
		} else if answer != nil { // else the route has written its answer itself
			w.Header().Set("Content-Type", "application/json")
			w.WriteHeader(c.status)
			_, _ = w.Write(append(text, '\n')) // it fails only if the client has left
		}
	})
}

func (s *server) refuse(c *call, err error) {
	f, expected := errors.AsType[failure](err)
	if !expected {
		f = failure{http.StatusInternalServerError, err.Error()}
		s.Log.Error("the API has failed", "route", c.Pattern, "error", err)
	}
	if f.status == http.StatusTooManyRequests || f.status == http.StatusServiceUnavailable {
		c.writer.Header().Set("Retry-After", "1")
	}
	web.Refuse(c.writer, c.Request, f.status, f.text)
}

// serve holds a call to the bounds and the role of its route, and then runs that.
func (s *server) serve(r *route, c *call) (any, error) {
	if !s.rates.allow(web.ClientOf(c.Request)) {
		return nil, fail(http.StatusTooManyRequests, "one client may send %d requests a second", ratePerSecond)
	}
	if visitor := web.VisitorOf(c.Request); r.needsOperator() && !visitor.MayOperate {
		return nil, fail(http.StatusForbidden, "user %q may watch, but not act", visitor.Name)
	}
	if err := checkParameters(c.URL.RawQuery, r.parameters); err != nil {
		return nil, err
	}
	if r.method != http.MethodPost {
		return r.run(s, c)
	}
	// No form of another site can send this type, even from an old browser.
	if kind, _, _ := mime.ParseMediaType(c.Header.Get("Content-Type")); kind != "application/json" {
		return nil, fail(http.StatusUnsupportedMediaType, "the Content-Type must be application/json")
	}
	limit, room := int64(maxBody), s.asking
	if r.large {
		limit, room = maxLargeBody, s.large
	}
	if !room.take() {
		return nil, fail(http.StatusTooManyRequests, "too many requests wait for the planner")
	}
	defer room.free()
	var err error
	if c.body, err = io.ReadAll(http.MaxBytesReader(c.writer, c.Body, limit)); errors.As(err, new(*http.MaxBytesError)) {
		return nil, fail(http.StatusRequestEntityTooLarge, "the body is longer than %d bytes", limit)
	} else if err != nil {
		return nil, fail(http.StatusBadRequest, "the body cannot be read: %v", err)
	}
	c.body = bytes.TrimPrefix(c.body, []byte("\ufeff")) // the byte order mark that Windows tools write
	return r.run(s, c)
}
