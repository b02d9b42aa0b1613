package messages

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/vmihailenco/msgpack/v5"
)

func requestFromJSON(t *testing.T, text string) *Request {
	t.Helper()
	packed, err := FromJSON([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	body, err := Decode(RequestTopic, packed)
	if err != nil {
		t.Fatal(err)
	}
	return body.(*Request)
}

func TestATaskMayBeWrittenAsInAScenario(t *testing.T) {
	const tasks = `[
		{"id": "a", "at": "store", "to": "press", "work": {"tug": 4}, "priority": 2, "due": 300, "after": "b", "release": "2030-01-31T14:00:00Z"},
		{"id": "b", "vehicles": ["tug"], "stops": [{"at": "store", "load": 1, "params": {"z": 1, "a": [2.0, null]}}, {"at": [3, 2], "latest": 9, "confirm": true}]}]`
	want := []Task{
		{
			ID: "a", Place: "store", To: &Vec{}, ToPlace: "press", By: []WorkFor{{"tug", 4}}, Priority: 2,
			Due: &Moment{Seconds: 300}, After: IDs{"b"}, ReleaseAt: &Moment{TimeOfDay: "2030-01-31T14:00:00Z"},
		},
		{ID: "b", Vehicles: IDs{"tug"}, Stops: []TaskStop{
			{Place: "store", Load: 1, Params: `{"z":1,"a":[2.0,null]}`},
			{At: Vec{X: 3, Y: 2}, Latest: &Moment{Seconds: 9}, Confirm: true},
		}},
	}
	request := requestFromJSON(t, `{"action": "add", "tasks": `+tasks+`}`)
	if err := request.Check(); err != nil || request.Unknown != nil || !reflect.DeepEqual(request.Tasks, want) {
		t.Errorf("%v: %+v", err, request)
	}
	if again, err := Decode(RequestTopic, Encode(request)); err != nil || !reflect.DeepEqual(again, request) {
		t.Errorf("sent on, it is %+v: %v", again, err)
	}
	var direct []Task
	text, _ := json.Marshal(want)
	if err := json.Unmarshal(text, &direct); err != nil || !reflect.DeepEqual(direct, want) {
		t.Errorf("%s is read as %+v: %v", text, direct, err)
	}
}

func TestABadValueGetsARefusalThatNamesIt(t *testing.T) {
	for fields, want := range map[string]string{
		`"priority": "high"`:                 `task "a": task.priority must be a whole number`,
		`"due": "noon"`:                      "task.due cannot be read: it is neither seconds",
		`"params": [1]`:                      "it is not a map",
		`"after": [7]`:                       "task.after must be a list of ids",
		`"stops": [{"at": "x"}, {}]`:         "stop 2: stops.at is missing",
		`"stops": [{"at": "x", "load": ""}]`: "stop 1: stops.load must be a number",
		`"params": {"a": [[[[[[[[1]]]]]]]]}`: "nested too deeply",
		`"params": {"a": "` + strings.Repeat("x", MaxParamsBytes) + `"}`: "longer than 4096 bytes",
	} {
		err := requestFromJSON(t, `{"action": "add", "tasks": [{"id": "a", "at": [1, 2], `+fields+`}]}`).Check()
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.60s: %v", fields, err)
		}
	}
}

func TestATaskMustLeaveRoomForItsState(t *testing.T) {
	stop := TaskStop{Params: Params(`{"note":"` + strings.Repeat("x", 4000) + `"}`)}
	few, many := Task{Stops: slices.Repeat([]TaskStop{stop}, 7)}, Task{Stops: slices.Repeat([]TaskStop{stop}, 9)}
	if few.CheckSize() != nil || !strings.Contains(fmt.Sprint(many.CheckSize()), "shorten its params") {
		t.Errorf("7 stops: %v; 9 stops: %v", few.CheckSize(), many.CheckSize())
	}
}

func TestParamsReachADriveAsAMap(t *testing.T) {
	var command map[string]any
	err := msgpack.Unmarshal(Encode(&Command{Work: &WorkOrder{Params: `{"n":3,"height":1.0,"tags":["<a>"]}`}}), &command)
	work, _ := command["work"].(map[string]any)
	want := map[string]any{"n": int8(3), "height": 1.0, "tags": []any{"<a>"}}
	if err != nil || !reflect.DeepEqual(work["params"], want) {
		t.Errorf("%v: %#v", err, work)
	}
}

func TestTheTimesOfStopsAreAListThatCanBeCompared(t *testing.T) {
	done := Finished{ID: "a", Vehicle: "v", Stops: PeriodsOf(Period{1, 2}, Period{3, 4.5})}
	text, _ := json.Marshal(done)
	var fromJSON, fromWire Finished
	if err := json.Unmarshal(text, &fromJSON); err != nil || fromJSON != done || !strings.Contains(string(text), `"stops":[{"start":1,"finish":2},`) {
		t.Errorf("%v: %s", err, text)
	}
	if err := Unmarshal(Marshal(done), &fromWire); err != nil || fromWire != done {
		t.Errorf("%v: %+v", err, fromWire.Stops.List())
	}
}
