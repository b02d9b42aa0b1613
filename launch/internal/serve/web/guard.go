package web

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"
)

// Visitor is who sent a request.
type Visitor struct {
	Name       string // empty where there are no users
	MayOperate bool
}

type (
	visitorKey struct{}
	guardKey   struct{}
)

// VisitorOf returns who sent a request that a [Server] has passed to its page.
func VisitorOf(r *http.Request) Visitor {
	v, _ := r.Context().Value(visitorKey{}).(Visitor)
	return v
}

// ClientOf names the sender of a request: its user or, where there are none, its address.
func ClientOf(r *http.Request) string { return cmp.Or(VisitorOf(r).Name, addressOf(r)) }

// StillAdmitted checks a request's login again, for an answer that lasts.
func StillAdmitted(r *http.Request) bool {
	g, _ := r.Context().Value(guardKey{}).(*guard)
	if g == nil || g.Logins == nil {
		return true
	}
	name, password, _ := r.BasicAuth()
	user, ok := g.Logins.Check(name, password)
	return ok && user.MayWatch(g.Fleet)
}

// guard stands before every route.
type guard struct {
	Config
	names  []string
	logins loginLog
}

func newGuard(config Config, listenHost string) *guard {
	g := &guard{Config: config}
	names := append([]string{"localhost", listenHost}, config.Hosts...)
	if own, err := os.Hostname(); err == nil {
		names = append(names, own, own+".local")
	}
	if config.TLS != nil {
		for _, c := range config.TLS.Certificates {
			if c.Leaf != nil {
				names = append(names, c.Leaf.DNSNames...)
			}
		}
	}
	for _, name := range names {
		g.names = append(g.names, hostName(name))
	}
	return g
}

func (g *guard) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", g.health)
	if g.Leading != nil {
		mux.HandleFunc("GET /healthz/leader", g.leader)
	}
	mux.Handle("GET /metrics", g.loggedIn(g.Metrics))
	if g.API != nil {
		mux.Handle(APIRoot, g.protected(g.API))
	}
	if g.Page != nil {
		mux.Handle("/", g.protected(g.Page))
	} else {
		mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprintln(w, "This takt node serves /metrics and /healthz. For the dashboard, run takt monitor.")
		})
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Cache-Control", "no-store")
		mux.ServeHTTP(w, r)
	})
}

// protected lets in only the fleet's users, and no page of another site that one of them has open.
func (g *guard) protected(next http.Handler) http.Handler {
	sameOrigin := http.NewCrossOriginProtection()
	sameOrigin.SetDenyHandler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		Refuse(w, r, http.StatusForbidden, "A cross-origin request may not act.")
	}))
	return g.expectedHost(sameOrigin.Handler(g.loggedIn(next)))
}

// health needs no login, so that any supervisor can ask.
func (g *guard) health(w http.ResponseWriter, _ *http.Request) {
	if err := g.Health(); err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ok")
}

// leader is the health check for a load balancer, which only the leading edge passes.
func (g *guard) leader(w http.ResponseWriter, _ *http.Request) {
	if !g.Leading() {
		http.Error(w, "this edge does not lead", http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ok")
}

// expectedHost refuses a name that someone else may have pointed at this
// address: to a browser, that name's pages would be of the same origin.
func (g *guard) expectedHost(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name := hostName(r.Host)
		if _, err := netip.ParseAddr(name); err != nil && (name == "" || !slices.Contains(g.names, name)) {
			Refuse(w, r, http.StatusForbidden, fmt.Sprintf("This dashboard does not answer to the name %q. If it should, start takt with --http-host and that name.", name))
			return
		}
		next.ServeHTTP(w, r)
	})
}

func hostName(hostPort string) string {
	return strings.TrimSuffix(strings.ToLower((&url.URL{Host: hostPort}).Hostname()), ".")
}

// loggedIn checks each request anew, so that a removed user is out at once.
func (g *guard) loggedIn(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		visitor := Visitor{MayOperate: true}
		if g.Logins != nil {
			name, password, given := r.BasicAuth()
			user, ok := g.Logins.Check(name, password)
			if !ok {
				if given { // a browser always asks without a login first
					g.logins.refused(g.Log, r)
				}
				w.Header().Set("WWW-Authenticate", `Basic realm="takt", charset="UTF-8"`)
				Refuse(w, r, http.StatusUnauthorized, "Log in as a user of the fleet's users file.")
				return
			}
			if !user.MayWatch(g.Fleet) {
				Refuse(w, r, http.StatusForbidden, fmt.Sprintf("User %q may not watch fleet %q.", name, g.Fleet))
				return
			}
			g.logins.admitted(g.Log, r, user.Name)
			visitor = Visitor{user.Name, user.MayOperate(g.Fleet)}
		}
		ctx := context.WithValue(r.Context(), visitorKey{}, visitor)
		next.ServeHTTP(w, r.WithContext(context.WithValue(ctx, guardKey{}, g)))
	})
}
