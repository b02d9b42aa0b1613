package messages

import "bytes"

// IsJSON reports whether a payload is a JSON object, as a request, a device's
// status and the replies to them may be. No msgpack map begins as one does.
func IsJSON(payload []byte) bool {
	return bytes.HasPrefix(bytes.TrimLeft(payload, " \t\r\n"), []byte("{"))
}

// unmarshalPayload is Unmarshal for a message of a topic, in any form that the topic allows.
func unmarshalPayload(topic *Topic, data []byte, into Payload) (err error) {
	mayBeJSON := topic == RequestTopic || topic == AnswerTopic || topic == CallTopic || topic == DeviceTopic
	if mayBeJSON && IsJSON(data) {
		if data, err = FromJSON(data); err != nil {
			return err
		}
	}
	return Unmarshal(data, into)
}
