package lease

import (
	"testing"

	"github.com/takt-fleet/takt/messages"
)

// line returns a region with the pieces from first up to end, each a metre along x.
func line(g *Grantor, seq, first, end int64) *messages.Region {
	m := g.Send(0, messages.Order{Epoch: 1, Seq: seq}, 7)
	m.Radius, m.First = 0.4, first
	for n := first; n < end; n++ {
		m.Pieces = append(m.Pieces, messages.Piece{From: messages.Vec{X: float64(n)}, To: messages.Vec{X: float64(n + 1)}})
	}
	return m
}

func TestLostAndLateRegionsChangeNothing(t *testing.T) {
	g, h := new(Grantor), None()
	g.Begin(Leased, 1)
	first, lost, latest := line(g, 1, 0, 2), line(g, 2, 0, 3), line(g, 3, 1, 5)
	h.Accept(first, true, 0.4)
	h.Release(1)
	if added, usable := h.Accept(latest, false, 0.4); len(added) != 3 || !usable || h.Passed != 1 || h.End() != 5 {
		t.Errorf("it holds the pieces from %d up to %d, of which %d are new", h.Passed, h.End(), len(added))
	}
	if h.IsNews(lost, 7) || h.IsNews(line(g, 4, 1, 6), 8) {
		t.Error("a late region, or one for another boot, is news")
	}
	if h.Release(99); h.Passed != 4 || !h.Holds() {
		t.Error("it has given up the piece that it stands on")
	}
}

func TestAnotherLeaseIsVoidUnlessTheVehicleIsReady(t *testing.T) {
	g, h := new(Grantor), None()
	g.Begin(Leased, 1)
	h.Accept(line(g, 1, 0, 2), true, 0.4)
	var before, after messages.State
	h.Report(&before, 0.4)
	g.Begin(Leased, 2)
	if added, _ := h.Accept(line(g, 2, 0, 4), false, 0.4); added != nil || !h.Void {
		t.Error("a moving vehicle has taken pieces of another lease")
	}
	if h.Report(&after, 0.4); g.Answers(&before, 1) || !g.Answers(&after, 1) || g.Answers(&after, 2) {
		t.Error("only a state with the present epoch and number answers")
	}
}

func TestARegionIsSentUntilItIsConfirmedAndThenNowAndThen(t *testing.T) {
	g := new(Grantor)
	if g.Touch(); g.Due(0, 0.1) {
		t.Error("a region is due with no controller to send it to")
	}
	g.Begin(Challenged, 1)
	if !g.Send(0, messages.Order{Epoch: 1, Seq: 1}, 7).Halt || g.Due(0.1, 0.1) || !g.Due(0.2, 0.1) {
		t.Error("a challenge should ask for a halt, and be sent again after two ticks")
	}
	if g.Confirm(0.4, 1); g.Due(1, 0.1) || !g.Due(refresh, 0.1) || g.Latency != 0.4 {
		t.Errorf("once confirmed it should wait for its refresh; the latency is %g s", g.Latency)
	}
}
