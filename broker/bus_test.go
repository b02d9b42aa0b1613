package broker

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
)

func localBuses(t testing.TB) map[string]Bus {
	s, err := NewServer(ServerConfig{})
	must(t, err)
	t.Cleanup(func() { s.Close() })
	return map[string]Bus{"memory": NewMemory(), "inline": s}
}

func TestEveryBusKeepsTheContract(t *testing.T) {
	buses := localBuses(t)
	buses["remote"] = remote(t, RemoteConfig{FailFast: true}, serve(t, ServerConfig{}).URL())
	for name, bus := range buses {
		t.Run(name, func(t *testing.T) { checkContract(t, bus) })
	}
}

func checkContract(t *testing.T, bus Bus) {
	a, b := connect(t, bus), connect(t, bus)

	exact, level, all := listen(t, b, "live/1/state"), listen(t, connect(t, bus), "live/+/state"), listen(t, connect(t, bus), "live/#")
	say(t, a, "live/1/state/longer", "a")
	say(t, a, "live/2%2E/state", "b")
	say(t, a, "live/1/state", "c")
	exact.want(t, "live/1/state=c")
	level.want(t, "live/2%2E/state=b", "live/1/state=c")
	all.want(t, "live/1/state/longer=a", "live/2%2E/state=b", "live/1/state=c")

	big := retainAndLeave(t, a)
	late := listen(t, b, "kept/+")
	late.want(t, "kept/site="+big)
	say(t, b, "kept/end", "")
	late.want(t, "kept/site="+big, "kept/end=")

	if err := a.Publish(Message{Topic: "live"}); !errors.Is(err, errClosed) {
		t.Errorf("publishing after Close gave %v", err)
	}
	if err := a.Subscribe("live", 0, func(Message) {}); !errors.Is(err, errClosed) {
		t.Errorf("subscribing after Close gave %v", err)
	}
	must(t, a.Close())
	for _, topic := range []string{"", "a/+", "a/#", "a\x00", "\xff"} {
		wantError(t, b.Publish(Message{Topic: topic}), "a topic is")
	}
	for _, filter := range []string{"", "a/#/b", "a+", "a#", "#/#"} {
		wantError(t, b.Subscribe(filter, 0, func(Message) {}), "a filter is")
	}
	wantError(t, b.Publish(Message{Topic: "a", QoS: 2}), "use 0 or 1")
	wantError(t, b.Publish(Message{Topic: "a", Payload: make([]byte, maxPacket)}), "the limit is")
}

// retainAndLeave replaces one retained value, clears another, and closes the
// connection. It returns the value that is left, which is that of kept/site.
func retainAndLeave(t *testing.T, c Conn) string {
	big := strings.Repeat("map ", 2<<20/4)
	keep(t, c, "kept/site", "old")
	keep(t, c, "kept/site", big)
	keep(t, c, "kept/task", "open")
	keep(t, c, "kept/task", "")
	must(t, c.Close())
	return big
}

func TestMatch(t *testing.T) {
	for _, c := range []struct {
		filter, topic string
		want          bool
	}{
		{"v/1", "v/1", true}, {"v/1", "v/1/longer", false}, {"v/1", "v/10", false}, {"v/1/x", "v/1", false},
		{"v/+", "v/1", true}, {"v/+", "v/", true}, {"v/+", "v", false}, {"v/+", "v/1/x", false},
		{"v/#", "v", true}, {"v/#", "v/1/x", true}, {"v/#", "w/1", false}, {"v/+/#", "v", false},
		{"#", "$SYS/load", false}, {"+/load", "$SYS/load", false}, {"$SYS/#", "$SYS/load", true},
		// One filter within another.
		{"v/#", "v/+/x", true}, {"v/#", "v/#", true}, {"v/+", "v/+", true},
		{"v/+", "v/#", false}, {"v/1/#", "v/+/x", false}, {"v/#", "#", false}, {"v/+/#", "v/#", false},
	} {
		if got := Match(c.filter, c.topic); got != c.want {
			t.Errorf("Match(%q, %q) = %v", c.filter, c.topic, got)
		}
	}
}

// mochi by itself calls inline handlers in varying order, and lets one of two
// overlapping filters shadow the other.
func TestLocalDeliveryIsImmediateAndOrdered(t *testing.T) {
	for name, bus := range localBuses(t) {
		a, leaver := connect(t, bus), connect(t, bus)
		var got []string
		note := func(label string) func(Message) {
			return func(m Message) { got = append(got, fmt.Sprint(label, " ", m.Topic, " ", m.Retain)) }
		}
		for _, topic := range []string{"r/c", "r/a", "r/d", "r/b"} {
			keep(t, a, topic, "x")
		}
		must(t, a.Subscribe("r/+", 0, note("1")))
		must(t, leaver.Subscribe("r/b", 0, note("2")))
		must(t, a.Subscribe("+/z", 0, note("3")))
		must(t, leaver.Subscribe("r/z/#", 0, note("4")))
		must(t, a.Subscribe("r/z", 0, note("5")))
		keep(t, a, "r/z", "x")
		must(t, leaver.Close())
		say(t, a, "r/z", "x")
		want := []string{"1 r/a true", "1 r/b true", "1 r/c true", "1 r/d true", "2 r/b true",
			"1 r/z false", "3 r/z false", "4 r/z false", "5 r/z false", "1 r/z false", "3 r/z false", "5 r/z false"}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestReplayEndsWithTheNewestValue(t *testing.T) {
	c := connect(t, NewMemory())
	keep(t, c, "job", "old")
	var last string
	must(t, c.Subscribe("job", 0, func(m Message) {
		if string(m.Payload) == "old" {
			keep(t, c, "job", "new") // overtakes the replay
		}
		last = string(m.Payload)
	}))
	if last != "new" {
		t.Errorf("the subscriber was left with %q", last)
	}
}

func TestEverNewTopicsTakeBoundedMemory(t *testing.T) {
	x := newExchange()
	c := connect(t, x)
	for i := range 2 * maxCachedTopics {
		keep(t, c, fmt.Sprint("tasks/", i), "open")
		keep(t, c, fmt.Sprint("tasks/", i), "")
	}
	if len(x.cache) > maxCachedTopics || len(x.retained) > 0 {
		t.Errorf("%d topics are cached and %d retained", len(x.cache), len(x.retained))
	}
}

func TestWhatIsRetainedIsBounded(t *testing.T) {
	c, payload := connect(t, NewMemory()), make([]byte, 4<<20)
	retain := func(topic int) error {
		return c.Publish(Message{Topic: fmt.Sprint(topic), Payload: payload, Retain: true})
	}
	for topic := range maxRetained/len(payload) - 1 {
		must(t, errors.Join(retain(topic), retain(topic)))
	}
	wantError(t, retain(-1), "not retained")
	keep(t, c, "0", "")
	must(t, retain(-1))
}

// BenchmarkTick carries one tick of 500 vehicles: 2,000 messages to 1,502
// subscriptions. "watched" has a TCP client that subscribes to one vehicle.
func BenchmarkTick(b *testing.B) {
	buses := localBuses(b)
	watched := serve(b, ServerConfig{})
	must(b, connect(b, remote(b, RemoteConfig{}, watched.URL())).Subscribe("takt/main/vehicles/cart-1/#", 0, func(Message) {}))
	buses["watched"] = watched
	for _, name := range []string{"memory", "inline", "watched"} {
		b.Run(name, func(b *testing.B) {
			c, received := connect(b, buses[name]), 0
			count := func(Message) { received++ }
			var tick []Message
			for vehicle := range 500 {
				for _, kind := range []string{"state", "region", "command", "odometry"} {
					topic := fmt.Sprintf("takt/main/vehicles/cart-%d/%s", vehicle, kind)
					tick = append(tick, Message{Topic: topic, Payload: make([]byte, 150)})
					if kind != "state" {
						must(b, c.Subscribe(topic, 0, count))
					}
				}
			}
			must(b, c.Subscribe("takt/main/vehicles/+/state", 0, count))
			must(b, c.Subscribe("takt/main/vehicles/+/state", 0, count))
			for b.Loop() {
				for _, m := range tick {
					c.Publish(m)
				}
			}
			if received != 2500*b.N {
				b.Fatalf("%d deliveries in %d ticks", received, b.N)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(tick)), "ns/message")
		})
	}
}

func TestPassingTopicsLeaveTheCache(t *testing.T) {
	x, delivered := newExchange(), 0
	x.add(&subscription{filter: "tasks/+", handler: func(Message) { delivered++ }})
	const tasks = 500
	for task := range tasks {
		x.publish(Message{Topic: fmt.Sprint("tasks/", task)})
		for tick := range 1000 {
			x.publish(Message{Topic: []string{"state/a", "state/b"}[tick%2]})
		}
	}
	if delivered != tasks || len(x.cache) > 10 {
		t.Errorf("%d were delivered, and %d topics are cached", delivered, len(x.cache))
	}
}
