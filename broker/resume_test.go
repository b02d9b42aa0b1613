package broker

import (
	"net"
	"sync/atomic"
	"testing"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

// NATS refuses subscriptions while its cluster elects a leader.
func TestASubscriptionThatIsRefusedAfterAReconnectIsAskedForAgain(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	const granted, refused = 0, 0x80
	go func() {
		for session, answers := range [][]byte{{granted}, {refused, refused, granted}} {
			socket, err := listener.Accept()
			if err != nil {
				return
			}
			for err == nil && len(answers) > 0 {
				var packet packets.ControlPacket
				switch packet, err = packets.ReadPacket(socket); p := packet.(type) {
				case *packets.ConnectPacket:
					err = packets.NewControlPacket(packets.Connack).Write(socket)
				case *packets.SubscribePacket:
					ack := packets.NewControlPacket(packets.Suback).(*packets.SubackPacket)
					ack.MessageID, ack.ReturnCodes, answers = p.MessageID, answers[:1], answers[1:]
					err = ack.Write(socket)
				}
			}
			if session > 0 && err == nil {
				news := packets.NewControlPacket(packets.Publish).(*packets.PublishPacket)
				news.TopicName, news.Payload = "requests", []byte("heard")
				_ = news.Write(socket)
				<-t.Context().Done()
			}
			socket.Close()
		}
	}()
	listen(t, connect(t, remote(t, RemoteConfig{}, listener.Addr().String())), "requests").await(t, "requests=heard")
}

func TestAClientThatMayNotSendRestoresNothing(t *testing.T) {
	server := serve(t, ServerConfig{})
	var replaced atomic.Bool
	old := connect(t, remote(t, RemoteConfig{MaySend: func() bool { return !replaced.Load() }}, server.URL()))
	in := listen(t, connect(t, server), "job")
	keep(t, old, "job", "old")
	in.await(t, "job=old")

	replaced.Store(true)
	keep(t, connect(t, server), "job", "new")
	lost := sessionOf(old)
	lost.end(errSilent)
	eventually(t, "it has reconnected", func() bool { return sessionOf(old) != nil && sessionOf(old) != lost })
	must(t, old.Close()) // which would wait until all has arrived
	in.want(t, "job=old", "job=new")
}
