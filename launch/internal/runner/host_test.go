package runner

import (
	"log/slog"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/messages"
)

// clerk is a node that stores each request's id, and then accepts it.
type clerk struct{}

func (clerk) Subscriptions() []messages.Subscription {
	return []messages.Subscription{{Topic: messages.RequestTopic}}
}

func (clerk) Step(_ float64, inbox []messages.Envelope, out *messages.Output) {
	for _, e := range inbox {
		out.Send(messages.AnswerTopic, e.ID, &messages.Answer{Accepted: true})
		out.Records = append(out.Records, messages.Record{Key: e.ID, Value: []byte{1}})
		out.Note("accepted")
	}
}

// office is a clerk on a bus.
type office struct {
	*Host
	log     strings.Builder
	answers []*messages.Answer
	stored  []int // how many records there were at each answer
}

func newOffice(t *testing.T) *office {
	o, records := new(office), store.NewMemory()
	conn, _ := broker.NewMemory().Connect("")
	err := conn.Subscribe(messages.AnswerTopic.Filter("main", ""), 1, func(m broker.Message) {
		answer, err := messages.Decode(messages.AnswerTopic, m.Payload)
		if err != nil {
			t.Fatal(err)
		}
		all, _ := records.Load()
		o.answers, o.stored = append(o.answers, answer.(*messages.Answer)), append(o.stored, len(all))
	})
	if err == nil {
		o.Host, err = Attach(Config{Name: "clerk", Fleet: "main", Node: clerk{}, Conn: conn, Store: records, Log: slog.New(slog.NewTextHandler(&o.log, nil))})
	}
	if err != nil {
		t.Fatal(err)
	}
	return o
}

var pause = messages.Encode(&messages.Request{Action: messages.Pause})

func (o *office) ask(now float64, id string, payload []byte) error {
	if err := o.config.Conn.Publish(broker.Message{Topic: messages.RequestTopic.Path("main", id), Payload: payload}); err != nil {
		return err
	}
	_, err := o.Step(now)
	return err
}

func TestNothingIsSentBeforeItIsStored(t *testing.T) {
	o := newOffice(t)
	if err := o.ask(0, "first", pause); err != nil || len(o.answers) != 1 || o.stored[0] != 1 {
		t.Fatalf("%v; at its answers the store held %v records", err, o.stored)
	}
	if err := o.ask(1, strings.Repeat("too long for a key", 100), pause); err == nil || len(o.answers) != 1 {
		t.Errorf("a failure to store gave %v, and %d answers in all", err, len(o.answers))
	}
}

func TestAnUnreadableRequestIsRefusedWithTheReason(t *testing.T) {
	o := newOffice(t)
	if err := o.ask(0, "text", []byte("pause")); err != nil || len(o.answers) != 1 {
		t.Fatalf("%v, and %d answers", err, len(o.answers))
	}
	if a := o.answers[0]; a.Accepted || !strings.Contains(a.Reason, "not a msgpack map") || !strings.Contains(o.log.String(), "1 malformed") {
		t.Errorf("the answer is %+v, and the log:\n%s", a, &o.log)
	}
}

func TestAFloodIsLoggedAtABoundedRate(t *testing.T) {
	o := newOffice(t)
	const seconds = 25
	for n := range 100 * seconds {
		for _, payload := range [][]byte{pause, {0xc1}} {
			if err := o.ask(100+float64(n)/100, "flood", payload); err != nil {
				t.Fatal(err)
			}
		}
	}
	log := o.log.String()
	if sums := strings.Count(log, "dropped messages"); sums != 1+seconds/dropsPause {
		t.Errorf("the drops are summed up %d times", sums)
	}
	if notes := strings.Count(log, "accepted"); notes > notesAtOnce+notesPerSecond*seconds+1 || !strings.Contains(log, "earlier lines were left out") {
		t.Errorf("%d notes are logged", notes)
	}
}
