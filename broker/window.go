package broker

import (
	"bytes"
	"encoding/binary"

	"github.com/mochi-mqtt/server/v2/packets"
)

// window keeps to an MQTT 5 client's Receive Maximum, which is how many messages
// at QoS 1 or 2 it takes before it has acknowledged one. It stands in for mochi's
// own flow control, which sends the messages that it has held back out of order,
// and loses a place in the window for each until the client hears nothing more.
//
// It works on encoded packets, since no hook of mochi's can put a delivery off.
// The zero value sets no limit.
type window struct {
	size           int
	unacknowledged int
	held           [][]byte // PUBLISH packets, oldest first
	heldBytes      int
}

// admit takes whole packets, and appends to out those that may go now. Messages
// keep their order, whatever their QoS; other packets never wait.
func (w *window) admit(out, encoded []byte) []byte {
	if w.size == 0 {
		return append(out, encoded...)
	}
	for len(encoded) > 0 {
		// A packet is a byte for its kind and flags, the length of the rest, and the rest.
		length, lengthBytes := binary.Uvarint(encoded[1:])
		end := 1 + lengthBytes + int(length)
		packet := encoded[:end]
		encoded = encoded[end:]
		isMessage := packet[0]>>4 == packets.Publish
		if !isMessage || len(w.held) == 0 && w.takePlace(packet) {
			out = append(out, packet...)
			continue
		}
		w.held = append(w.held, bytes.Clone(packet))
		w.heldBytes += len(packet)
	}
	return out
}

// release frees one place, and appends to out the messages that may now go.
func (w *window) release(out []byte) []byte {
	w.unacknowledged = max(0, w.unacknowledged-1)
	for len(w.held) > 0 && w.takePlace(w.held[0]) {
		out = append(out, w.held[0]...)
		w.heldBytes -= len(w.held[0])
		w.held[0] = nil
		w.held = w.held[1:]
	}
	return out
}

// takePlace reports whether a PUBLISH packet may go, and if so counts it.
func (w *window) takePlace(packet []byte) bool {
	const qosBits = 0b0110
	if packet[0]&qosBits == 0 {
		return true
	}
	if w.unacknowledged >= w.size {
		return false
	}
	w.unacknowledged++
	return true
}

// endsDelivery reports whether a client's packet is its last word on a message.
func endsDelivery(pk packets.Packet) bool {
	switch pk.FixedHeader.Type {
	case packets.Puback, packets.Pubcomp:
		return true
	case packets.Pubrec:
		return pk.ReasonCode >= packets.ErrUnspecifiedError.Code // it refuses the message
	}
	return false
}
