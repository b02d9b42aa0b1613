package dashboard

import (
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"mime"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/operator"
	"github.com/takt-fleet/takt/launch/internal/serve/web"
	"github.com/takt-fleet/takt/messages"
)

const (
	maxRequest    = 256 << 10 // bytes
	answerTimeout = 10 * time.Second
	maxAsking     = 16 // requests that wait for the planner at one time
)

// handler serves the page. Its routes below /page/ are the page's own business,
// and no interface for others.
type handler struct {
	feed   *Feed
	bus    broker.Bus
	fleet  string
	sentBy func(request, user string)
	log    *slog.Logger
	asking chan struct{}
}

// Handler returns the live page, to be served by a [web.Server]. Operators'
// actions go to the fleet's planner over bus, once sentBy has been told whose they are.
func Handler(feed *Feed, bus broker.Bus, fleet string, sentBy func(request, user string), log *slog.Logger) http.Handler {
	h := &handler{feed, bus, fleet, sentBy, log, make(chan struct{}, maxAsking)}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_ = pageTemplate.Execute(w, pageData{Version: pageVersion()}) // it fails only if the browser has left
	})
	mux.HandleFunc("GET /page/{file}", func(w http.ResponseWriter, r *http.Request) {
		http.ServeFileFS(w, r, files, "page/"+r.PathValue("file"))
	})
	mux.HandleFunc("GET /page/view", h.view)
	mux.HandleFunc("POST /page/requests/{id}", h.request)
	return mux
}

var zippers = sync.Pool{New: func() any {
	w, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed)
	return w
}}

func (h *handler) view(w http.ResponseWriter, r *http.Request) {
	since, _ := strconv.ParseInt(r.FormValue("since"), 10, 64)
	u, visitor := h.feed.update(r.FormValue("boot"), since), web.VisitorOf(r)
	u.Page, u.Fleet, u.User, u.Operate = pageVersion(), h.fleet, visitor.Name, visitor.MayOperate && !u.Ended
	w.Header().Set("Content-Type", "application/json")
	var body io.Writer = w
	if strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
		w.Header().Set("Content-Encoding", "gzip")
		zipper := zippers.Get().(*gzip.Writer)
		defer zippers.Put(zipper)
		zipper.Reset(w)
		defer zipper.Close()
		body = zipper
	}
	if err := json.NewEncoder(body).Encode(u); err != nil {
		h.log.Debug("a view was not sent", "error", err)
	}
}

// request passes an operator's request to the planner, and returns its answer.
func (h *handler) request(w http.ResponseWriter, r *http.Request) {
	visitor := web.VisitorOf(r)
	if !visitor.MayOperate {
		http.Error(w, fmt.Sprintf("user %q may watch, but not act", visitor.Name), http.StatusForbidden)
		return
	}
	// No form of another site can send this type, even from an old browser.
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
		http.Error(w, "a request must be application/json", http.StatusUnsupportedMediaType)
		return
	}
	request, err := readRequest(http.MaxBytesReader(w, r.Body, maxRequest))
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	if h.feed.hasEnded() {
		http.Error(w, "the run has ended", http.StatusConflict)
		return
	}
	select {
	case h.asking <- struct{}{}:
		defer func() { <-h.asking }()
	default:
		http.Error(w, "too many requests wait for the planner", http.StatusTooManyRequests)
		return
	}
	answer, err := h.ask(r, request)
	log := h.log.With("user", visitor.Name, "from", r.RemoteAddr, "action", request.Action, "of", subject(request))
	if errors.Is(err, broker.ErrRefused) {
		log.Warn("the broker refused a request from the dashboard", "error", err)
		http.Error(w, "the broker takes no requests from this monitor; its --user needs the role operator", http.StatusForbidden)
		return
	}
	if err != nil {
		log.Warn("a request from the dashboard got no answer", "error", err)
		http.Error(w, err.Error(), http.StatusGatewayTimeout)
		return
	}
	log.Info("a request from the dashboard", "accepted", answer.Accepted)
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(answer) // it fails only if the browser has left
}

func readRequest(body io.Reader) (*messages.Request, error) {
	request, decoder := new(messages.Request), json.NewDecoder(body)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(request); err != nil {
		return nil, err
	}
	for _, t := range request.Tasks {
		if err := tasklist.CheckID(t.ID); err != nil {
			return nil, err
		}
	}
	if err := request.Check(); err != nil {
		return nil, err
	}
	for i := range request.Tasks { // a planner of the first release knows "by", but not "vehicles"
		request.Tasks[i] = messages.TaskOf(new(request.Tasks[i].Task()))
	}
	return request, nil
}

// ask uses a connection for each request, which takes the answer's subscription with it.
func (h *handler) ask(r *http.Request, request *messages.Request) (*messages.Answer, error) {
	conn, err := h.bus.Connect("dashboard")
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	h.sentBy(r.PathValue("id"), web.VisitorOf(r).Name)
	client := operator.Client{Conn: conn, Fleet: h.fleet, Timeout: answerTimeout}
	return client.Ask(r.Context(), r.PathValue("id"), request)
}

func subject(r *messages.Request) string {
	switch {
	case len(r.Tasks) > 0:
		return r.Tasks[0].ID
	case r.Area != nil:
		return r.Area.ID
	}
	return r.Task + r.Vehicle + r.Device
}
