package broker

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

func TestInlineAndNetworkClientsHearEachOther(t *testing.T) {
	s := serve(t, ServerConfig{})
	inline := connect(t, s)
	keep(t, inline, "down/site", "from before any client")
	far := connect(t, remote(t, RemoteConfig{}, s.URL()))
	down, up := listen(t, far, "down/#"), listen(t, inline, "up/#")
	say(t, inline, "down/region", "1")
	keep(t, far, "up/job", "2")
	down.want(t, "down/site=from before any client", "down/region=1")
	up.want(t, "up/job=2")
	listen(t, inline, "up/job").want(t, "up/job=2")
	if s.Clients() != 1 {
		t.Errorf("%d clients", s.Clients())
	}
	must(t, far.Close())
	eventually(t, "the client has gone", func() bool { return s.Clients() == 0 })
}

func TestNoPortUnlessAskedFor(t *testing.T) {
	s := localBuses(t)["inline"].(*Server)
	if s.Addr() != "" || s.URL() != "" {
		t.Errorf("it listens on %s", s.Addr())
	}
}

func TestOnlyLoopbackIsOpenToAll(t *testing.T) {
	for addr, exposed := range map[string]bool{"127.0.0.1:0": false, "[::1]:0": false, ":0": true, "0.0.0.0:0": true, "[::]:0": true, "192.0.2.1:0": true} {
		// address only decides; nothing is bound.
		if _, err := (ServerConfig{Listen: addr}).address(); errors.Is(err, ErrExposed) != exposed {
			t.Errorf("%s: %v", addr, err)
		}
		for _, config := range []ServerConfig{{Listen: addr, Insecure: true}, {Listen: addr, Access: &testAccess{}}} {
			_, err := config.address()
			must(t, err)
		}
	}
}

func TestABusyPortIsAnError(t *testing.T) {
	_, err := NewServer(ServerConfig{Listen: serve(t, ServerConfig{}).Addr()})
	wantError(t, err, "listen")
}

// Nothing here can end by a timeout, so the publisher cannot have waited for one.
func TestASubscriberThatStopsReadingHoldsUpNoOne(t *testing.T) {
	var log logBook
	s := serve(t, ServerConfig{writeTimeout: time.Hour, Log: log.logger()})
	stuck := loginBare(t, s, "stuck", "stuck")
	stuck.subscribe(1, "big")
	arrived := make(chan Message, 1)
	must(t, connect(t, remote(t, RemoteConfig{}, s.URL())).Subscribe("big", 1, func(m Message) { arrived <- m }))
	inline, payload := connect(t, s), make([]byte, 1<<20)
	for sent := 0; log.count(tooSlow) == 0; sent++ {
		if sent > 4*maxBacklog/len(payload) {
			t.Fatal("the backlog has no bound")
		}
		must(t, inline.Publish(Message{Topic: "big", Payload: payload, QoS: 1}))
		select {
		case <-arrived:
		case <-time.After(patience):
			t.Fatal("the other subscriber is held up")
		}
	}
	stuck.awaitHangUp()
	loginBare(t, s, "stuck", "stuck")
}

func TestAStalledClientIsDroppedInTime(t *testing.T) {
	var log logBook
	s := serve(t, ServerConfig{writeTimeout: 50 * time.Millisecond, Log: log.logger()})
	loginBare(t, s, "stuck", "stuck").subscribe(1, "big")
	for range 4 { // more than the kernel buffers, and less than the backlog's bound
		must(t, connect(t, s).Publish(Message{Topic: "big", Payload: make([]byte, 6<<20)}))
	}
	log.await(t, tooSlow)
}

func TestAFullQueueIsNotSilent(t *testing.T) {
	var log logBook
	s := serve(t, ServerConfig{Log: log.logger()})
	mute := loginBare(t, s, "mute", "mute") // it acknowledges nothing
	mute.subscribe(1, "n")
	inline := connect(t, s)
	for range maxQueued {
		say(t, inline, "n", "")
	}
	mute.awaitHangUp()
	log.await(t, tooSlow)
}

func TestMoreIsRetainedThanAQueueHolds(t *testing.T) {
	s := serve(t, ServerConfig{})
	inline := connect(t, s)
	var want []string
	for i := range maxQueued + 1000 {
		keep(t, inline, fmt.Sprintf("tasks/%06d", i), "open")
		want = append(want, fmt.Sprintf("tasks/%06d=open", i))
	}
	listen(t, connect(t, remote(t, RemoteConfig{}, s.URL())), "tasks/+").want(t, want...)
}

// Under -race this fails with mochi's own store of retained messages.
func TestRetainingWhileClientsSubscribe(t *testing.T) {
	s := serve(t, ServerConfig{})
	inline, far := connect(t, s), connect(t, remote(t, RemoteConfig{}, s.URL()))
	var writer sync.WaitGroup
	writer.Go(func() {
		for i := range 2000 {
			inline.Publish(Message{Topic: fmt.Sprint("r/", i%5), Payload: []byte(fmt.Sprint(i)), Retain: true})
		}
	})
	var inboxes []*inbox
	for range 10 {
		inboxes = append(inboxes, listen(t, far, "r/+"), listen(t, inline, "r/+"))
	}
	writer.Wait()
	for _, in := range inboxes {
		in.await(t, "r/4=1999")
	}
}

func TestPacketSizeIsLimited(t *testing.T) {
	var log logBook
	s := serve(t, ServerConfig{loginTimeout: time.Hour, Log: log.logger()})
	for _, header := range []string{"\x10\xff\xff\xff\x7f", "\x10\x81\x80\x01", "\x10\xff\xff\xff\xff\xff", "GET / HTTP/1.1\r\n"} {
		stranger := dialBare(t, s)
		stranger.Write([]byte(header))
		stranger.awaitHangUp()
	}
	log.await(t, "first packet is larger than 16384 bytes")
	log.await(t, "does not speak plain MQTT")

	user := loginBare(t, s, "user", "user")
	user.Write([]byte("\x30\x81\x80\x80\x04")) // 8 MiB and a byte
	user.awaitHangUp()
	log.await(t, "its packet is too large")

	far := connect(t, remote(t, RemoteConfig{}, s.URL()))
	in, largest := listen(t, far, "a"), strings.Repeat("x", maxPacket-10)
	say(t, far, "a", largest)
	in.want(t, "a="+largest)
}

func TestTimeToLogInIsLimited(t *testing.T) {
	var log logBook
	s := serve(t, ServerConfig{loginTimeout: 50 * time.Millisecond, Log: log.logger()})
	silent, halfway := dialBare(t, s), dialBare(t, s)
	halfway.Write([]byte("\x10\x20\x00"))
	silent.awaitHangUp()
	halfway.awaitHangUp()
	log.await(t, "did not log in in time")
}

func TestConnectionsAreLimited(t *testing.T) {
	var log logBook
	s := serve(t, ServerConfig{MaxConnections: 2, loginTimeout: time.Hour, Log: log.logger()})
	first := loginBare(t, s, "a", "a")
	dialBare(t, s)
	for range 3 * linesPerPeriod {
		dialBare(t, s).awaitHangUp()
	}
	if n := log.count("too many are open"); n != linesPerPeriod {
		t.Errorf("%d lines were logged", n)
	}
	first.Close()
	eventually(t, "there is room", func() bool { return len(s.openSockets()) == 1 })
	loginBare(t, s, "b", "b")
}

func TestCloseEndsWhateverClientsDo(t *testing.T) {
	t.Parallel()
	s := serve(t, ServerConfig{loginTimeout: time.Hour, writeTimeout: time.Hour})
	silent := dialBare(t, s)
	loginBare(t, s, "stuck", "stuck").subscribe(1, "big")
	inline := connect(t, s)
	for range 3 {
		must(t, inline.Publish(Message{Topic: "big", Payload: make([]byte, 6<<20), QoS: 1}))
	}
	var crowd sync.WaitGroup
	bus, gate := remote(t, RemoteConfig{FailFast: true}, newLink(t, s).url), make(chan struct{}, 1)
	for range 4 {
		crowd.Go(func() {
			for c, err := bus.Connect("coming and going"); err == nil; c, err = bus.Connect("coming and going") {
				c.Close()
				select {
				case gate <- struct{}{}:
				default:
				}
			}
		})
	}
	<-gate
	must(t, s.Close())
	must(t, s.Close())
	crowd.Wait()
	silent.awaitHangUp()
	if _, err := s.Connect("late"); !errors.Is(err, errClosed) || s.Clients() != 0 {
		t.Errorf("after Close: %v, with %d clients", err, s.Clients())
	}
}

func TestAPanicInAHandlerSparesTheBroker(t *testing.T) {
	var log logBook
	s := serve(t, ServerConfig{Log: log.logger()})
	must(t, connect(t, s).Subscribe("bad", 0, func(Message) { panic("a bug") }))
	far := connect(t, remote(t, RemoteConfig{}, s.URL()))
	in := listen(t, far, "good")
	say(t, far, "bad", "")
	say(t, far, "good", "")
	in.want(t, "good=")
	log.await(t, "a bug")
}

func TestSubscribingWithThePacketIDOfADelivery(t *testing.T) {
	s := serve(t, ServerConfig{})
	c := loginBare(t, s, "user", "user")
	c.subscribe(7, "a")
	say(t, connect(t, s), "a", "")
	if verdict := c.subscribe(c.next().(*packets.PublishPacket).MessageID, "b"); verdict != 1 {
		t.Errorf("the verdict is %#x", verdict)
	}
}

func TestNothingIsKeptForAClientThatHasGone(t *testing.T) {
	s := serve(t, ServerConfig{})
	c := loginBare(t, s, "user", "lasting")
	c.subscribe(1, "#")
	c.Close()
	eventually(t, "its session is forgotten", func() bool { return s.mochi.Clients.Len() == 0 })
}
