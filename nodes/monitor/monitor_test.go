package monitor

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/messages"
)

// rig is a monitor whose runner's clock is far from the job's, as in real time.
type rig struct {
	*Monitor
	clock float64
	seq   int64
	out   messages.Output
}

func siteOf(ids ...string) *messages.Site {
	site := &messages.Site{Tick: 0.1, Dimensions: 2, Max: messages.Vec{X: 20, Y: 10}}
	for _, id := range ids {
		site.Vehicles = append(site.Vehicles, messages.Vehicle{ID: id})
	}
	return site
}

func newRig(ids ...string) *rig {
	r := &rig{Monitor: New(), clock: 5000}
	r.tell(messages.SiteTopic, "", siteOf(ids...))
	return r
}

func (r *rig) tell(topic *messages.Topic, id string, body messages.Payload) {
	r.Step(r.clock, []messages.Envelope{{Topic: topic, ID: id, Body: body}}, &r.out)
}

func (r *rig) next() messages.Order {
	r.seq++
	return messages.Order{Epoch: 7, Seq: r.seq}
}

// spend has vehicle a report one status at (3.2, 4.2) for a time, with every other node alive.
func (r *rig) spend(status string, seconds float64) {
	for range int(math.Round(seconds * 10)) {
		order := r.next()
		r.Step(r.clock, []messages.Envelope{
			{Topic: messages.StateTopic, ID: "a", Body: &messages.State{Boot: 1, Seq: order.Seq, Located: true, Position: messages.Vec{X: 3.2, Y: 4.2}, Status: status}},
			{Topic: messages.FloorTopic, Body: &messages.Floor{Order: order}},
			{Topic: messages.TrafficTopic, Body: &messages.Traffic{Order: order, Vehicles: []messages.Progress{{Vehicle: "a", WaitsFor: "b"}}}},
		}, &r.out)
		r.clock += 0.1
	}
}

func (r *rig) jobAt(time float64) {
	r.tell(messages.JobTopic, "", &messages.Job{Order: r.next(), Status: messages.JobRunning, Time: time})
}

func (r *rig) task(id, state string) {
	r.tell(messages.TaskTopic, id, &messages.TaskState{Order: r.next(), Task: messages.Task{ID: id}, State: state})
}

func history(v Vehicle) (text string) {
	for _, s := range v.Spans {
		text += strings.TrimSpace(fmt.Sprintf("%.1f %s %s", s.Start, s.Status, s.WaitsFor)) + "; "
	}
	return text
}

func TestHistoryIsOnTheJobClockEvenFromBeforeThatIsHeard(t *testing.T) {
	r := newRig("a")
	r.spend(messages.Driving, 2)
	r.jobAt(102)
	r.spend(messages.Waiting, 3)
	r.spend(messages.Working, 1)
	view := r.View(0)
	v := view.Vehicles[0]
	if got, want := history(v), "100.0 driving; 102.0 waiting b; 105.0 working; "; got != want {
		t.Errorf("history %q, want %q", got, want)
	}
	if want := (Spent{Driving: 2, Waiting: 3, Working: 0.9}); v.Spent != want {
		t.Errorf("spent %+v, want %+v", v.Spent, want)
	}
	if w := view.Waits; len(w) != 1 || w[0].X != 3.25 || w[0].Y != 4.25 || w[0].Seconds != 3 {
		t.Errorf("waits %+v", w)
	}
	if len(r.out.Messages)+len(r.out.Records) > 0 {
		t.Error("a monitor has spoken")
	}
}

func TestTheClockIgnoresALateMessageButFollowsANewJob(t *testing.T) {
	r := newRig("a")
	r.jobAt(50)
	r.spend(messages.Waiting, 2)
	before := r.View(0)
	r.jobAt(51)
	if view := r.View(before.Revision); view.Whole || view.Time < before.Time {
		t.Errorf("a late message has set the clock from %v to %v", before.Time, view.Time)
	}
	r.jobAt(0)
	r.spend(messages.Idle, 3)
	view := r.View(before.Revision)
	if !view.Whole || view.Time != 0 || len(view.Waits) > 0 || view.Vehicles[0].Spent.Waiting > 0.11 {
		t.Errorf("a job that has not started shows as %+v", view)
	}
}

func TestOldMessagesCountOnlyOnceTheNewerSenderIsSilent(t *testing.T) {
	r := newRig("a")
	job := func(epoch, seq int64) {
		r.tell(messages.JobTopic, "", &messages.Job{Order: messages.Order{Epoch: epoch, Seq: seq}, Replans: 10*epoch + seq})
	}
	for _, c := range []struct {
		wait             float64
		epoch, seq, want int64
	}{{0, 5, 2, 52}, {0, 5, 1, 52}, {0, 4, 9, 52}, {60, 5, 1, 52}, {0, 4, 9, 49}, {0, 6, 1, 61}} {
		r.clock += c.wait
		if job(c.epoch, c.seq); r.View(0).Job.Replans != c.want {
			t.Errorf("after %+v it shows job %d", c, r.View(0).Job.Replans)
		}
	}
}

func TestARestartedControllerIsHeardAndOneOnStandbyIsNot(t *testing.T) {
	r := newRig("a")
	for _, c := range []struct {
		boot, seq    int64
		status, want string
	}{{9, 50, "driving", "driving"}, {9, 49, "idle", "driving"}, {12, 99, "standby", "driving"}, {3, 1, "waiting", "waiting"}} {
		r.tell(messages.StateTopic, "a", &messages.State{Boot: c.boot, Seq: c.seq, Status: c.status})
		if got := r.View(0).Vehicles[0].Status; got != c.want {
			t.Errorf("after %+v it is %s", c, got)
		}
	}
	r.tell(messages.StateTopic, "stranger", &messages.State{Boot: 1})
	if !slices.Equal(r.out.Dropped, []string{"unknown vehicle"}) {
		t.Errorf("dropped %q", r.out.Dropped)
	}
}

func TestAViewHoldsOnlyWhatIsNew(t *testing.T) {
	r := newRig("a")
	r.jobAt(1)
	r.task("old", messages.TaskDone)
	r.task("kept", messages.TaskPending)
	r.spend(messages.Waiting, 1)
	r.spend(messages.Driving, 1)
	first := r.View(0)
	copied, _ := json.Marshal(first)

	r.tell(messages.SiteTopic, "", siteOf("a")) // from a restarted coordinator
	r.tell(messages.TaskTopic, "old", nil)
	r.task("new", messages.TaskPending)
	r.spend(messages.Working, 1)
	next := r.View(first.Revision)
	if next.Whole || next.Site != nil || len(next.Waits) > 0 || !slices.Equal(next.Gone, []string{"old"}) ||
		len(next.Tasks) != 1 || next.Tasks[0].Task.ID != "new" || history(next.Vehicles[0]) != "3.0 working; " {
		t.Errorf("got %+v", next)
	}
	if again, _ := json.Marshal(first); string(again) != string(copied) {
		t.Error("later steps have changed a view")
	}
	if r.tell(messages.SiteTopic, "", siteOf("b", "c")); !r.View(next.Revision).Whole || !r.View(1<<40).Whole {
		t.Error("a reader of another site or of another monitor is not made to start afresh")
	}
}

func TestMemoryHasABound(t *testing.T) {
	ids := []string{"a"}
	for i := range 499 {
		ids = append(ids, fmt.Sprint(i))
	}
	r := newRig(ids...)
	r.jobAt(1)
	for range fewestSpans {
		r.spend(messages.Driving, 0.1)
		r.spend(messages.Waiting, 0.1)
	}
	spans := r.View(0).Vehicles[0].Spans
	if n := len(spans); n > fewestSpans || n < fewestSpans/2 || spans[n-1].Start < 80 {
		t.Errorf("%d spans are kept, up to %+v", n, spans[n-1])
	}
	r = newRig("a")
	behind := r.Revision()
	for i := range 2 * maxGone {
		r.task(fmt.Sprint(i), messages.TaskDone)
		r.tell(messages.TaskTopic, fmt.Sprint(i), nil)
	}
	if len(r.tasks) > 0 || len(r.gone) > maxGone || !r.View(behind).Whole {
		t.Errorf("%d tasks and %d cleared ones are kept", len(r.tasks), len(r.gone))
	}
}

func TestARegionShrinksAsItsVehiclePasses(t *testing.T) {
	r := newRig("a")
	at := func(x, y float64) messages.Vec { return messages.Vec{X: x, Y: y} }
	r.tell(messages.RegionTopic, "a", &messages.Region{Order: r.next(), Lease: 2, First: 10, Radius: 0.5, Ahead: []messages.Vec{at(2, 1), at(2, 6)},
		Pieces: []messages.Piece{{From: at(0, 0), To: at(1, 0)}, {From: at(1, 0), To: at(2, 0)}, {From: at(2, 0), To: at(2, 1)}}})
	r.tell(messages.RegionTopic, "a", &messages.Region{Order: r.next(), Lease: 2, Halt: true}) // it is held until given up
	for _, c := range []struct {
		passed       int64
		standing     bool
		region, path Line
	}{
		{10, false, Line{0, 0, 2, 0, 2, 1}, Line{0, 0, 2, 0, 2, 6}},
		{12, false, Line{2, 0, 2, 1}, Line{2, 0, 2, 6}},
		{99, false, Line{2, 0, 2, 1}, Line{2, 0, 2, 6}},
		{99, true, Line{2, 0.5}, nil},
	} {
		since, order := r.Revision(), r.next()
		r.tell(messages.StateTopic, "a", &messages.State{Boot: 1, Seq: order.Seq, Region: order, Lease: 2, Passed: c.passed, Standing: c.standing, Position: at(2, 0.5)})
		if got, want := r.View(since).Vehicles[0].Space, (&Space{0.5, []Line{c.region}, c.path}); !reflect.DeepEqual(got, want) {
			t.Errorf("passed %d: got %+v, want %+v", c.passed, got, want)
		}
	}
}

func TestAlarmsAreListedOnceAndKeepTheirTime(t *testing.T) {
	r := newRig("a")
	r.tell(messages.JobTopic, "", &messages.Job{Order: r.next(), Time: 10, Unfinished: []messages.Unfinished{{ID: "weld", Reason: "cut off"}}})
	r.tell(messages.StateTopic, "a", &messages.State{Boot: 1, Alarm: "flat tyre"})
	r.clock++
	r.tell(messages.TrafficTopic, "", &messages.Traffic{Order: r.next(), Alarms: []messages.Alarm{{Vehicle: "a", Text: "flat tyre"}}})
	if got, want := r.View(0).Alarms, []Alarm{{"a", "", "flat tyre", 10}, {"", "weld", "cut off", 10}}; !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	r.Step(r.clock+9, nil, &r.out)
	if got := fmt.Sprint(r.View(0).Alarms); !strings.Contains(got, "planner is silent") || !strings.Contains(got, "coordinator is silent") || strings.Contains(got, "tyre") {
		t.Errorf("with all nodes gone: %s", got)
	}
}

// BenchmarkTick is one tick of 500 vehicles, and one browser's view of it.
func BenchmarkTick(b *testing.B) {
	var ids []string
	for i := range 500 {
		ids = append(ids, fmt.Sprint("agv-", i))
	}
	r := newRig(ids...)
	inbox := make([]messages.Envelope, len(ids))
	for b.Loop() {
		since, state := r.Revision(), &messages.State{Boot: 1, Seq: r.next().Seq, Located: true, Position: messages.Vec{X: r.clock / 3}, Status: messages.Driving}
		for i, id := range ids {
			inbox[i] = messages.Envelope{Topic: messages.StateTopic, ID: id, Body: state}
		}
		r.clock += 0.1
		r.Step(r.clock, inbox, &r.out)
		if _, err := json.Marshal(r.View(since)); err != nil {
			b.Fatal(err)
		}
	}
}

func TestUnlistedVehiclesAndReasonsAreShown(t *testing.T) {
	r := newRig("a")
	space := messages.Forbidden{Vehicle: "x", Radius: 1, Cores: [][]messages.Vec{{{X: 3, Y: 4}}}}
	r.tell(messages.StateTopic, "x", &messages.State{Boot: 1, Status: messages.Idle, Undescribed: true})
	r.tell(messages.TrafficTopic, "", &messages.Traffic{
		Order:     r.next(),
		Vehicles:  []messages.Progress{{Vehicle: "a", Reason: "has no way", Task: "weld"}},
		Unlisted:  []string{"x", "y"},
		Obstacles: []messages.Obstruction{{Forbidden: space, Reason: messages.Unlisted}},
		Alarms:    []messages.Alarm{{Vehicle: "x", Text: "it is not in the scenario"}},
	})
	view := r.View(0)
	want := []messages.Forbidden{space, {Vehicle: "y"}}
	if !reflect.DeepEqual(view.Unlisted, want) || view.Vehicles[0].Reason != "has no way" || view.Vehicles[0].BoundFor != "weld" || len(view.Alarms) != 1 {
		t.Errorf("the view is %+v", view)
	}
}
