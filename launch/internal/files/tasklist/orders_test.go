package tasklist

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/messages"
)

// smallFleet has no place but the store and the press, and vehicles that hold 4.
type smallFleet struct{}

func (smallFleet) HasVehicle(id string) bool { return id == "a" || id == "b" || id == "big rig" }

func (smallFleet) Levels() []string { return nil }

func (smallFleet) Check(tasks []messages.Task) (int, error) {
	for i, t := range tasks {
		if CheckValues(t) != nil || t.Size > 4 || !strings.Contains("store press", t.ToPlace) {
			return i, errors.New("the fleet says no")
		}
	}
	return 0, nil
}

func requests(text string) (tasks []messages.Task, problems problem.List) {
	for _, row := range Parse("f.csv", text, smallFleet{}, &problems) {
		tasks = append(tasks, row.Request)
	}
	return tasks, problems
}

func TestOrdersAreReadFromColumns(t *testing.T) {
	got, problems := requests(`ID;At;To;Work;Unload;Size;Priority;Due;Earliest;After;Action;Params;Vehicles;Stops
first one;store;press;5;4;1,5;-2;2030-01-31T14:30:00.500+01:00;2 min;;pick;{pallet: P17};;
2;7;;0;;;;0:05:00;;first one;;;;
round;;;;;;;;;first one, 2;;;a;[{at: store, load: 1, work: 1m}, {at: [3, 4], load: -1, latest: 90, confirm: true}]
`)
	want := []messages.Task{
		{ID: "first one", Place: "store", ToPlace: "press", Work: 5, Unload: 4, Size: 1.5, Priority: -2, Action: "pick", Params: `{"pallet":"P17"}`,
			Due: &messages.Moment{TimeOfDay: "2030-01-31T14:30:00.500+01:00"}, Earliest: &messages.Moment{Seconds: 120}},
		{ID: "2", Place: "7", Due: &messages.Moment{Seconds: 300}, After: messages.IDs{"first one"}},
		{ID: "round", After: messages.IDs{"first one", "2"}, Vehicles: messages.IDs{"a"}, Stops: []messages.TaskStop{
			{Place: "store", Load: 1, Work: 60}, {At: messages.Vec{X: 3, Y: 4}, Load: -1, Latest: &messages.Moment{Seconds: 90}, Confirm: true}}},
	}
	if !reflect.DeepEqual(got, want) || problems.Count()+len(problems.Warnings) > 0 {
		t.Errorf("got  %+v\nwant %+v\n%+v", got, want, problems)
	}
}

func TestAListOfCoordinatesOpensWhateverItsOtherColumnsHold(t *testing.T) {
	plain, _ := requests("id,x,y,work\ns,1.250,2,3\nt,4,5,6\n")
	for _, c := range [][3]string{
		{"priority", "1", "high"},
		{"due", `"1,5"`, "24.12.2030"},
		{"due (min)", "5", "6"},
		{"size", "2", "12"},
		{"at", "hall 3", ""},
		{"to", "press", "Bob"},
		{"stops", "3", "4"},
		{"params", "", "a=b"},
		{"action", "", strings.Repeat("long ", 1000)},
		{"priority,Priority", "1,2", "3,4"},
	} {
		got, problems := requests("id,x,y,work," + c[0] + "\ns,1.250,2,3," + c[1] + "\nt,4,5,6," + c[2] + "\n")
		if !reflect.DeepEqual(got, plain) || problems.Count() > 0 || len(problems.Warnings) != 1 || !strings.Contains(problems.Warnings[0], "is ignored") {
			t.Errorf("with %s: got %+v, %+v", c[0], got, problems)
		}
	}
	if got, _ := requests("id,x,y,work,priority,due\ns,1,2,3,7,soon\n"); got[0].Priority != 7 {
		t.Errorf("a column that can be read is ignored too: %+v", got)
	}
}

func TestAListOfPlacesIsRefusedForABadCell(t *testing.T) {
	for text, want := range map[string]string{
		"id,at,work,priority\ns,store,1,high\n":        `f.csv:2: task "s": priority: "high" is not a number`,
		"id,at,work,due\ns,store,1,2030-01-31 14:30\n": "no time of day with a zone",
		"id,at,work,due (min)\ns,store,1,5\n":          "must be in seconds",
		"id,at,work\ns,,1\n":                           "has nothing under at",
		"id,at\ns,store\n":                             `no column "work"`,
		"id,stops\ns,\"[{at: store, wrok: 1}]\"\n":     `stop 1 has an unknown key "wrok"; did you mean "work"?`,
		"id,at,x,y,work\ns,store,,,1\nt,store,1,2,1\n": "both a place and x and y",
	} {
		if _, problems := requests(text); problems.Err() == nil || !strings.Contains(problems.Err().Error(), want) {
			t.Errorf("%q gives %v, want %s", text, problems.Err(), want)
		}
	}
}
