package broker

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

func awaitOffline(t *testing.T, c Conn) {
	t.Helper()
	eventually(t, "the client is offline", func() bool { return sessionOf(c) == nil })
}

func TestAClientMayStartBeforeItsBroker(t *testing.T) {
	var log logBook
	radio := newLink(t, nil)
	_, err := remote(t, RemoteConfig{FailFast: true}, radio.url).Connect("command")
	wantError(t, err, radio.url)

	c := connect(t, remote(t, RemoteConfig{Log: log.logger()}, radio.url))
	log.await(t, "waiting for the broker")
	down := listen(t, c, "down")
	say(t, c, "up/stale", "dropped")
	keep(t, c, "up/site", "kept")
	eventually(t, "it has tried again", func() bool { return radio.dialled() > 3 })

	s := serve(t, ServerConfig{})
	up := listen(t, connect(t, s), "up/#")
	keep(t, connect(t, s), "down", "hello")
	radio.lead(s)
	down.want(t, "down=hello")
	say(t, c, "up/fresh", "sent")
	up.want(t, "up/site=kept", "up/fresh=sent")
}

func TestARestartedBrokerGetsSubscriptionsAndRetainedMessagesBack(t *testing.T) {
	radio := newLink(t, serve(t, ServerConfig{}))
	c := connect(t, remote(t, RemoteConfig{}, radio.url))
	echo := listen(t, c, "r/#")
	keep(t, c, "r/a", "old")
	keep(t, c, "r/a", "current")
	keep(t, c, "r/b", "open")
	keep(t, c, "r/b", "")
	say(t, c, "r/end", "")
	echo.await(t, "r/end=")
	radio.lead(nil)
	awaitOffline(t, c)
	say(t, c, "r/stale", "paho would send this later")

	second := serve(t, ServerConfig{})
	in := listen(t, connect(t, second), "r/#")
	radio.lead(second)
	in.await(t, "r/a=current")
	say(t, c, "r/end", "again")
	in.want(t, "r/a=current", "r/end=again")
	echo.await(t, "r/end=again")
}

func TestWhatIsClearedOfflineIsClearedLater(t *testing.T) {
	s := serve(t, ServerConfig{})
	radio, in := newLink(t, s), listen(t, connect(t, s), "task")
	c := connect(t, remote(t, RemoteConfig{}, radio.url))
	keep(t, c, "task", "open")
	in.want(t, "task=open")
	radio.lead(nil)
	awaitOffline(t, c)
	keep(t, c, "task", "")
	radio.lead(s)
	in.want(t, "task=open", "task=")
	must(t, c.Close())
	if rc := c.(*remoteConn); len(rc.retained) > 0 || rc.retainedBytes != 0 {
		t.Errorf("%d bytes are still remembered", rc.retainedBytes)
	}
}

func TestWhatIsRememberedIsBounded(t *testing.T) {
	var log logBook
	c, payload := connect(t, remote(t, RemoteConfig{Log: log.logger()}, newLink(t, nil).url)), make([]byte, 1<<20)
	for i := range 100 {
		must(t, c.Publish(Message{Topic: fmt.Sprint(i), Payload: payload, Retain: true}))
	}
	must(t, c.Close())
	if n := c.(*remoteConn).retainedBytes; n > maxRemembered || log.count("too much is retained") == 0 {
		t.Errorf("%d bytes are remembered, without a word", n)
	}
}

func TestFailover(t *testing.T) {
	s := serve(t, ServerConfig{})
	dead, first, second := newLink(t, nil), newLink(t, s), newLink(t, s)
	c := connect(t, remote(t, RemoteConfig{FailFast: true}, dead.url, first.url, second.url))
	in := listen(t, c, "news")
	if second.dialled() > 0 {
		t.Error("it skipped a broker that answers")
	}
	first.lead(nil)
	keep(t, connect(t, s), "news", "by the second")
	in.await(t, "news=by the second")
}

func TestABrokerThatNeverAnswersIsPassedOver(t *testing.T) {
	s := serve(t, ServerConfig{})
	frozen := newLink(t, s)
	frozen.freeze()
	c := connect(t, remote(t, RemoteConfig{Timeout: 300 * time.Millisecond}, frozen.url, s.URL()))
	keep(t, connect(t, s), "news", "hello")
	listen(t, c, "news").await(t, "news=hello")
}

func TestADeafConnectionIsReplaced(t *testing.T) {
	s := serve(t, ServerConfig{})
	c := connect(t, remote(t, RemoteConfig{Silence: 40 * time.Millisecond}, s.URL()))
	in := listen(t, c, "region")
	for id := range s.mochi.Clients.GetAll() {
		s.mochi.Topics.Unsubscribe("region", id) // as a takeover can
	}
	inline := connect(t, s)
	eventually(t, "data arrives again", func() bool {
		say(t, inline, "region", "")
		return len(in.all()) > 0
	})
}

func TestPublishDoesNotWaitForAFrozenNetwork(t *testing.T) {
	var log logBook
	radio := newLink(t, serve(t, ServerConfig{}))
	c := connect(t, remote(t, RemoteConfig{Timeout: time.Hour, Log: log.logger()}, radio.url))
	radio.freeze()
	payload := make([]byte, 1<<20)
	for range 3 * maxBacklog / len(payload) {
		must(t, c.Publish(Message{Topic: "a", Payload: payload, QoS: 1}))
	}
	log.await(t, "the broker does not read what it is sent")
	must(t, c.Close())
}

func TestCloseFlushesOrSaysThatItCouldNot(t *testing.T) {
	t.Parallel()
	s := serve(t, ServerConfig{})
	in, radio := listen(t, connect(t, s), "n"), newLink(t, s)
	c := connect(t, remote(t, RemoteConfig{}, radio.url))
	var want []string
	for i := range 200 {
		must(t, c.Publish(Message{Topic: "n", Payload: []byte(fmt.Sprint(i)), QoS: byte(i / 50 % 2)}))
		want = append(want, fmt.Sprint("n=", i))
	}
	must(t, c.Close())
	in.want(t, want...)

	c = connect(t, remote(t, RemoteConfig{Timeout: time.Hour}, radio.url))
	radio.freeze()
	say(t, c, "n", "stuck")
	wantError(t, c.Close(), "may not have reached")
}

func TestAHandlerMayPublish(t *testing.T) {
	c := connect(t, remote(t, RemoteConfig{}, serve(t, ServerConfig{}).URL()))
	must(t, c.Subscribe("question", 1, func(m Message) { c.Publish(Message{Topic: "answer", Payload: m.Payload, QoS: 1}) }))
	in := listen(t, c, "answer")
	say(t, c, "question", "1")
	say(t, c, "question", "2")
	in.want(t, "answer=1", "answer=2")
}

func TestPahoIsSetUpAgainstItsDefaults(t *testing.T) {
	bus := remote(t, RemoteConfig{}, serve(t, ServerConfig{}).URL())
	options := func() paho.ClientOptionsReader { return sessionOf(connect(t, bus)).client.OptionsReader() }
	a, b := options(), options()
	if a.ClientID() == b.ClientID() || !regexp.MustCompile(`^[A-Za-z0-9-]+$`).MatchString(a.ClientID()) {
		t.Errorf("the client ids are %q and %q", a.ClientID(), b.ClientID())
	}
	if a.KeepAlive() < 2*time.Second || a.WriteTimeout() == 0 || !a.Order() || a.AutoReconnect() || a.ConnectRetry() {
		t.Errorf("keepalive %v, write timeout %v, order %v", a.KeepAlive(), a.WriteTimeout(), a.Order())
	}
}

func TestURLs(t *testing.T) {
	for text, want := range map[string]string{
		"edge": "tcp://edge:1883", "edge:1": "tcp://edge:1", "MQTT://edge/": "tcp://edge:1883",
		"mqtts://edge": "tls://edge:8883", "ssl://[::1]:2": "tls://[::1]:2",
	} {
		if u, err := parseURL(text); err != nil || u.String() != want {
			t.Errorf("%s is read as %v, %v", text, u, err)
		}
	}
	for _, text := range []string{"", "http://edge", "tcp://", "edge:port", "edge:0", "edge:70000", "tcp://edge/path", "tcp://anna:secret@edge"} {
		if _, err := NewRemote(RemoteConfig{URLs: []string{text}}); err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("%q gave %v", text, err)
		}
	}
}
