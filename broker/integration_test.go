//go:build integration

package broker

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func freePort(t *testing.T) int {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}

// startBroker runs a program with a configuration file, and returns how to kill it.
func startBroker(t *testing.T, program, config string) (kill func()) {
	path := filepath.Join(t.TempDir(), "broker.conf")
	must(t, os.WriteFile(path, []byte(config), 0o644))
	if _, err := exec.LookPath(program); err != nil {
		program = "/usr/sbin/" + program // where Debian puts both
	}
	cmd := exec.Command(program, "-c", path)
	must(t, cmd.Start())
	kill = func() { cmd.Process.Kill(); cmd.Wait() }
	t.Cleanup(kill)
	return kill
}

// likeANode connects anew when nothing arrives, as it may not on a subscription
// that was made while a cluster was still forming.
var likeANode = RemoteConfig{Silence: 5 * time.Second}

// awaitBroker waits until a message gets through.
func awaitBroker(t *testing.T, url string) {
	c := connect(t, remote(t, likeANode, url))
	in := listen(t, c, "ready")
	eventually(t, url+" works", func() bool {
		c.Publish(Message{Topic: "ready", Payload: []byte("?")})
		return len(in.all()) > 0
	})
	c.Close()
}

func TestMosquitto(t *testing.T) {
	port := freePort(t)
	url, config := fmt.Sprint("tcp://127.0.0.1:", port), fmt.Sprintf("listener %d 127.0.0.1\n", port)
	kill := startBroker(t, "mosquitto", config+"allow_anonymous true\n")
	awaitBroker(t, url)
	bus := remote(t, RemoteConfig{}, url)
	checkContract(t, bus)

	keep(t, connect(t, bus), "site", "restored")
	kill()
	kill = startBroker(t, "mosquitto", config+"allow_anonymous true\n")
	listen(t, connect(t, bus), "site").await(t, "site=restored")

	kill()
	startBroker(t, "mosquitto", config+"allow_anonymous false\n")
	eventually(t, "the login is refused plainly", func() bool {
		_, err := remote(t, RemoteConfig{FailFast: true}, url).Connect("stranger")
		return err != nil && strings.Contains(err.Error(), "it needs a user name and a password")
	})
}

func TestNATS(t *testing.T) {
	port := freePort(t)
	url := fmt.Sprint("tcp://127.0.0.1:", port)
	startBroker(t, "nats-server", fmt.Sprintf(`server_name: alone
listen: 127.0.0.1:%d
max_payload: 8MB
jetstream { store_dir: %q }
mqtt { listen: 127.0.0.1:%d }
`, freePort(t), t.TempDir(), port))
	awaitBroker(t, url)
	checkContract(t, remote(t, RemoteConfig{}, url))
}

// checkClusterContract checks what nodes need of a cluster, which is less than
// checkContract asks. NATS serves a subscription at QoS 1 from any one of its
// replicas, which may lag. So the subscription does not begin just when it is
// confirmed: earlier messages may come after the retained one, and the first
// later ones may not come at all. A message that is repeated must still arrive,
// and a late subscriber must be left with the newest value of each topic.
func checkClusterContract(t *testing.T, bus Bus) {
	a, b := connect(t, bus), connect(t, bus)
	big := retainAndLeave(t, a)

	late := listen(t, b, "kept/+")
	var sent time.Time
	eventually(t, "a repeated message arrives", func() bool {
		if time.Since(sent) > 100*time.Millisecond {
			sent = time.Now()
			say(t, b, "kept/end", "")
		}
		return slices.Contains(late.all(), "kept/end=")
	})
	newest := map[string]string{}
	for _, line := range late.all() {
		topic, payload, _ := strings.Cut(line, "=")
		newest[topic] = payload
	}
	if newest["kept/site"] != big || newest["kept/task"] != "" {
		t.Errorf("the subscriber is left with %.20q", newest)
	}
}

func TestNATSClusterLosesANode(t *testing.T) {
	var urls, routes []string
	var mqtt, cluster []int
	for i := range 3 {
		mqtt, cluster = append(mqtt, freePort(t)), append(cluster, freePort(t))
		urls = append(urls, fmt.Sprint("tcp://127.0.0.1:", mqtt[i]))
		routes = append(routes, fmt.Sprint("nats://127.0.0.1:", cluster[i]))
	}
	var kills []func()
	for i := range 3 {
		kills = append(kills, startBroker(t, "nats-server", fmt.Sprintf(`server_name: node%d
listen: 127.0.0.1:%d
max_payload: 8MB
jetstream { store_dir: %q }
mqtt { listen: 127.0.0.1:%d }
cluster { name: edge, listen: 127.0.0.1:%d, routes: [%s] }
`, i, freePort(t), t.TempDir(), mqtt[i], cluster[i], strings.Join(routes, ", "))))
	}
	for _, url := range urls {
		awaitBroker(t, url)
	}
	bus := remote(t, likeANode, urls...)
	checkClusterContract(t, bus)

	from, to := connect(t, bus), connect(t, bus)
	in := listen(t, to, "takt/main/vehicles/+/state")
	kills[0]()
	eventually(t, "messages flow through the other nodes", func() bool {
		from.Publish(Message{Topic: "takt/main/vehicles/cart%2E1/state", Payload: []byte("on")})
		return len(in.all()) > 0
	})
}
