//go:build integration

package deploy

import (
	"crypto/tls"
	"crypto/x509"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
)

// command runs a program to its end, which must be a good one, and returns its standard output.
func command(t *testing.T, program string, args ...string) string {
	t.Helper()
	var complaints strings.Builder
	cmd := fleettest.Command(program, args...)
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", cmd, err, out, &complaints)
	}
	return strings.TrimSpace(string(out))
}

// The units' own command lines and variables run a fleet, with users and with
// certificates made as docs/access.md says. Only paths and addresses are moved.
func TestTheUnitsRunAFleetWithUsersAndTLS(t *testing.T) {
	takt, dir := fleettest.Program(t, "launch/takt"), t.TempDir()
	edge, board := fleettest.Address(t), fleettest.Address(t)
	moved := strings.NewReplacer(
		"/usr/local/bin/takt", takt, "/usr/local/lib/takt", "../drivers/python", "/etc/takt", dir, "/var/lib/takt", dir,
		"edge.local:8883", edge, "=:8883", "="+edge, "=:8443", "="+fleettest.Address(t), "127.0.0.1:1884", board)
	start := func(unit string) *fleettest.Process {
		text := moved.Replace(read(t, "systemd/"+unit))
		verify := fleettest.Start(t, "systemd-analyze", "verify", write(t, filepath.Join(dir, unit), text))
		if verify.Wait() != 0 || strings.Contains(verify.Output(), unit) {
			t.Fatalf("systemd finds fault with %s", unit)
		}
		value := func(key string) string {
			return regexp.MustCompile("(?m)^" + key + "=(.*)$").FindStringSubmatch(text)[1]
		}
		variables := moved.Replace(read(t, "systemd/"+filepath.Base(value("EnvironmentFile"))))
		variables = strings.Join(settings(text, "Environment"), "\n") + "\n" + variables
		return fleettest.Start(t, "sh", "-ac", variables+"exec "+value("ExecStart")+" --speed 5")
	}

	recipe := regexp.MustCompile("(?s)```sh\n(openssl req.*?)```").FindStringSubmatch(read(t, "../../docs/access.md"))[1]
	command(t, "sh", "-ec", "cd \"$0\"\n"+recipe, dir)
	write(t, filepath.Join(dir, "site.yaml"), strings.ReplaceAll(read(t, "testdata/corridor.yaml"), "west", "cart-1"))
	password := write(t, filepath.Join(dir, "password"), "a long password\n")
	for user, role := range map[string]string{"cart-1": "vehicle", "east": "vehicle", "wall": "monitor"} {
		command(t, takt, "user", "add", user, "--role", role, "--users", filepath.Join(dir, "users.json"), "--password-file", password)
	}
	login := func(user string, args ...string) []string {
		return append(args, "--broker", "tls://"+edge, "--tls-ca", filepath.Join(dir, "ca.pem"), "--user", user, "--password-file", password)
	}
	start("takt-edge.service").Says("listening on")

	for want, args := range map[string][]string{
		"wrong user name or password": append(login("east", "controller", "--vehicle", "east"), "--password-file", write(t, filepath.Join(dir, "wrong"), "not the password")),
		"refused the subscription":    login("east", "controller", "--vehicle", "cart-1"),
		`"wall" may not publish`:      login("wall", "pause"),
		"which is not trusted":        {"status", "--broker", "tls://" + edge},
	} {
		if p := fleettest.Takt(t, args...).Says(want); p.Wait() != 1 || strings.Contains(p.Output(), "a long password") {
			t.Errorf("takt %s was not refused as it should be", args)
		}
	}

	start("takt-controller.service").Says("listening on")
	f := fleettest.New(t, fleettest.Config{Scenario: filepath.Join(dir, "site.yaml"), Speed: 5, Brokers: []string{"tcp://" + board}})
	trust := &tls.Config{RootCAs: x509.NewCertPool()}
	trust.RootCAs.AppendCertsFromPEM([]byte(read(t, filepath.Join(dir, "ca.pem"))))
	f.ListenAs(broker.RemoteConfig{URLs: []string{"tls://" + edge}, Username: "wall", Password: "a long password", TLS: trust})
	start("takt-driver.service")
	f.Node("controller", login("east", "--vehicle", "east")...)
	f.Simulator("east", login("east")...)
	f.Finish()
}
