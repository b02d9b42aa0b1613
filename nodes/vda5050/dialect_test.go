package vda5050

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/messages"
)

// A later takt must be able to take over from this one in mid-job.
func TestShortIDsKeepTheirFormAndTheirLimit(t *testing.T) {
	if n, ok := parseName("t:00000za" + "E" + "1Z"); !ok || n != (name{boot: 35, number: 10, rest: "load:done:102"}) {
		t.Errorf("got %+v, %v", n, ok)
	}
	for _, rest := range []string{"", cancelOrder, "work:running:1000042.7", "unload:failed:99000042.999999.2.15", "load:done:007", "load:done:a b"} {
		whole := name{boot: tagOf(1<<52 - 1), number: 40_000, rest: rest}
		id := whole.within(shortestIDs)
		if back, ok := parseName(id); !ok || back != whole || len(id) > shortestIDs {
			t.Errorf("%v became %s, and then %v", whole, id, back)
		}
	}
	for _, foreign := range []string{"task123", "t:1", "probe-1f-1", "t.l1Z", "takt:load:1.1"} {
		if n, ok := parseName(foreign); ok {
			t.Errorf("%s is taken for %v", foreign, n)
		}
	}
}

// sheetBench returns a standing vehicle with a factsheet.
func sheetBench(t *testing.T, factsheet string) *bench {
	b := standingBench(t)
	if b.step(0.1, foreign("factsheet", factsheet)); b.dropped != nil {
		t.Fatalf("dropped %q", b.dropped)
	}
	return b
}

func TestRequiredFieldsAreSentAndUnlistedOnesAreNot(t *testing.T) {
	b := sheetBench(t, `{"protocolFeatures":{"optionalParameters":[
		{"parameter":"order.node.nodePosition.theta","support":"REQUIRED"},{"parameter":"order.edges.length","support":"REQUIRED"}]}}`)
	b.grant(eastwards)
	order := b.sent[len(b.sent)-1]
	if strings.Count(order, `"theta":0`) != 4 || !strings.Contains(order, `"length":3`) || strings.Contains(order, "maxSpeed") || strings.Contains(order, "Deviation") {
		t.Errorf("it sent %s", order)
	}
	if b.said.Features.Has(messages.FeatureLimits) || b.said.Features.Has(messages.FeatureReverse) {
		t.Errorf("it announces %v", b.said.Features.Names())
	}
}

func TestASpeedLimitIsSentOrTheOrderIsNot(t *testing.T) {
	slow := messages.Region{Lease: 2, Pieces: []messages.Piece{{}, {To: messages.Vec{X: 1}, Limit: 0.25}}}
	b := standingBench(t)
	if b.grant(slow); !strings.Contains(b.sent[len(b.sent)-1], `"maxSpeed":0.25`) {
		t.Errorf("it sent %s", b.sent)
	}
	b = sheetBench(t, `{"protocolFeatures":{"optionalParameters":[{"parameter":"order.nodes.nodePosition","support":"SUPPORTED"}]}}`)
	if b.grant(slow); strings.Contains(fmt.Sprint(b.sent), "orderId") || !strings.Contains(b.said.Alarm, "speed limit") {
		t.Errorf("it sent %s, with the alarm %q", b.sent, b.said.Alarm)
	}
}

func TestEachLimitOnAnOrdersSizeIsKept(t *testing.T) {
	for limits, nodes := range map[string]int{
		`{}`:                                 4,
		`{"maxArrayLens":{"order.nodes":3}}`: 3,
		`{"maxArrayLens":{"orderEdges":1}}`:  2,
		`{"maximumArrayLengths":{"state.nodeStates":3}}`: 3,
		`{"maxStringLens":{"msgLen":1400}}`:              2,
	} {
		b := sheetBench(t, `{"protocolLimits":`+limits+`}`)
		b.grant(eastwards)
		var order struct{ Nodes []any }
		if err := json.Unmarshal([]byte(b.sent[len(b.sent)-1]), &order); err != nil || len(order.Nodes) != nodes {
			t.Errorf("with %s it sent %d nodes: %v", limits, len(order.Nodes), err)
		}
	}
}

func TestAStateIsNotAskedForMoreOftenThanItCanCome(t *testing.T) {
	b := sheetBench(t, `{"protocolLimits":{"timing":{"minStateInterval":12}}}`)
	b.grant(eastwards)
	b.tell(driving)
	before := len(b.sent)
	for range 230 {
		b.step(0.1)
	}
	if asked := len(b.sent) - before; asked != 1 || b.said.Status == messages.Blind {
		t.Errorf("in 23 s it asked %d times, and the status is %s", asked, b.said.Status)
	}
}

func TestABadFactsheetLeavesTheLastOneInForce(t *testing.T) {
	for _, bad := range []string{"{", `{"protocolLimits":7}`, `{"protocolLimits":{"timing":{"minOrderInterval":5000}}}`} {
		b := sheetBench(t, `{"protocolLimits":{"maxStringLens":{"idLen":24}}}`)
		if b.step(0.1, foreign("factsheet", bad)); len(b.dropped) != 1 || b.link.limits() != (Limits{IDLength: 24}) {
			t.Errorf("after %s it dropped %q, and keeps to %+v", bad, b.dropped, b.link.limits())
		}
	}
}

func TestOrdersWaitLongerForAFactsheetThatWasPromised(t *testing.T) {
	for status, want := range map[string]int{failed: 1, "WAITING": mostInquiries, finished: mostReminders} {
		b := standingBench(t)
		b.link.sheet = nil
		b.grant(eastwards)
		for !strings.Contains(b.sent[len(b.sent)-1], "orderId") && b.now < 60 {
			b.tell(strings.Replace(strings.Replace(b.answer(), ":x", "", 1), finished, status, 1))
		}
		if asked := strings.Count(fmt.Sprint(b.sent), factsheetRequest); asked != want || b.now >= 60 {
			t.Errorf("with requests that are %s, it asked %d times in %.0f s", status, asked, b.now)
		}
	}
}

func TestOrdersWaitLongestForAFactsheetWhileStatesAreLost(t *testing.T) {
	b := standingBench(t)
	b.link.sheet = nil
	b.grant(eastwards)
	for b.now < 2*mostReminders {
		b.header++ // every other state is lost
		b.tell(b.answer())
	}
	if strings.Contains(fmt.Sprint(b.sent), "orderId") || !strings.Contains(b.said.Alarm, "has not sent its factsheet") {
		t.Fatalf("with the alarm %q, it sent %s", b.said.Alarm, b.sent[len(b.sent)-1])
	}
	b.step(0.1, foreign("factsheet", "{}"))
	if b.tell(b.answer()); !strings.Contains(fmt.Sprint(b.sent), "orderId") || b.said.Alarm != "" {
		t.Errorf("with the factsheet, it sent no order or still has the alarm %q", b.said.Alarm)
	}
}
