package broker

import (
	"errors"
	"sync/atomic"
	"testing"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

const testPassword = "open sesame"

// testAccess lets each user read and write below v/<user>, and read "news".
type testAccess struct{ revoked atomic.Bool }

func (a *testAccess) Login(user, password string) (Rights, bool) {
	own := "v/" + user + "/#"
	return Rights{Read: []string{own, "news"}, Write: []string{own}, Revoked: a.revoked.Load}, password == testPassword && !a.revoked.Load()
}

func as(user string) RemoteConfig { return RemoteConfig{Username: user, Password: testPassword} }

func wantRefusal(t *testing.T, err error, text string) {
	t.Helper()
	if wantError(t, err, text); !errors.Is(err, ErrRefused) {
		t.Errorf("%v is not ErrRefused", err)
	}
}

// With its own retrying on, paho would hang here.
func TestAWrongPasswordIsRefusedPlainly(t *testing.T) {
	var log logBook
	s := serve(t, ServerConfig{Access: &testAccess{}, Log: log.logger()})
	_, err := remote(t, RemoteConfig{Username: "1", Password: "a near miss"}, s.URL()).Connect("c")
	wantRefusal(t, err, `refused user "1": wrong user name or password`)
	_, err = remote(t, RemoteConfig{}, s.URL()).Connect("c")
	wantRefusal(t, err, "it needs a user name and a password")
	if log.count("refused a login") != 2 || log.count("a near miss") > 0 || s.Clients() != 0 {
		t.Errorf("%d clients, and the log reads:\n%s", s.Clients(), &log.text)
	}
}

func TestADeniedPublicationGoesNowhereAndTheClientIsTold(t *testing.T) {
	s := serve(t, ServerConfig{Access: &testAccess{}})
	inside := listen(t, connect(t, s), "#")
	victim := connect(t, remote(t, as("2"), s.URL()))
	outside := listen(t, victim, "v/2/#")
	for qos := range byte(2) {
		for _, topic := range []string{"v/2/state", "v/10/state", "news", "elsewhere", refusalTopic} {
			c := connect(t, remote(t, as("1"), s.URL()))
			must(t, c.Publish(Message{Topic: topic, Payload: []byte("forged"), QoS: qos, Retain: true}))
			wantRefusal(t, c.Close(), `user "1" may not publish on "`+topic+`"`)
		}
	}
	say(t, victim, "v/2/state", "true")
	inside.want(t, "v/2/state=true")
	outside.want(t, "v/2/state=true")
	listen(t, connect(t, s), "#").want(t)

	// At QoS 1 the broker hangs up, and the reconnect must not hide why.
	radio := newLink(t, s)
	waiting := connect(t, remote(t, as("1"), radio.url))
	say(t, waiting, "news", "forged")
	eventually(t, "it is back", func() bool { return radio.dialled() > 1 && sessionOf(waiting) != nil })
	wantRefusal(t, waiting.Close(), "may not publish")

	running := connect(t, remote(t, as("1"), s.URL()))
	eventually(t, "Publish reports the refusal", func() bool { return errors.Is(running.Publish(Message{Topic: "news"}), ErrRefused) })
}

func TestADeniedSubscriptionIsAnError(t *testing.T) {
	s := serve(t, ServerConfig{Access: &testAccess{}})
	keep(t, connect(t, s), "v/2/route", "private")
	c := connect(t, remote(t, as("1"), s.URL()))
	for _, filter := range []string{"v/2/route", "v/+/route", "#", "news/#", "$share/g/v/2/route", "$SYS/#"} {
		wantRefusal(t, c.Subscribe(filter, 0, func(m Message) { t.Errorf("got %s", m.Topic) }), filter)
	}
	in := listen(t, c, "news")
	say(t, connect(t, s), "news", "public")
	in.want(t, "news=public")
}

func TestAWillNeedsTheRightToItsTopic(t *testing.T) {
	s := serve(t, ServerConfig{Access: &testAccess{}})
	in := listen(t, connect(t, s), "#")
	config := as("1")
	config.Will = &Message{Topic: "v/2/state", Payload: []byte("forged"), Retain: true}
	_, err := remote(t, config, s.URL()).Connect("c")
	wantRefusal(t, err, `may not leave a will on "v/2/state"`)

	config.Will = &Message{Topic: "v/1/state", Payload: []byte("left cleanly")}
	must(t, connect(t, remote(t, config, s.URL())).Close())

	config.Will = &Message{Topic: "v/1/state", Payload: []byte("gone"), Retain: true}
	outside := listen(t, connect(t, remote(t, as("1"), s.URL())), "v/1/#")
	radio := newLink(t, s)
	connect(t, remote(t, config, radio.url))
	radio.lead(nil)
	in.want(t, "v/1/state=gone")
	outside.want(t, "v/1/state=gone")
	listen(t, connect(t, s), "#").want(t, "v/1/state=gone")
}

func TestAnEmptyWillClears(t *testing.T) {
	s := serve(t, ServerConfig{})
	radio, in := newLink(t, s), listen(t, connect(t, s), "online")
	keep(t, connect(t, remote(t, RemoteConfig{Will: &Message{Topic: "online", Retain: true}}, radio.url)), "online", "yes")
	in.want(t, "online=yes")
	radio.lead(nil)
	in.want(t, "online=yes", "online=")
	listen(t, connect(t, s), "online").want(t)
}

func TestNoOneCanEvictAnotherUsersClient(t *testing.T) {
	s := serve(t, ServerConfig{Access: &testAccess{}})
	owner := loginBare(t, s, "1", "cart")
	owner.subscribe(1, "news")
	loginBare(t, s, "2", "cart")
	loginBare(t, s, "", `"1"cart`)
	say(t, connect(t, s), "news", "still here")
	if got := owner.next().(*packets.PublishPacket); string(got.Payload) != "still here" {
		t.Errorf("got %v", got)
	}
	loginBare(t, s, "1", "cart")
	owner.awaitHangUp()
}

func TestARevokedUserIsDisconnectedWithoutItsWill(t *testing.T) {
	t.Parallel()
	access := &testAccess{}
	s := serve(t, ServerConfig{Access: access})
	in := listen(t, connect(t, s), "v/1/will")
	var log logBook
	config := as("1")
	config.Will, config.Log = &Message{Topic: "v/1/will"}, log.logger()
	c := connect(t, remote(t, config, s.URL()))
	access.revoked.Store(true)
	log.await(t, "wrong user name or password")
	eventually(t, "Publish reports it", func() bool { return errors.Is(c.Publish(Message{Topic: "v/1/state"}), ErrRefused) })
	eventually(t, "it has gone", func() bool { return s.Clients() == 0 })
	in.want(t)
	access.revoked.Store(false)
	eventually(t, "it is let in again", func() bool { return s.Clients() == 1 })
}
