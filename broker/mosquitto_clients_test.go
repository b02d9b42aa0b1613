//go:build integration

package broker

import (
	"bufio"
	"fmt"
	"net"
	"os/exec"
	"testing"
)

// mosquitto_sub has a Receive Maximum of 20 under MQTT 5.
func TestMosquittoSubHearsAWholeBurstInOrder(t *testing.T) {
	const burst = 300
	for _, qos := range []byte{1, 2} {
		t.Run(fmt.Sprint("QoS ", qos), func(t *testing.T) {
			s := serve(t, ServerConfig{})
			keep(t, connect(t, s), "burst", "subscribed")
			host, port, err := net.SplitHostPort(s.Addr())
			must(t, err)
			sub := exec.CommandContext(t.Context(), "mosquitto_sub", "-h", host, "-p", port, "-V", "5", "-t", "burst",
				"-q", fmt.Sprint(qos), "-W", fmt.Sprint(patience.Seconds()))
			out, err := sub.StdoutPipe()
			must(t, err)
			must(t, sub.Start())
			t.Cleanup(func() { sub.Wait() })
			lines := bufio.NewScanner(out)
			expect := func(want string) {
				t.Helper()
				if !lines.Scan() || lines.Text() != want {
					t.Fatalf("mosquitto_sub printed %q, want %q", lines.Text(), want)
				}
			}
			expect("subscribed")
			for n := range burst {
				must(t, s.inject(Message{Topic: "burst", Payload: fmt.Append(nil, n), QoS: qos}))
			}
			for n := range burst {
				expect(fmt.Sprint(n))
			}
		})
	}
}
