package messages

import (
	"bytes"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/vmihailenco/msgpack/v5"
)

func Example() {
	data := Encode(&State{Boot: 7, Status: Driving, Located: true, Position: Vec{X: 3, Y: 4}})
	_, topic, id, _ := Parse(StateTopic.Path("main", "cart/1"))
	body, _ := Decode(topic, data)
	fmt.Println(id, "is at", body.(*State).Position.Geom())
	// Output: cart/1 is at (3, 4)
}

// samples has a sound payload for each topic.
func samples() map[*Topic]Payload {
	order, work := Order{Epoch: 2_000_001, Seq: 9}, &Work{ID: "1.2", Task: "weld", Kind: KindLoad, State: WorkRunning, Start: 1, Left: 2}
	cart := Vehicle{ID: "cart", Radius: 0.3, Tracking: 0.02, Drive: "omni", MaxSpeed: []float64{1}, MaxAccel: []float64{1, 2}, Tolerance: 0.05}
	held := Forbidden{Vehicle: "other", Radius: 0.4, Cores: [][]Vec{{{X: 1}, {Y: 2}}}}
	area := Area{ID: "spill", Obstacle: Obstacle{Circle: &Vec{X: 1}, Radius: 2}}
	task := Task{ID: "weld", At: Vec{X: 1}, Heading: new(1.5), By: []WorkFor{{"cart", 3}}, To: &Vec{Y: 4}}
	return map[*Topic]Payload{
		SpecTopic:     &Spec{Tick: 0.1, Vehicle: cart, Start: &Start{Work: work}},
		RouteTopic:    &Route{Order: order, Boot: 1 << 52, Stops: []Stop{{Task: "weld", To: &Vec{X: 2}, Permit: "1.2"}}},
		RegionTopic:   &Region{Order: order, Pieces: []Piece{{To: Vec{X: 1}}}, Forbidden: []Forbidden{held}},
		StateTopic:    &State{Boot: 1, Status: Idle, Region: order, Work: work},
		CommandTopic:  &Command{Boot: 1, Hold: 0.2, Velocity: Vec{X: -1}, Work: &WorkOrder{ID: "1.2", Task: "weld", Kind: KindWork}},
		OdometryTopic: &Odometry{Boot: 1, Time: 4, Work: work},
		SiteTopic:     &Site{Tick: 0.1, Dimensions: 2, Grid: &Grid{Width: 3, Height: 3, Cell: 1, Blocked: []byte{1, 0}}, Vehicles: []Vehicle{cart}},
		TrafficTopic:  &Traffic{Order: order, Vehicles: []Progress{{Vehicle: "cart", Arrival: -1}}, Obstacles: []Obstruction{{held, Silent}}},
		FloorTopic:    &Floor{Order: order, Closed: []Area{area}, Removed: []string{"cart"}},
		JobTopic:      &Job{Order: order, Status: JobDone, Tasks: []Finished{{ID: "weld", Vehicle: "cart"}}, Regret: &Regret{Share: 0.1}},
		TaskTopic:     &TaskState{Order: order, Task: task, State: TaskDone},
		RequestTopic:  &Request{Action: AddTasks, Tasks: []Task{task}, Area: &area},
		CallTopic:     &DeviceCall{Order: order, Boot: 1, Open: true, Level: "first"},
		DeviceTopic:   &DeviceStatus{Boot: 1, Seq: 2, Call: order, State: DeviceOpen, Level: "first"},
		EdgeTopic:     &Edge{Role: EdgeLeading, URL: "http://a:8080", Standbys: []string{"b"}, Alarm: "none"},
		AnswerTopic:   &Answer{Reason: "no"},
	}
}

func TestEveryTopicComesBackAsItWasSent(t *testing.T) {
	for _, topic := range Topics {
		sent := samples()[topic]
		if got, err := Decode(topic, Encode(sent)); err != nil || !reflect.DeepEqual(got, sent) {
			t.Errorf("%s: %v: got %+v, want %+v", topic.Name, err, got, sent)
		}
	}
}

func TestPayloadsAreFlatMapsWithReadableKeys(t *testing.T) {
	var floor map[string]any
	if err := msgpack.Unmarshal(Encode(samples()[FloorTopic]), &floor); err != nil {
		t.Fatal(err)
	}
	if got, want := fmt.Sprint(floor), "map[closed:[map[circle:[1 0 0] id:spill radius:2]] epoch:2000001 removed:[cart] seq:9]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func foreign(fields map[string]any) []byte {
	whole := map[string]any{"boot": 1, "time": 2, "position": []any{3, 4.5}, "velocity": []any{0, 0, 0}}
	for key, value := range fields {
		whole[key] = value
	}
	data, _ := msgpack.Marshal(whole)
	return data
}

func TestWhatOtherLanguagesSendIsRead(t *testing.T) {
	got, err := Decode(OdometryTopic, foreign(map[string]any{"heading": float32(0.5), "work": nil, "battery": map[string]any{"volts": 24}}))
	if want := (&Odometry{Boot: 1, Time: 2, Position: Vec{X: 3, Y: 4.5}, Heading: 0.5}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%v: %+v", err, got)
	}
}

func TestHostilePayloadsAreRefused(t *testing.T) {
	key := []byte("\x81\xa8position")
	for name, data := range map[string][]byte{
		"nothing":                 nil,
		"nil":                     {0xc0},
		"JSON":                    []byte(`{"boot": 1}`),
		"a claim of 4 G elements": append(key, 0xdd, 0xff, 0xff, 0xff, 0xff),
		"deep nesting":            append(append(key, bytes.Repeat([]byte{0x91}, 60_000)...), 0),
		"a map in an extension":   append(key, 0xc7, 5, 0, 0xdf, 0xff, 0xff, 0xff, 0xff),
		"trailing bytes":          append(foreign(nil), 0),
		"cut short":               foreign(nil)[:20],
		"too long":                foreign(map[string]any{"more": strings.Repeat("x", small)}),
		"NaN":                     foreign(map[string]any{"time": math.NaN()}),
		"infinity":                foreign(map[string]any{"position": []any{math.Inf(1), 0}}),
		"a short vector":          foreign(map[string]any{"position": []any{1}}),
		"a negative count":        foreign(map[string]any{"command_seq": -1}),
		"no boot":                 foreign(map[string]any{"boot": nil}),
		"text that is not UTF-8":  foreign(map[string]any{"fault": "\xff"}),
		"an unknown state":        foreign(map[string]any{"work": map[string]any{"id": "1", "task": "t", "kind": "work", "state": "nearly"}}),
		"no velocity":             []byte("\x82\xa4boot\x01\xa8position\x92\x01\x02"),
		"no position":             foreign(map[string]any{"position": nil}),
	} {
		if got, err := Decode(OdometryTopic, data); err == nil {
			t.Errorf("%s is read as %+v", name, got)
		}
	}
}

func TestTaskWithoutAStationIsRefused(t *testing.T) {
	data, _ := msgpack.Marshal(map[string]any{"action": AddTasks, "tasks": []any{map[string]any{"id": "weld", "place": []any{1, 2}}}})
	got, err := Decode(RequestTopic, data)
	if err != nil || !strings.Contains(fmt.Sprint(got.(*Request).Check()), "task.at is missing") {
		t.Errorf("%v: %+v", err, got)
	}
}

func TestIDsNeverChangeWhatATopicMeans(t *testing.T) {
	for _, id := range []string{"cart-1", "a/b", "+", "#", "007", "naïve cart", "%2F", "$SYS", "a.b", "\x00"} {
		for _, topic := range Topics {
			path := topic.Path(id, id)
			fleet, got, gotID, ok := Parse(path)
			if keyed := strings.Contains(topic.Pattern, "<id>"); !ok || fleet != id || got != topic || keyed && gotID != id ||
				strings.ContainsAny(path, "+#$. \x00") || strings.Count(path, "/") != strings.Count(topic.Pattern, "/")+2 {
				t.Errorf("%q in %s gives %q, read as %q and %q", id, topic.Name, path, fleet, gotID)
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	for i, topic := range Topics {
		f.Add(uint8(i), Encode(samples()[topic]))
	}
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		topic := Topics[int(which)%len(Topics)]
		first, err := Decode(topic, data)
		if err != nil {
			return
		}
		switch m := first.(type) { // what nodes do with a payload at once
		case *Request:
			_ = m.Check()
		case *Spec:
			m.Vehicle.Spec().Model()
		case *Region:
			for i := range m.Pieces {
				m.Pieces[i].Path()
			}
			for i := range m.Forbidden {
				m.Forbidden[i].Shapes()
			}
		}
		if err := Unmarshal(Encode(first), topic.empty()); err != nil {
			t.Errorf("what was accepted cannot be sent on: %v", err)
		}
	})
}

func FuzzTopics(f *testing.F) {
	f.Add("main", "cart/1", "takt/main/vehicles/cart%2F1/state")
	f.Fuzz(func(t *testing.T, fleet, id, foreign string) {
		if _, topic, id, ours := Parse(foreign); ours && (id == "") == strings.Contains(topic.Pattern, "<id>") {
			t.Errorf("%q is read as %s of %q", foreign, topic.Name, id)
		}
		if fleet == "" || id == "" {
			return
		}
		path := StateTopic.Path(fleet, id)
		if gotFleet, topic, gotID, _ := Parse(path); gotFleet != fleet || topic != StateTopic || gotID != id || strings.ContainsAny(path, "+#") {
			t.Errorf("%q and %q come back from %q as %q and %q", fleet, id, path, gotFleet, gotID)
		}
	})
}
