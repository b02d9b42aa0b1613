package interlock

import (
	"math/rand/v2"
	"testing"

	"github.com/takt-fleet/takt/messages"
)

// world is a lift that moves at once, its node, a coordinator, and a network that
// keeps every message for ever and may deliver any of them at any time.
type world struct {
	*rand.Rand
	now   float64
	order messages.Order

	caller   Caller
	follower Follower
	seq      int64
	state    Want // of the lift itself

	calls    []*messages.DeviceCall
	statuses []*messages.DeviceStatus
}

// anyOf returns mostly one of the last few, and else any.
func anyOf[T any](w *world, sent []T) T {
	if w.IntN(3) > 0 {
		sent = sent[max(0, len(sent)-3):]
	}
	return sent[w.IntN(len(sent))]
}

func (w *world) next() messages.Order {
	w.order.Seq++
	return w.order
}

func (w *world) step() {
	w.now += w.Float64() / 2
	switch roll := w.IntN(100); {
	case roll < 1:
		w.follower, w.seq = Follower{Boot: w.Int64N(1<<50) + 1}, 0
	case roll < 2:
		w.caller, w.order = Caller{}, messages.Order{Epoch: w.order.Epoch + 1}
	case roll < 8 && w.caller.Status != nil:
		w.caller.Ask([]Want{{}, {true, "ground"}, {true, "first"}}[w.IntN(3)], w.next)
	case roll < 30:
		if call := w.caller.Due(w.now); call != nil {
			w.calls = append(w.calls, call)
		}
	case roll < 50 && len(w.calls) > 0:
		w.follower.Hear(anyOf(w, w.calls))
	case roll < 70:
		w.report()
	case len(w.statuses) > 0:
		w.caller.Hear(w.now, anyOf(w, w.statuses))
	}
}

func (w *world) report() {
	w.seq++
	status := &messages.DeviceStatus{Boot: w.follower.Boot, Seq: w.seq, State: messages.DeviceShut}
	if call := w.follower.Call(); call != nil {
		status.Call = call.Order
		if w.IntN(2) == 0 {
			w.state = Want{call.Open, call.Level}
		} else if w.state != (Want{call.Open, call.Level}) {
			w.state = Want{} // it is on its way
		}
	}
	if w.state.Open {
		status.State, status.Level = messages.DeviceOpen, w.state.Level
	}
	w.statuses = append(w.statuses, status)
}

func TestADeviceThatIsReadyIsOpenWhateverTheNetworkAndTheRestarts(t *testing.T) {
	ready := 0
	for seed := range uint64(300) {
		w := &world{Rand: rand.New(rand.NewPCG(seed, 1)), order: messages.Order{Epoch: 1}, follower: Follower{Boot: 1}}
		for range 2000 {
			w.step()
			for _, level := range []string{"ground", "first"} {
				if !w.caller.Ready(level) {
					continue
				}
				if ready++; w.state != (Want{true, level}) {
					t.Fatalf("seed %d, at %.1f s: ready at %s, but the lift is %+v", seed, w.now, level, w.state)
				}
			}
		}
	}
	if ready < 10_000 {
		t.Errorf("it was ready only %d times", ready)
	}
}

func TestANodeStandsByOnceAnotherIsCalled(t *testing.T) {
	f := Follower{Boot: 1}
	f.Hear(&messages.DeviceCall{Order: messages.Order{Epoch: 1, Seq: 1}, Boot: 1})
	f.Hear(&messages.DeviceCall{Order: messages.Order{Epoch: 1, Seq: 2}, Boot: 2, Open: true})
	if f.Hear(&messages.DeviceCall{Order: messages.Order{Epoch: 1, Seq: 1}, Boot: 1}) || f.Call() != nil {
		t.Errorf("it follows %+v", f.Call())
	}
}
