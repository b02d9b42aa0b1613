package watch

import (
	"math"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/messages"
)

func TestFilters(t *testing.T) {
	for typed, want := range map[string]string{
		"":                    "takt/a%20b/#",
		"#":                   "takt/a%20b/#",
		"state":               "takt/a%20b/vehicles/+/state",
		"vehicles/cart/#":     "takt/a%20b/vehicles/cart/#",
		"tasks/weld":          "takt/a%20b/tasks/weld",
		"takt/+/job":          "takt/+/job",
		"takt/#":              "takt/#",
		"stat":                `did you mean "state"?`,
		"vehicles/cart":       "no topic matches",
		"vehicles/#/state":    "no topic matches",
		"vehicles/car+/state": "no topic matches",
	} {
		got, err := Filter("a b", typed)
		if got != want && (err == nil || strings.HasPrefix(want, "takt/") || !strings.Contains(err.Error(), want)) {
			t.Errorf("%q: got %q and %v, want %q", typed, got, err, want)
		}
	}
}

func TestAnyPayloadMakesOneSoundLine(t *testing.T) {
	floor := &messages.Floor{Order: messages.Order{Epoch: 1 << 52, Seq: 2}, Removed: []string{"a b", "\x1b[2J\n", "c", "d", "e"},
		Closed: []messages.Area{{ID: "x", Obstacle: messages.Obstacle{Circle: &messages.Vec{X: 1.23456}, Radius: 2}}}}
	for _, c := range []struct {
		topic      string
		payload    []byte
		text, json string
	}{
		{"floor", messages.Encode(floor),
			`epoch=4503599627370496 seq=2 closed=[{id=x circle=[1.235 0 0] radius=2}] removed=["a b" "\x1b[2J\n" c d and 1 more]`,
			`"message":{"epoch":4503599627370496,"seq":2,"closed":[{"id":"x","circle":[1.23456,0,0],"radius":2}],"removed":["a b","\u001b[2J\n","c","d","e"]}}`},
		{"tasks/weld", nil, "cleared", `"message":null}`},
		{"job", []byte("{}"), "unreadable, 2 bytes", `"message":null,"error":"job message: `},
		{"other", []byte("x"), "unreadable", `"message":null,"error":"not one of`},
		{"requests/1", messages.Encode(&messages.Request{Tasks: []messages.Task{{Work: math.NaN()}}}), "unreadable", `"message":null,"error":"json: `},
	} {
		m := arrival{Message: broker.Message{Topic: "takt/main/" + c.topic, Payload: c.payload}}
		if got := line(m, false); !strings.HasPrefix(got, "00:00:00.000 "+m.Topic+"  "+c.text) {
			t.Errorf("as text: %s", got)
		}
		if got := line(m, true); !strings.HasPrefix(got, `{"topic":"`+m.Topic+`",`+c.json) {
			t.Errorf("as JSON: %s", got)
		}
	}
}
