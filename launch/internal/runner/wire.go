package runner

import (
	"errors"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/messages"
)

// maxTopics bounds a Wire's tables, whatever ids others make up.
const maxTopics = 1 << 14

// Wire turns envelopes into a fleet's MQTT messages and back. It remembers each
// topic's last message, so that hosts which share it decode that only once.
type Wire struct {
	fleet string
	paths map[address]string
	last  map[string]*decoded
}

type address struct {
	topic *messages.Topic
	id    string
}

type decoded struct {
	messages.Envelope
	data []byte
}

// NewWire returns a Wire, which only one goroutine may use at a time.
func NewWire(fleet string) *Wire {
	return &Wire{fleet, map[address]string{}, map[string]*decoded{}}
}

// recurs reports whether a topic's ids are few, and each comes again and again.
func recurs(t *messages.Topic) bool {
	return t != messages.TaskTopic && t != messages.RequestTopic && t != messages.AnswerTopic
}

func (w *Wire) encode(e messages.Envelope) broker.Message {
	path, known := w.paths[address{e.Topic, e.ID}]
	if !known {
		if path = e.Topic.Path(w.fleet, e.ID); recurs(e.Topic) && len(w.paths) < maxTopics {
			w.paths[address{e.Topic, e.ID}] = path
		}
	}
	return broker.Message{Topic: path, Payload: messages.Encode(e.Body), QoS: e.Topic.QoS, Retain: e.Topic.Retained}
}

// decode returns an envelope with no body for the clearing of a retained
// message, and with an error.
func (w *Wire) decode(m broker.Message) (messages.Envelope, error) {
	last := w.last[m.Topic]
	if last == nil {
		_, topic, id, ok := messages.Parse(m.Topic)
		if !ok {
			return messages.Envelope{}, errors.New("the id in the topic is empty or badly escaped")
		}
		last = &decoded{Envelope: messages.Envelope{Topic: topic, ID: id}}
		if len(w.last) >= maxTopics {
			clear(w.last)
		}
		if recurs(topic) {
			w.last[m.Topic] = last
		}
	}
	if len(m.Payload) > 0 && len(m.Payload) == len(last.data) && &m.Payload[0] == &last.data[0] {
		return last.Envelope, nil
	}
	if last.Body, last.data = nil, nil; len(m.Payload) == 0 && last.Topic.Retained {
		return last.Envelope, nil
	}
	body, err := messages.Decode(last.Topic, m.Payload)
	if err == nil {
		last.Body, last.data = body, m.Payload
	}
	return last.Envelope, err
}
