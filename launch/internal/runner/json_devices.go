package runner

import (
	"encoding/json"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/messages"
)

// jsonDevices holds the ids of the devices whose latest status came as JSON.
type jsonDevices map[string]bool

// hear notes the form of a message, if it is a device's status.
func (j jsonDevices) hear(e messages.Envelope, payload []byte) {
	switch {
	case e.Topic != messages.DeviceTopic:
	case !messages.IsJSON(payload):
		delete(j, e.ID)
	case len(j) >= maxTopics: // the real ones are heard again within a second
		clear(j)
	default:
		j[e.ID] = true
	}
}

// inFormOfStatus returns the message of an envelope, as JSON if it calls a device that speaks that.
func (j jsonDevices) inFormOfStatus(e messages.Envelope, m broker.Message) broker.Message {
	if e.Topic == messages.CallTopic && j[e.ID] {
		m.Payload, _ = json.Marshal(e.Body) // a call holds nothing that JSON cannot
	}
	return m
}
