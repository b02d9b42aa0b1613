package web

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/users"
)

func config() Config {
	echo := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { fmt.Fprintf(w, "%+v", VisitorOf(r)) })
	return Config{Address: "127.0.0.1:0", Fleet: "main", Log: slog.New(slog.DiscardHandler), Page: echo, Metrics: echo, Health: func() error { return nil }}
}

func listen(t *testing.T, c Config) *Server {
	s, err := Listen(c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return s
}

// visit sends a request, with headers as name and value. "Login" is user:password.
func visit(t *testing.T, s *Server, method, path string, headers ...string) (int, string) {
	t.Helper()
	r, _ := http.NewRequest(method, s.URL()+path, nil)
	for ; len(headers) > 0; headers = headers[2:] {
		switch name, value := headers[0], headers[1]; name {
		case "Host":
			r.Host = value
		case "Login":
			user, password, _ := strings.Cut(value, ":")
			r.SetBasicAuth(user, password)
		default:
			r.Header.Set(name, value)
		}
	}
	response, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(r)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(body)
}

func TestWithoutUsersItStaysOnLoopback(t *testing.T) {
	c := config()
	if c.Address = ":0"; !listen(t, c).Local() {
		t.Error("an address without a host is open to other machines")
	}
	for _, c.Address = range []string{"0.0.0.0:0", "[::]:0"} {
		if _, err := Listen(c); !errors.Is(err, ErrExposed) {
			t.Errorf("%s: got %v", c.Address, err)
		}
	}
	c.Address = "8080"
	if _, err := Listen(c); err == nil || !strings.Contains(err.Error(), "host:port") {
		t.Errorf("got %v", err)
	}
}

func TestOtherOriginsAndUnexpectedHostsAreRefused(t *testing.T) {
	c := config()
	c.Hosts = []string{"Fleet.example:443"}
	s := listen(t, c)
	for _, c := range []struct {
		want    int
		method  string
		headers []string
	}{
		{200, "POST", []string{"Origin", s.URL(), "Sec-Fetch-Site", "same-origin"}},
		{200, "POST", []string{"Host", "localhost:8080", "Origin", "http://localhost:8080"}},
		{200, "GET", []string{"Host", "fleet.example"}},
		{200, "GET", []string{"Host", "[::1]:8080"}},
		{403, "POST", []string{"Origin", "http://other.example"}},
		{403, "POST", []string{"Origin", "null"}},
		{403, "POST", []string{"Sec-Fetch-Site", "same-site"}},
		{403, "POST", []string{"Host", "other.example", "Origin", "http://other.example", "Sec-Fetch-Site", "same-origin"}},
		{403, "GET", []string{"Host", "localhost.other.example"}},
	} {
		if got, body := visit(t, s, c.method, "/", c.headers...); got != c.want {
			t.Errorf("%s with %q: %d %s", c.method, c.headers, got, body)
		}
	}
}

func TestRolesDecideWhoWatchesAndWhoActs(t *testing.T) {
	file := filepath.Join(t.TempDir(), "users.json")
	for _, u := range []users.User{
		{Name: "anna", Role: users.Operator}, {Name: "wall", Role: users.Monitor},
		{Name: "cart", Role: users.Vehicle, Vehicle: "cart"}, {Name: "east", Role: users.Operator, Fleet: "east"},
	} {
		if err := users.Add(file, u, "long enough", false); err != nil {
			t.Fatal(err)
		}
	}
	c := config()
	var err error
	if c.Logins, err = users.Open(file, nil); err != nil {
		t.Fatal(err)
	}
	s := listen(t, c)
	expect := func(path, login string, status int, text string) {
		t.Helper()
		if got, body := visit(t, s, "GET", path, "Login", login); got != status || !strings.Contains(body, text) {
			t.Errorf("%s as %s: %d %s", path, login, got, body)
		}
	}
	expect("/", "anna:long enough", 200, "{Name:anna MayOperate:true}")
	expect("/", "wall:long enough", 200, "{Name:wall MayOperate:false}")
	expect("/", "cart:long enough", 403, "may not watch")
	expect("/", "east:long enough", 403, "may not watch")
	expect("/", "anna:not her password", 401, "")
	expect("/metrics", ":", 401, "")
	expect("/metrics", "wall:long enough", 200, "")
	expect("/healthz", ":", 200, "ok")
	if err := users.Remove(file, "anna"); err != nil {
		t.Fatal(err)
	}
	expect("/", "anna:long enough", 401, "")
}

func TestProbePassesOnlyAHealthyTakt(t *testing.T) {
	var ill atomic.Bool
	c := config()
	c.Health = func() error { return map[bool]error{true: errors.New("the planner is deaf")}[ill.Load()] }
	s := listen(t, c)
	probe := func(address string) error {
		url, err := HealthURL(address)
		if err != nil {
			return err
		}
		return Probe(t.Context(), url, nil)
	}
	port := fmt.Sprint(":", s.address.Port)
	for _, address := range []string{port, "0.0.0.0" + port, s.URL(), s.URL() + "/"} {
		if err := probe(address); err != nil {
			t.Error(address, err)
		}
	}
	if ill.Store(true); !strings.Contains(fmt.Sprint(probe(port)), "the planner is deaf") {
		t.Error("got", probe(port))
	}
	other := httptest.NewServer(c.Page)
	defer other.Close()
	if probe(other.URL) == nil {
		t.Error("another program passes for takt")
	}
	for _, address := range []string{"", "8080", "tcp://127.0.0.1:1883"} {
		if url, err := HealthURL(address); err == nil {
			t.Errorf("%q is taken for %s", address, url)
		}
	}
}

func TestWithTLSItAnswersToTheCertificatesNames(t *testing.T) {
	lender := httptest.NewTLSServer(nil) // of a certificate for 127.0.0.1 and example.com
	defer lender.Close()
	c, trusting := config(), lender.Client()
	c.TLS = &tls.Config{Certificates: lender.TLS.Certificates}
	s := listen(t, c)
	if err := Probe(t.Context(), s.URL()+"/healthz", trusting.Transport.(*http.Transport).TLSClientConfig); err != nil {
		t.Error(err)
	}
	if Probe(t.Context(), s.URL()+"/healthz", nil) == nil {
		t.Error("the probe trusts an unknown authority")
	}
	r, _ := http.NewRequest("GET", s.URL(), nil)
	r.Host = "example.com" // only a header: the connection is to loopback
	response, err := trusting.Do(r)
	if err != nil {
		t.Fatal(err)
	}
	if response.Body.Close(); response.StatusCode != http.StatusOK {
		t.Error("got", response.Status)
	}
}
