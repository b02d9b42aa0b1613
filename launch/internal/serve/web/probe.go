package web

import (
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
)

// HealthURL returns where to ask after a process that serves on address, which
// is given as to [Listen], or as a URL.
func HealthURL(address string) (string, error) {
	full := address
	if !strings.Contains(address, "://") {
		full = "http://" + address
	}
	u, err := url.Parse(full)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.Port() == "" && full != address {
		return "", fmt.Errorf("%q is neither host:port nor an http or https URL", address)
	}
	if host := u.Hostname(); host == "" || net.ParseIP(host).IsUnspecified() {
		u.Host = net.JoinHostPort("127.0.0.1", u.Port())
	}
	u.Path = "/healthz"
	return u.String(), nil
}

// Probe returns nil if the process at a [HealthURL] says that it is healthy.
func Probe(ctx context.Context, healthURL string, trust *tls.Config) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, healthURL, nil)
	if err != nil {
		return err
	}
	// A transport of its own follows no redirect and uses no proxy.
	response, err := (&http.Transport{TLSClientConfig: trust, DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		return fmt.Errorf("no answer from %s: %w", healthURL, err)
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(io.LimitReader(response.Body, 300))
	if text := strings.TrimSpace(string(body)); response.StatusCode != http.StatusOK || text != "ok" {
		return fmt.Errorf("not healthy: %s answers %s, %q", healthURL, response.Status, text)
	}
	return nil
}
