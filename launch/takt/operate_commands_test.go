package main

import (
	"encoding/json"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/operator"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner"
)

// operatedFleet is a real planner behind a real broker. Its one vehicle waits in its bay for ever.
type operatedFleet struct {
	t    *testing.T
	url  string
	conn broker.Conn
	stop func() // ends all but the broker
}

func newOperatedFleet(t *testing.T) *operatedFleet {
	server, err := broker.NewServer(broker.ServerConfig{Listen: "127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { server.Close() })
	vehicles := []vehicle.Spec{{ID: "cart", Group: "carts", Bay: geom.Vec{X: 2, Y: 2}, Radius: 0.3, Tracking: 0.025, Tolerance: 0.05, Drive: vehicle.Omni,
		MaxSpeed: vehicle.Limit{Length: 1}, MaxAccel: vehicle.Limit{Length: 1}}}
	floor := site.New([]float64{30, 30})
	floor.Places = []site.Place{{ID: "store", At: geom.Vec{X: 10, Y: 5}}, {ID: "press 1", At: geom.Vec{X: 14, Y: 12}}, {ID: "17", At: geom.Vec{X: 5, Y: 12}}}
	node, err := planner.New(planner.Config{Atlas: roadmap.NewAtlas(floor, vehicles), Vehicles: vehicles, Tick: 0.1,
		SecondsUntil: func(t time.Time) float64 { return time.Until(t).Seconds() }})
	if err != nil {
		t.Fatal(err)
	}
	f := &operatedFleet{t: t, url: server.URL()}
	if f.conn, err = server.Connect("planner"); err != nil {
		t.Fatal(err)
	}
	described := messages.Encode(messages.SiteOf("hall", 0.1, floor, vehicles))
	if err := f.conn.Publish(broker.Message{Topic: messages.SiteTopic.Path("main", ""), Payload: described, Retain: true}); err != nil {
		t.Fatal(err)
	}
	requests, done := make(chan messages.Envelope, 1000), make(chan struct{})
	err = f.conn.Subscribe(messages.RequestTopic.Filter("main", ""), 1, func(m broker.Message) {
		_, topic, id, _ := messages.Parse(m.Topic)
		body, _ := messages.Decode(topic, m.Payload)
		requests <- messages.Envelope{Topic: topic, ID: id, Body: body}
	})
	if err != nil {
		t.Fatal(err)
	}
	var running sync.WaitGroup
	running.Go(func() { f.serve(node, requests, done) })
	f.stop = sync.OnceFunc(func() { close(done); running.Wait() })
	t.Cleanup(f.stop)
	return f
}

func (f *operatedFleet) serve(node messages.Node, requests <-chan messages.Envelope, done <-chan struct{}) {
	for seq := int64(1); ; seq++ {
		state := &messages.State{Boot: 1, Seq: seq, Located: true, Position: messages.Vec{X: 2, Y: 2}, Status: messages.Waiting}
		inbox := []messages.Envelope{{Topic: messages.StateTopic, ID: "cart", Body: state}}
		select {
		case <-done:
			return
		case request := <-requests:
			inbox = append(inbox, request)
		case <-time.After(5 * time.Millisecond):
		}
		var out messages.Output
		node.Step(float64(seq)/4, inbox, &out)
		out.Send(messages.StateTopic, "cart", state)
		out.Send(messages.TrafficTopic, "", &messages.Traffic{Vehicles: []messages.Progress{{Vehicle: "cart", WaitsFor: "gantry"}}})
		for _, job := range out.Jobs {
			job.Run()()
		}
		for _, m := range out.Messages {
			err := f.conn.Publish(broker.Message{Topic: m.Topic.Path("main", m.ID), Payload: messages.Encode(m.Body), QoS: m.Topic.QoS, Retain: m.Topic.Retained})
			if err != nil {
				f.t.Error(err)
			}
		}
	}
}

func (f *operatedFleet) takt(status int, want, line string, more ...string) (out string) {
	f.t.Helper()
	out, errs := endsWith(f.t, status, append(append(strings.Fields(line), more...), "--broker", f.url)...)
	if !strings.Contains(out+errs, want) {
		f.t.Fatalf("takt %s does not say %q:\n%s%s", line, want, out, errs)
	}
	return out
}

func (f *operatedFleet) awaitStatus(holds func(*operator.Status) bool) {
	f.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; {
		var status operator.Status
		text := f.takt(0, "", "status --json")
		if err := json.Unmarshal([]byte(text), &status); err == nil && holds(&status) {
			return
		} else if err != nil || time.Now().After(deadline) {
			f.t.Fatalf("%v in\n%s", err, text)
		}
	}
}

func TestOperatorsChangeARunningFleetAndSeeIt(t *testing.T) {
	f := newOperatedFleet(t)
	orders := fileWith(t, "orders.csv", "id,x,y,work\na/+,9,9,1\nb,20,20,1\n")
	f.takt(0, "Added task crate.", "task add crate --at 8,25 --work 1m30s --to 5,6 --unload 0:00:04 --heading -1.5 --vehicles cart --request-id once")
	f.takt(0, "Added task crate.", "task add crate --at 8,25 --work 4 --request-id once")
	f.takt(2, `there is a task "crate" already`, "task add crate --at 8,25 --work 4")
	f.takt(2, "no room to stand", "task add outside --at -8,25 --work 4")
	f.takt(0, "Added 2 tasks.", "task add --file", orders)
	f.takt(0, "Cancelled task a/+.", "task cancel a/+")
	f.takt(0, "Closed area spill.", "area close spill --circle 20,20,1.5")
	f.takt(0, "Closed area corner.", "area close corner --box 27,27,30,30")
	f.takt(0, "Closed area works.", "area close works --polygon", "25,1 29,1 29,5")
	f.takt(0, "Reopened area works.", "area reopen works")
	f.takt(0, "Every vehicle is told to pause.", "pause")
	f.awaitStatus(func(s *operator.Status) bool {
		return s.Counts == messages.Counts{Assigned: 1, Blocked: 1, Cancelled: 1} && len(s.Closed) == 2 && len(s.Open) == 2 && s.Vehicles[0].Paused
	})
	text := f.takt(0, "waiting for gantry", "status")
	for _, want := range []string{"The job is running", "Area spill is closed", "the closed area spill blocks the way", "crate"} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in\n%s", want, text)
		}
	}
	f.takt(0, "cart may go on.", "resume cart")
	f.takt(2, `there is no vehicle "kart"`, "pause kart")
	for _, step := range [][2]string{{"park", messages.OutOfService}, {"remove", messages.Removed}, {"restore", messages.InService}} {
		f.takt(0, "cart is", "vehicle "+step[0]+" cart")
		f.awaitStatus(func(s *operator.Status) bool { return s.Vehicles[0].Service == step[1] && !s.Vehicles[0].Paused })
	}

	f.stop()
	f.takt(0, "ALARM the planner is silent", "status --timeout 1s")
	f.takt(1, "repeat it with --request-id", "pause --timeout 100ms")
	f.takt(1, `no planner of fleet "other"`, "status --fleet other --timeout 100ms")
}

func TestAnAddedListIsReadAsAScenariosIs(t *testing.T) {
	f := newOperatedFleet(t)
	list := func(text string) string { return fileWith(t, "orders.csv", text) }
	f.takt(0, `the column "relase" is ignored; did you mean "release"?`, "task add --file", list("id,x,y,work,relase\na,9,9,1,60\n"))
	f.takt(0, "is read as Windows-1252", "task add --file", list("id,x,y,work\ncaf\xe9,9,9,1\n"))
	f.takt(0, "Added task both.", "task add --file", list("id,x,y,work,vehicles\nboth,9,9,1,cart carts\n"))
	f.takt(2, "orders.csv:3: work", "task add --file", list("id,x,y,work\ngood,9,9,1\nbad,9,9,1:30\n"))
	f.takt(2, `there is no task "good"`, "task cancel good")
}

func TestOperatorsMistakesAreNamed(t *testing.T) {
	f := newOperatedFleet(t)
	for line, complaint := range map[string]string{
		"task add a --at 1,2":                           "give an id, --at and --work",
		"task add a --at 1 --work 1":                    "--at is X,Y",
		"task add a --at 1,x --work 1":                  `"x" is not a number`,
		"task add a --at 1,2 --work 1:30":               "may be hours or minutes",
		"task add a --at 1,2 --work=-1":                 "task.work is -1",
		"task add a --at 1,2 --work 1 --unload 1":       "--unload needs --to",
		"task add a --file orders.csv":                  "either --file",
		"task add --file missing.csv":                   "missing.csv",
		"task add a --at 1,2 --work 1 --size 2":         "--size needs --to",
		"task add a --at store --stops [{at:a}]":        "--stops cannot be given with",
		"task add a --at 1,2 --work 1 --due 2030-01-31": "no time of day with a zone",
		"task add a --at 1,2 --work 1 --params high":    "--params: params must be keys with values",
		"task add --file orders.csv --priority 1":       "either --file",
		"task change a":                                 "give --priority",
		"area close a --circle stor,2":                  `did you mean "store"`,
		"area close a":                                  "give --box",
		"area close a --box 1,2,3":                      "--box is",
		"area close a --circle 1,2,0":                   "radius above 0",
		"area close a --polygon 1,2,3,4":                "three corners",
		"area close a --box 1,2,3,4 --circle 1,2,3":     "can't be used together",
	} {
		f.takt(2, complaint, line)
	}
}
