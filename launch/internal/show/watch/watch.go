// Package watch prints a fleet's messages, one a line. Whatever bytes arrive,
// a line is valid JSON, or else text that cannot steer a terminal.
package watch

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/show/prose"
	"github.com/takt-fleet/takt/messages"
)

// The most that waits for a slow reader of the output. More is left out, and counted.
const maxWaiting, maxBytes = 1 << 17, 128 << 20

// Filter returns the MQTT filter for what a user has typed: nothing, a topic's
// name, a filter below takt/<fleet>/, or a whole one.
func Filter(fleet, typed string) (string, error) {
	below := "takt/" + messages.Level(fleet) + "/"
	var names []string
	for _, t := range messages.Topics {
		if names = append(names, t.Name); typed == t.Name {
			return t.Filter(fleet, ""), nil
		}
	}
	filter := typed
	if typed == "" {
		filter = below + "#"
	} else if !strings.HasPrefix(typed, "takt/") {
		filter = below + typed
	}
	if !slices.ContainsFunc(messages.Topics, func(t *messages.Topic) bool { return overlap(filter, "takt/<id>/"+t.Pattern) }) {
		if !strings.Contains(typed, "/") {
			return "", fmt.Errorf("there is no topic %s; %s", problem.Quote(typed), problem.Suggest(typed, names))
		}
		return "", fmt.Errorf("no topic matches %s; + stands for one level and a final # for the rest, as in vehicles/+/state or vehicles/cart-1/#", problem.Quote(filter))
	}
	return filter, nil
}

// overlap reports whether a sound filter matches a pattern, for some ids.
func overlap(filter, pattern string) bool {
	given, levels := strings.Split(filter, "/"), strings.Split(pattern, "/")
	for i := range min(len(given), len(levels)) {
		if levels[i] == "<id>" && given[i] != "" && !strings.ContainsAny(given[i], "+#") {
			levels[i] = given[i]
		}
	}
	return !strings.Contains(filter, "#/") && broker.Match(filter, strings.Join(levels, "/"))
}

// Options say how to print.
type Options struct {
	Out, Warnings io.Writer
	JSON          bool
	Count         uint // how many messages to print; 0 for no limit
}

type arrival struct {
	broker.Message
	at time.Time
}

// Print writes the messages that match a filter, until ctx ends or there have been enough.
func Print(ctx context.Context, conn broker.Conn, filter string, o Options) error {
	queue := make(chan arrival, maxWaiting)
	var waiting, lost atomic.Int64
	err := conn.Subscribe(filter, 0, func(m broker.Message) {
		if waiting.Add(int64(len(m.Payload))) <= maxBytes {
			select {
			case queue <- arrival{m, time.Now()}:
				return
			default:
			}
		}
		waiting.Add(-int64(len(m.Payload)))
		lost.Add(1)
	})
	if err != nil {
		return err
	}
	out := bufio.NewWriter(o.Out)
	var warned time.Time
	for printed := uint(0); o.Count == 0 || printed < o.Count; printed++ {
		select {
		case <-ctx.Done():
			return out.Flush()
		case m := <-queue:
			waiting.Add(-int64(len(m.Payload)))
			if _, err = out.WriteString(line(m, o.JSON) + "\n"); err == nil && len(queue) == 0 {
				err = out.Flush()
			}
			if err != nil {
				return err
			}
		}
		if lost.Load() > 0 && time.Since(warned) > time.Second {
			warned = time.Now()
			fmt.Fprintf(o.Warnings, "takt: warning: %d messages are left out, as the output is read too slowly\n", lost.Swap(0))
		}
	}
	return out.Flush()
}

func line(m arrival, asJSON bool) string {
	body, err := decode(m.Message)
	if asJSON {
		record := struct {
			Topic   string          `json:"topic"`
			Message json.RawMessage `json:"message"`
			Error   string          `json:"error,omitempty"`
		}{Topic: m.Topic, Message: body}
		if err != nil {
			record.Error = err.Error()
		}
		text, _ := json.Marshal(record) // its parts are sound
		return string(text)
	}
	text := "cleared"
	if err != nil {
		text = fmt.Sprintf("unreadable, %d bytes: %s", len(m.Payload), prose.Plain(err.Error()))
	} else if body != nil {
		text = brief(body)
	}
	return m.at.Format("15:04:05.000 ") + prose.Plain(m.Topic) + "  " + text
}

// decode returns a message as JSON; or nil, if it clears a retained one.
func decode(m broker.Message) (json.RawMessage, error) {
	_, topic, _, ours := messages.Parse(m.Topic)
	if !ours {
		return nil, errors.New("not one of takt's topics")
	}
	if len(m.Payload) == 0 && topic.Retained {
		return nil, nil
	}
	body, err := messages.Decode(topic, m.Payload)
	if err != nil {
		return nil, err
	}
	return json.Marshal(body)
}
