package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/takt-fleet/takt/launch/internal/serve/web"
	"github.com/takt-fleet/takt/launch/internal/store/etcd"
	"github.com/takt-fleet/takt/messages"
)

// self returns what this edge says of itself in the election, as far as its flags tell.
func (f standbyFlags) self(httpAddress string) (etcd.Edge, error) {
	self := etcd.Edge{Name: cmp.Or(f.EdgeName, processName()), URL: strings.TrimSuffix(f.HTTPURL, "/")}
	const longest = 256 // bytes
	if len(self.Name) > longest || len(self.URL) > longest || !utf8.ValidString(self.Name+self.URL) {
		return self, badInput(fmt.Errorf("--edge-name and --http-url must each be UTF-8 of at most %d bytes", longest))
	}
	if f.HTTPURL == "" {
		return self, nil
	}
	u, err := url.Parse(self.URL)
	switch {
	case httpAddress == "":
		return self, badInput(errors.New("--http-url needs --http"))
	case err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || u.User != nil || u.RawQuery+u.Fragment != "":
		return self, badInput(errors.New("--http-url must be such as https://edge-1.local:8443, with no login and no query"))
	}
	return self, nil
}

// hostOf returns the host of a URL that self has checked, or "".
func hostOf(checked string) string {
	u, _ := url.Parse(checked)
	return u.Hostname()
}

// sentBy notes who sends a request through this edge's dashboard, if this edge keeps the history.
func (r *role) sentBy(request, user string) {
	if s := r.now(); s.service != nil {
		s.service.recorder.SentBy(request, user)
	}
}

// adapt has a port follow the role. The leader serves all, and a standby points
// to it. Without a leader the dashboard is still served, as it shows why there is none.
func (r *role) adapt(config *web.Config) {
	page, nodesHealth := config.Page, config.Health
	config.Page = http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		if request.URL.Path != "/" || !r.redirect(r.now(), w, request) {
			page.ServeHTTP(w, request)
		}
	})
	config.API = http.HandlerFunc(r.serveAPI)
	// Anyone may ask for these two, so they name no machine.
	config.Health = func() error {
		if r.name() == messages.EdgeUnable {
			return errors.New("this edge cannot lead; its log says why")
		}
		return nodesHealth()
	}
	config.Leading = func() bool { return r.name() == messages.EdgeLeading }
}

func (r *role) serveAPI(w http.ResponseWriter, request *http.Request) {
	s := r.now()
	if s.api != nil {
		// A stream must end with the term, so that its reader goes on at the next leader.
		ctx, cancel := context.WithCancel(request.Context())
		defer cancel()
		defer context.AfterFunc(s.term, cancel)()
		s.api.ServeHTTP(w, request.WithContext(ctx))
		return
	}
	if r.redirect(s, w, request) {
		return
	}
	var why string
	switch {
	case s.failure != nil:
		why = fmt.Sprintf("This edge cannot lead: %v.", s.failure)
	case s.edges[0].URL == r.self.URL:
		why = "No edge leads at the moment. One is about to take over."
	default:
		why = fmt.Sprintf("This edge stands by, and the leader, %s, has no HTTP port.", s.edges[0].Name)
	}
	w.Header().Set("Retry-After", "1")
	web.Refuse(w, request, http.StatusServiceUnavailable, why)
}

// redirect sends a standby's client on to the leader, and reports whether it has.
func (r *role) redirect(s standing, w http.ResponseWriter, request *http.Request) bool {
	// The same URL is this edge's own, or that of its last run whose lease is still running out.
	if s.name != messages.EdgeStandby || s.edges[0].URL == "" || s.edges[0].URL == r.self.URL {
		return false
	}
	leader := s.edges[0]
	w.Header().Set("Location", leader.URL+request.URL.RequestURI())
	web.Refuse(w, request, http.StatusTemporaryRedirect, fmt.Sprintf("This edge stands by. The leader is %s, at %s.", leader.Name, leader.URL))
	return true
}
