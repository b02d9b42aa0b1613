package broker

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"testing"

	"github.com/mochi-mqtt/server/v2/packets"
)

// client5 speaks MQTT 5 packet by packet.
type client5 struct {
	bareClient
	in *bufio.Reader
}

// subscribe5 logs in with a Receive Maximum, and subscribes to "burst".
func subscribe5(t *testing.T, s *Server, receiveMaximum uint16, qos byte) client5 {
	bare := dialBare(t, s)
	c := client5{bare, bufio.NewReader(bare)}
	c.send(packets.Connect, (*packets.Packet).ConnectEncode, packets.Packet{
		Connect:    packets.ConnectParams{ProtocolName: []byte("MQTT"), Clean: true, ClientIdentifier: "five"},
		Properties: packets.Properties{ReceiveMaximum: receiveMaximum},
	})
	c.expect(packets.Connack)
	c.send(packets.Subscribe, (*packets.Packet).SubscribeEncode, packets.Packet{
		PacketID: 1, Filters: packets.Subscriptions{{Filter: "burst", Qos: qos}},
	})
	c.expect(packets.Suback)
	return c
}

func (c client5) send(kind byte, encode func(*packets.Packet, *bytes.Buffer) error, p packets.Packet) {
	c.t.Helper()
	p.ProtocolVersion, p.FixedHeader.Type = 5, kind
	if kind == packets.Subscribe {
		p.FixedHeader.Qos = 1 // as MQTT prescribes
	}
	var encoded bytes.Buffer
	must(c.t, encode(&p, &encoded))
	_, err := c.Write(encoded.Bytes())
	must(c.t, err)
}

// expect reads the next packet, which must be of a kind. It decodes only a PUBLISH.
func (c client5) expect(kind byte) packets.Packet {
	c.t.Helper()
	p := packets.Packet{ProtocolVersion: 5}
	first, err := c.in.ReadByte()
	must(c.t, err)
	must(c.t, p.FixedHeader.Decode(first))
	length, _, err := packets.DecodeLength(c.in)
	must(c.t, err)
	body := make([]byte, length)
	_, err = io.ReadFull(c.in, body)
	must(c.t, err)
	if p.FixedHeader.Type != kind {
		c.t.Fatalf("got a %s, want a %s", packets.PacketNames[p.FixedHeader.Type], packets.PacketNames[kind])
	}
	if kind == packets.Publish {
		must(c.t, p.PublishDecode(body))
	}
	return p
}

// expectMessage reads the message with a number, and returns its packet id.
func (c client5) expectMessage(number int) uint16 {
	c.t.Helper()
	p := c.expect(packets.Publish)
	if string(p.Payload) != fmt.Sprint(number) {
		c.t.Fatalf("got message %s, want %d", p.Payload, number)
	}
	return p.PacketID
}

// expectNothing checks that a ping is answered, and that no message comes before the answer.
func (c client5) expectNothing() {
	c.t.Helper()
	c.send(packets.Pingreq, (*packets.Packet).PingreqEncode, packets.Packet{})
	c.expect(packets.Pingresp)
}

func TestABurstAboveTheReceiveMaximumArrivesWholeInOrderAndWithinIt(t *testing.T) {
	const burst, receiveMaximum = 300, 5
	s := serve(t, ServerConfig{})
	c, publisher := subscribe5(t, s, receiveMaximum, 1), connect(t, s)
	for range 2 { // the second burst shows that the first has left the client listening
		for n := range burst {
			say(t, publisher, "burst", fmt.Sprint(n))
		}
		for n := 0; n < burst; n += receiveMaximum {
			var ids []uint16
			for i := range receiveMaximum {
				ids = append(ids, c.expectMessage(n+i))
			}
			c.expectNothing()
			for _, id := range ids {
				c.send(packets.Puback, (*packets.Packet).PubackEncode, packets.Packet{PacketID: id})
			}
		}
	}
}

func TestAMessageAtQoS2HoldsItsPlaceUntilItIsCompletedOrRefused(t *testing.T) {
	const burst = 50
	s := serve(t, ServerConfig{})
	c := subscribe5(t, s, 1, 2)
	for n := range burst {
		must(t, s.inject(Message{Topic: "burst", Payload: fmt.Append(nil, n), QoS: 2}))
	}
	for n := range burst {
		answer := packets.Packet{PacketID: c.expectMessage(n)}
		if refuse := n%3 == 0; refuse {
			answer.ReasonCode = packets.ErrUnspecifiedError.Code
			c.send(packets.Pubrec, (*packets.Packet).PubrecEncode, answer)
			continue
		}
		c.send(packets.Pubrec, (*packets.Packet).PubrecEncode, answer)
		c.expect(packets.Pubrel)
		c.expectNothing()
		c.send(packets.Pubcomp, (*packets.Packet).PubcompEncode, answer)
	}
}

func TestAClientThatAcknowledgesNothingCannotFillTheMemory(t *testing.T) {
	var log logBook
	s := serve(t, ServerConfig{Log: log.logger()})
	subscribe5(t, s, 1, 1)
	publisher, payload := connect(t, s), make([]byte, 1<<20)
	for range maxBacklog/len(payload) + 2 {
		must(t, publisher.Publish(Message{Topic: "burst", Payload: payload, QoS: 1}))
	}
	log.await(t, tooSlow)
}
