package web

import (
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

type visitorKey struct{}

// VisitorOf returns who sent a request that a [Server] has passed to its page.
func VisitorOf(r *http.Request) Visitor {
	v, _ := r.Context().Value(visitorKey{}).(Visitor)
	return v
}

// guard stands before every route.
type guard struct {
	Config
	names []string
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
	mux.Handle("GET /metrics", g.loggedIn(g.Metrics))
	if g.Page != nil {
		mux.Handle("/", g.expectedHost(http.NewCrossOriginProtection().Handler(g.loggedIn(g.Page))))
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

// health needs no login, so that any supervisor can ask.
func (g *guard) health(w http.ResponseWriter, _ *http.Request) {
	if err := g.Health(); err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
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
			http.Error(w, fmt.Sprintf("This dashboard does not answer to the name %q. If it should, start takt with --http-host and that name.", name), http.StatusForbidden)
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
			name, password, _ := r.BasicAuth()
			user, ok := g.Logins.Check(name, password)
			if !ok {
				w.Header().Set("WWW-Authenticate", `Basic realm="takt", charset="UTF-8"`)
				http.Error(w, "Log in as a user of the fleet's users file.", http.StatusUnauthorized)
				return
			}
			if !user.MayWatch(g.Fleet) {
				http.Error(w, fmt.Sprintf("User %q may not watch fleet %q.", name, g.Fleet), http.StatusForbidden)
				return
			}
			visitor = Visitor{user.Name, user.MayOperate(g.Fleet)}
		}
		next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), visitorKey{}, visitor)))
	})
}
