package vda5050

// Whole fleets, with a vehicle that checks every order, are tested in
// launch/internal/testkit/vdatest. Here the vehicle's words are written out.

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
)

// bench holds a bridge whose boot id is 1, and what it has lately said.
type bench struct {
	*Bridge
	t       testing.TB
	now     float64
	header  int
	said    *messages.State
	dropped []string
	sent    []string
}

func (b *bench) step(seconds float64, inbox ...messages.Envelope) {
	b.t.Helper()
	var out messages.Output
	b.now += seconds
	b.Step(b.now, inbox, &out)
	b.dropped = out.Dropped
	for _, e := range out.Messages {
		if err := messages.Validate(e.Body); err != nil {
			b.t.Fatalf("the bridge sent a bad %s: %v", e.Topic.Name, err)
		}
		if m, foreign := e.Body.(*messages.Foreign); foreign {
			b.sent = append(b.sent, string(m.Data))
		} else {
			b.said = e.Body.(*messages.State)
		}
	}
}

func foreign(topic, text string) messages.Envelope {
	return messages.Envelope{Topic: messages.ForeignTopic, ID: "uagv/v2/m/s/" + topic, Body: &messages.Foreign{Data: []byte(text)}}
}

// atRest is the least that a state must hold. Fields that follow replace its own.
const atRest = `{"orderId":"","nodeStates":[],"actionStates":[],"driving":false,"operatingMode":"AUTOMATIC","agvPosition":{"x":0,"y":0}`

func (b *bench) stateWith(fields string) string {
	b.header++
	return fmt.Sprintf(`%s,"headerId":%d%s}`, atRest, b.header, fields)
}

func (b *bench) tell(fields string) { b.t.Helper(); b.step(0.1, foreign("state", b.stateWith(fields))) }

// answer lists the latest instant action.
func (b *bench) answer() string {
	return fmt.Sprintf(`,"actionStates":[{"actionId":"takt:1:%d:x","actionStatus":"FINISHED"}]`, b.link.asked)
}

func (b *bench) grant(m messages.Region) {
	m.Order, m.Boot, m.Radius = messages.Order{Epoch: 1, Seq: b.lease.Order.Seq + 1}, 1, 0.65
	b.step(0.1, messages.Envelope{Topic: messages.RegionTopic, Body: &m})
}

// standingBench returns a bridge whose vehicle is known to stand at the origin.
func standingBench(t testing.TB) *bench {
	bridge, err := New(Config{Vehicle: "agv", Boot: 1, Manufacturer: "m", Serial: "s"})
	if err != nil {
		t.Fatal(err)
	}
	b := &bench{Bridge: bridge, t: t}
	b.step(0.1, messages.Envelope{Topic: messages.SpecTopic, Body: &messages.Spec{Tick: 0.1, Vehicle: messages.Vehicle{
		Radius: 0.5, Margin: 0.05, Tracking: 0.1, Tolerance: 0.05, MaxSpeed: []float64{1}, MaxAccel: []float64{1}}}})
	b.step(0.1, foreign("factsheet", "{}"))
	b.grant(messages.Region{Lease: 1, Halt: true})
	b.tell(b.answer())
	if b.step(flight + 0.1); b.said.Standing {
		t.Fatal("it stands before the fence has shown")
	}
	if b.tell(b.answer()); !b.said.Standing {
		t.Fatalf("it does not stand: %+v", b.said)
	}
	return b
}

var eastwards = messages.Region{Lease: 2, Ahead: []messages.Vec{{X: 2}, {X: 5}},
	Pieces: []messages.Piece{{}, {To: messages.Vec{X: 1}}, {From: messages.Vec{X: 1}, To: messages.Vec{X: 2}}}}

// driving is the state of a vehicle that has taken the order for eastwards.
const driving = `,"orderId":"takt:1:1","driving":true,"nodeStates":[{"sequenceId":2,"released":true},{"sequenceId":4,"released":true},{"sequenceId":6}]`

func TestStatesAreReadLenientlyAndBadOnesDropped(t *testing.T) {
	for _, fields := range []string{
		`,"vendor":{"a":[1]},"batteryState":"full","loads":7`, `,"nodeStates":null,"errors":null,"paused":null`, `,"orderUpdateId":3.0`,
		`,"timestamp":"yesterday"`, `,"version":"2.0.0"`, `,"version":"v2"`, `,"agvPosition":null`,
		`,"errors":[{"errorType":"x","errorReferences":[{"referenceKey":"n","referenceValue":5}]}]`,
	} {
		b := standingBench(t)
		if b.tell(fields); b.dropped != nil || !b.said.Standing {
			t.Errorf("with %s: dropped %q, and said %+v", fields, b.dropped, b.said)
		}
	}
	whole := atRest + `,"headerId":99}`
	for text, why := range map[string]string{
		"": "not JSON", whole[:40]: "not JSON", "[]": "wrong type", "null": "lacks orderId",
		strings.Replace(whole, `"nodeStates":[],`, "", 1):                    "lacks nodeStates",
		strings.Replace(whole, `"driving":false`, `"driving":null`, 1):       "lacks driving",
		strings.Replace(whole, `"driving":false`, `"driving":"no"`, 1):       "field driving has the wrong type",
		strings.Replace(whole, `"x":0,`, "", 1):                              "no usable x and y",
		strings.Replace(whole, `"x":0`, `"x":1e300`, 1):                      "no usable x and y",
		atRest + `,"version":"1.1.0"}`:                                       `version "1.1.0"`,
		atRest + `,"information":"` + strings.Repeat("x", maxMessage) + `"}`: "above the limit",
	} {
		b := standingBench(t)
		b.step(rarest + 2*again) // so that it asks
		if b.step(mute+1, foreign("state", text)); !slices.Equal(b.dropped, []string{"bad vda5050 state"}) || b.said.Standing || !strings.Contains(b.said.Alarm, why) {
			t.Errorf("with %.200s: dropped %q, with the alarm %q", text, b.dropped, b.said.Alarm)
		}
	}
}

func TestAnOldStateFreesNothing(t *testing.T) {
	b := standingBench(t)
	late := b.stateWith(`,"orderId":"takt:1:1"`)
	b.grant(eastwards)
	b.tell(driving)
	b.grant(messages.Region{Lease: 3, Halt: true})
	retained := foreign("state", b.stateWith(b.answer()))
	retained.Body.(*messages.Foreign).Retain = true
	if b.step(0.1, foreign("state", late), retained); len(b.dropped) != 2 || b.said.Standing {
		t.Errorf("dropped %q, and said %+v", b.dropped, b.said)
	}
}

func TestAnOrderThatHasNotShownMayStillMoveTheVehicle(t *testing.T) {
	b := standingBench(t)
	b.grant(eastwards)
	b.grant(messages.Region{Lease: 3, Halt: true})
	if b.tell(b.answer()); b.said.Standing {
		t.Fatal("it stands while an order is on its way")
	}
	if b.tell(driving); !strings.Contains(b.sent[len(b.sent)-1], cancelOrder) {
		t.Fatalf("the late order is not cancelled: %s", b.sent[len(b.sent)-1])
	}
	b.step(flight)
	running := fmt.Sprintf(`,"orderId":"takt:1:1","actionStates":[{"actionId":"takt:1:%d:cancelOrder","actionStatus":"RUNNING"}]`, b.link.asked)
	if b.tell(running); b.said.Standing {
		t.Fatal("it stands before cancelOrder has finished")
	}
	if b.tell(strings.Replace(running, "RUNNING", finished, 1)); !b.said.Standing {
		t.Errorf("it does not stand: %+v", b.said)
	}
}

func TestWorkIsNeverCancelled(t *testing.T) {
	// The vehicle has yet to show the work order, or is still turning to its node.
	for _, fields := range []string{"", `,"orderId":"takt:1:1:work:running:1.1","nodeStates":[{"sequenceId":0,"released":true}],` +
		`"actionStates":[{"actionId":"takt:work:1.1","actionStatus":"WAITING"}]`} {
		b := standingBench(t)
		for range 4 {
			b.step(rarest + 2*again)
			b.tell("") // its answers to these requests are lost
		}
		b.step(0.1, messages.Envelope{Topic: messages.RouteTopic, Body: &messages.Route{
			Order: messages.Order{Epoch: 1}, Boot: 1, Stops: []messages.Stop{{Task: "weld", Permit: "1.1"}}}})
		b.grant(messages.Region{Lease: 2, Pieces: []messages.Piece{{Task: "weld"}}})
		b.grant(messages.Region{Lease: 3, Halt: true})
		for range 30 {
			b.tell(fields)
		}
		if sent := fmt.Sprint(b.sent); !strings.Contains(sent, "waitForTrigger") || strings.Contains(sent, cancelOrder) {
			t.Errorf("it sent %s", sent)
		}
	}
}

func TestOnlyANodeOfThisOrderIsPassed(t *testing.T) {
	b := standingBench(t)
	b.grant(eastwards)
	const atFirst = `,"lastNodeId":"1.000_0.000","lastNodeSequenceId":2,"agvPosition":{"x":0.91,"y":0}`
	const rest = `,"nodeStates":[{"sequenceId":4,"released":true},{"sequenceId":6}]`
	for _, c := range []struct {
		fields string
		passed int64
	}{
		{atFirst + `,"agvPosition":{"x":0,"y":0}`, 0}, // in the order before
		{driving + atFirst, 1},                        // which it has yet to replace
		{driving + atFirst + rest + `,"agvPosition":{"x":0.5,"y":0}`, 1},
		{driving + atFirst + rest, 2},
	} {
		if b.tell(c.fields); b.said.Passed != c.passed {
			t.Errorf("after %s, it holds the pieces from %d on, and not from %d", c.fields, b.said.Passed, c.passed)
		}
	}
}

func TestAnUnusableRegionIsNotReleased(t *testing.T) {
	crossing, rising := eastwards, eastwards
	crossing.Forbidden = []messages.Forbidden{messages.ForbiddenOf("cart", []geom.Shape{geom.Disc(geom.Vec{X: 2, Y: 1}, 0.5)})}
	rising.Pieces = []messages.Piece{{}, {To: messages.Vec{X: 1, Z: 1}}}
	for _, m := range []messages.Region{crossing, rising} {
		b := standingBench(t)
		if b.grant(m); strings.Contains(fmt.Sprint(b.sent), "orderId") {
			t.Errorf("it sent %s", b.sent)
		}
	}
}

func TestParametersKeepATasksIDAsText(t *testing.T) {
	c := Config{Pick: Action{Parameters: map[string]string{
		"stationType": "", "id": "{task}", "quoted": `"{task}"`, "list": `["{task}",{seconds}]`, "height": "0.2", "code": "007", "none": "null"}}}
	for _, task := range []string{"12", `a"b`} {
		got, err := json.Marshal(c.action(&messages.WorkOrder{ID: "1.2", Task: task, Kind: messages.KindLoad, Seconds: 2.5}, &dialect{profile: &c.Profile}).parameters)
		want := fmt.Sprintf(`[{"key":"code","value":"007"},{"key":"height","value":0.2},{"key":"id","value":%[1]q},{"key":"list","value":[%[1]q,2.5]},`+
			`{"key":"loadType","value":"EPAL"},{"key":"none","value":"null"},{"key":"quoted","value":%[1]q}]`, task)
		if err != nil || string(got) != want {
			t.Errorf("got %s, %v\nwant %s", got, err, want)
		}
	}
}

// A later takt must be able to take over from this one in mid-job.
func TestIDsKeepTheirForm(t *testing.T) {
	b := standingBench(t)
	b.tell(`,"orderId":"takt:9f:7:unload:running:1000001.5","actionStates":[{"actionId":"takt:unload:1000001.5","actionStatus":"FINISHED","actionDescription":"crate"}]`)
	if w := b.said.Work; !w.Finished() || w.ID != "1000001.5/unload" || w.Task != "crate" {
		t.Errorf("the work is %+v", w)
	}
	if at, ok := parseNodeID("-1.500_0.002"); !ok || at != (geom.Vec{X: -1.5, Y: 0.002}) || nodeID(geom.Vec{X: -1e-9}) != "0.000_0.000" {
		t.Errorf("the node is at %v, %v; the origin is %s", at, ok, nodeID(geom.Vec{X: -1e-9}))
	}
}

// Whatever a vehicle says, the bridge's own messages stay sound, and it releases
// no way beyond the region.
func FuzzVehicleMessages(f *testing.F) {
	for _, fields := range []string{
		driving, driving + `,"lastNodeId":"2.000_0.000","lastNodeSequenceId":4,"nodeStates":[],"agvPosition":null`,
		`,"errors":[{"errorType":"orderError","errorLevel":"FATAL","errorReferences":[{"referenceKey":"orderId","referenceValue":"takt:1:1"}]}]`,
		`,"orderId":"takt:2:1:load:running:1.1","actionStates":[{"actionId":"takt:load:1.1","actionStatus":"FAILED","actionDescription":"a","resultDescription":"b"}]`,
		`,"actionStates":[{"actionId":"takt:1:9:startPause","actionStatus":"FINISHED"}],"paused":true,"safetyState":{"eStop":"MANUAL"}`,
		`,"operatingMode":"MANUAL","velocity":{"vx":1e308,"vy":1e308},"agvPosition":{"x":1,"y":1,"theta":1e300,"mapId":"a"},"version":"2.0.0"`,
		`,"version":"3.0.0","operatingMode":"INTERVENED","orderId":"t:0000011A1fZ","instantActionStates":[{"actionId":"t:0000012J","actionStatus":"RETRIABLE"}]`,
	} {
		f.Add(atRest+`,"headerId":7`+fields+"}", atRest+`,"headerId":8`+driving+"}", `{"protocolLimits":{"maxStringLens":{"idLen":9},"maxArrayLens":{"order.nodes":2}}}`)
		f.Add(atRest+`,"headerId":7`+fields+"}", atRest+`,"headerId":8`+driving+"}", `{"connectionState":"ONLINE","version":"2.1.0"}`)
	}
	f.Fuzz(func(t *testing.T, first, second, connection string) {
		b := standingBench(t)
		b.grant(eastwards)
		for _, e := range []messages.Envelope{foreign("state", first), foreign("state", second), foreign("connection", connection), foreign("factsheet", connection), foreign("state", first)} {
			b.step(0.1, e)
			b.step(3)
			if s := b.link.state; b.said.Standing && (*s.Driving || len(s.Nodes.value) > 0) {
				t.Fatalf("it stands after %+v", s)
			}
		}
		for _, text := range b.sent {
			var m struct {
				Nodes []struct {
					Released bool
					Position struct{ X, Y float64 } `json:"nodePosition"`
				}
			}
			if err := json.Unmarshal([]byte(text), &m); err != nil {
				t.Fatalf("%v: %s", err, text)
			}
			for _, n := range m.Nodes {
				at := geom.Vec{X: n.Position.X, Y: n.Position.Y}
				if n.Released && len(m.Nodes) > 1 && geom.Nearest(at, geom.Vec{}, geom.Vec{X: 2}).Dist(at) > 0.15 {
					t.Fatalf("it released %v", at)
				}
			}
		}
	})
}
