package tasklist

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
)

func ExampleParse() {
	var problems problem.List
	for _, row := range Parse("orders.csv", "Monday\n\nWork;ID;X;Y\n1m30s;007;2,5;4\n", smallFleet{}, &problems) {
		fmt.Println(row.Place, row.Task.ID, row.Task.At, row.Task.Work)
	}
	// Output: orders.csv:4 007 (2.5, 4) 90
}

func read(data string) (tasks []task.Task, err error) {
	var problems problem.List
	text, err := textfile.Decode("f.csv", []byte(data), &problems)
	if err != nil {
		return nil, err
	}
	for _, row := range Parse("f.csv", text, smallFleet{}, &problems) {
		tasks = append(tasks, row.Task)
	}
	if err := problems.Err(); err != nil {
		return nil, err
	}
	return tasks, nil
}

func TestEveryFormGivesTheSameTasks(t *testing.T) {
	want := []task.Task{
		{ID: "007", At: geom.Vec{X: 1.5, Y: 2.125}, Work: 90},
		{ID: "é 2", At: geom.Vec{X: -3, Y: 4}, To: &geom.Vec{X: 5, Y: 6}, Release: 1200, By: []task.Work{{Vehicle: "a", Seconds: 4}, {Vehicle: "b", Seconds: 4}}},
	}
	for name, text := range map[string]string{
		"clean":          "id,x,y,work,to_x,to_y,release,vehicles\n007,1.5,2.125,90,,,,\né 2,-3,4,4,5,6,1200,a;b\n",
		"German Excel":   "sep=;\r\nID;X;Y;Work;To X;To Y;Release;Vehicles\r\n007;1,5;2,125;0:01:30;;;;\r\n;;;;;;;\r\n\xe9 2;-3;4;4;5;6;1.200,00;a, b\r\n",
		"tabs":           "\ufeffOrders, \"Monday\n\n\tvehicles\twork (s)\tid\tnote\ty [m]\tx\tto-x\ttoY\trelease\n\t\t1m30s\t007\t5\" pipe\t2.125\t1.5\n\ta b\t4 s\té 2\t\t4\t−3\t5\t6\t20 min\n",
		"quoted commas":  "id,x,y,work,to_x,to_y,release,vehicles,note\n\"007\" , \"1,5\",\"2,125\",\"1,5 min\",,,,,\"two\nlines\"\n é 2 ,-3,4,4,5,6,1 200,a|b,\n",
		"repeated title": "id;x;y;work;to_x;to_y;release;vehicles\n007;1.5;2.125;90s;;;;;;\nid;x;y;work;to_x;to_y;release;vehicles\né 2;-3;4;4;5;6;1.2e3;\"a;b\"",
	} {
		if got, err := read(text); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
	if got, err := read("id,x,y,work,vehicles\nt,1,1,1,big rig\n"); err != nil || len(got[0].By) != 1 {
		t.Errorf("an id with a space: got %+v, %v", got, err)
	}
}

func TestARefusedFileGivesNoTask(t *testing.T) {
	const head = "id,x,y,work\ngood,1,1,1\n"
	for text, want := range map[string]string{
		"":                                     "f.csv:1: no header",
		"title\nid,x,work\n":                   `f.csv:2: the header has no column "y"`,
		"id,x,y,work,X\n":                      `f.csv:1: columns 2 and 5 are both "x"`,
		"id,x,y,work (min)\n":                  "must be in seconds",
		head + "t,1,5,2,30\n":                  "f.csv:3: the row has 5 cells and the header 4",
		"id,x,y,work,release\nt,1,5,2,30,":     "f.csv:2: the row has 6 cells",
		head + "t,1,2,\"1,200\"\n":             `f.csv:3: work: "1,200" may have a decimal mark or a thousands separator; write 1200,`,
		"id;x;y;work\nt;1,5;2;1.200\n":         "thousands separator",
		"id;x;y;work\nt;1;2;1.200\n":           "thousands separator",
		head + "t,1,2,1:30\n":                  "f.csv:3: work: \"1:30\" may be hours or minutes",
		head + "t,1,2,-1\n":                    "work must be from 0",
		head + "t,NaN,2,1\n":                   `x: "NaN" is not a number`,
		head + "t,1 2,2,1\n":                   `x: "1 2" is not a number`,
		head + "\nt,1,,\n":                     `f.csv:4: task "t" has nothing under y, work`,
		head + "t,1,1,2\nTotal,2,2,3\n":        "f.csv:4: this is a row of totals",
		head + ",1,2,3\n":                      "the id is empty",
		head + "good,1,2,3\n":                  "already used on line 2",
		"id,x,y,work,to_x\nt,1,2,3,4\n":        "nothing under to_y",
		"id,x,y,work,unload\nt,1,2,3,4\n":      "no to_x and to_y",
		"id,x,y,work,n\na,1,1,1,\"x\nb,1,1":    "f.csv:2: a quote opens",
		head + strings.Repeat(",", 30_000):     "limit of 20000 cells",
		head + strings.Repeat("t\n", MaxTasks): "limit of 50000 tasks",
	} {
		if tasks, err := read(text); tasks != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q gives %v, %v; want %q", text, tasks, err, want)
		}
	}
}

func TestAMistypedOptionalColumnWarns(t *testing.T) {
	var problems problem.List
	rows := Parse("f.csv", "id,x,y,work,relase,customer\nt,1,2,3,4,Acme\n", smallFleet{}, &problems)
	if len(rows) != 1 || len(problems.Warnings) != 2 || !strings.Contains(problems.Warnings[0], `did you mean "release"`) || !strings.Contains(problems.Warnings[1], `"customer"`) {
		t.Errorf("got %v, %v", rows, problems.Warnings)
	}
}

func FuzzParse(f *testing.F) {
	f.Add("title\nid;x;y;work;to_x;to_y;vehicles\n\"a\" ;1,5;1.234,5;1m30s;1;2;a b\n")
	f.Add("id,x,y,z,work,heading\nt,1,2,3,0:01:30,1.571,\n")
	f.Add("id;at;to;work;size;due;after;params;stops\nt;store;press;1;0,5;2m;;{a: 1};\nu;;;;;;t;;[{at: [1, 2], latest: 9}]\n")
	f.Fuzz(func(t *testing.T, text string) {
		for _, row := range Parse("f", text, smallFleet{}, &problem.List{}) {
			if job := row.Task; CheckID(job.ID) != nil || !(job.Work >= 0 && job.At.Len() <= 2*MaxCoordinate) || row.Place.Line < 2 {
				t.Errorf("accepted %+v", row)
			}
		}
	})
}
