package runner

import (
	"encoding/json"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/messages"
)

// jsonRequests holds the ids of the requests that came as JSON and have not been answered.
type jsonRequests map[string]bool

// hear notes the form of a message, if it is a request.
func (j jsonRequests) hear(e messages.Envelope, payload []byte) {
	if e.Topic != messages.RequestTopic {
		return
	}
	if len(j) >= maxTopics { // a node that only listens answers none
		clear(j)
	}
	if messages.IsJSON(payload) {
		j[e.ID] = true
	} else {
		delete(j, e.ID)
	}
}

// inFormOfRequest returns the message of an envelope, as JSON if it answers a request in JSON.
func (j jsonRequests) inFormOfRequest(e messages.Envelope, m broker.Message) broker.Message {
	if e.Topic == messages.AnswerTopic && j[e.ID] {
		m.Payload, _ = json.Marshal(e.Body) // an answer holds nothing that JSON cannot
	}
	return m
}

// forget drops the requests that a step has answered. A copy may have been answered in the same step.
func (j jsonRequests) forget(sent []messages.Envelope) {
	for _, e := range sent {
		if e.Topic == messages.AnswerTopic {
			delete(j, e.ID)
		}
	}
}
