//go:build integration

package watch

import (
	"os"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/testkit/fleettest"
	"github.com/takt-fleet/takt/messages"
)

func TestTheManualsPythonFollowsAVehicle(t *testing.T) {
	manual, err := os.ReadFile("../../../../docs/topics.md")
	if err != nil {
		t.Fatal(err)
	}
	server, err := broker.NewServer(broker.ServerConfig{Listen: "127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	conn, err := server.Connect("controller")
	if err != nil {
		t.Fatal(err)
	}
	_, script, _ := strings.Cut(string(manual), "```python\n")
	script, _, _ = strings.Cut(script, "```")
	_, port, _ := strings.Cut(server.Addr(), ":")
	if !strings.Contains(script, "port=1883") {
		t.Fatal("the manual's script names no port to replace")
	}
	python := fleettest.Start(t, "/usr/bin/python3", "-c", strings.Replace(script, "port=1883", "port="+port, 1))
	state := messages.Encode(&messages.State{Boot: 1, Status: messages.Driving, Position: messages.Vec{X: 1.5, Y: 2}})
	fleettest.Await(t, "Python prints the state", func() bool {
		if err := conn.Publish(broker.Message{Topic: messages.StateTopic.Path("main", "cart"), Payload: state}); err != nil || python.Ended() {
			t.Fatal("Python has ended, or:", err)
		}
		return strings.Contains(python.Output(), "cart driving [1.5, 2.0, 0.0]")
	})
}
