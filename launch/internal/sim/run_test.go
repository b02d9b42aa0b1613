package sim

import (
	"bytes"
	"context"
	"encoding/csv"
	"io"
	"log/slog"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/testkit/suite"
	"github.com/takt-fleet/takt/launch/scenarios"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner"
	"github.com/takt-fleet/takt/nodes/simulator"
)

func logTo(w io.Writer) *slog.Logger { return slog.New(slog.NewTextHandler(w, nil)) }

func TestBuiltInScenariosFinish(t *testing.T) {
	for _, name := range scenarios.Names() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := must(scenario.Load(name)).Draw(1)
			s.Tasks = s.Tasks[:min(len(s.Tasks), suite.Size(8, math.MaxInt))]
			if job := newRig(t, Config{Scenario: s, Seed: 1, Settings: planner.Settings{Iterations: 2000}}).finish(); len(job.Tasks) != len(s.Tasks) {
				t.Errorf("%d of %d tasks", len(job.Tasks), len(s.Tasks))
			}
		})
	}
}

func TestOneSeedGivesOneTrace(t *testing.T) {
	text := lane + carts("1, 2", "1, 6", "19, 6") + `simulation:
  network: {loss: 0.3, delay: [0, 0.5], duplicate: 0.1}
  noise: 0.01
  overrun: 0.5
  events: [{at: 5, restart: coordinator, for: 1}, {at: 9, restart: planner}, {at: 12, stall: b, for: 8}]
tasks:
`
	for i := range 24 { // too many for the exact solver
		text += strings.NewReplacer("N", string(rune('A'+i)), "X", []string{"3", "4.5", "16", "17.5"}[i%4], "Y", string(rune('1'+i%7))).
			Replace("  - {id: tN, at: [X, Y], work: 0.5}\n")
	}
	trace := func(seed uint64, bus broker.Bus, cores int) []byte {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		var out bytes.Buffer
		if _, err := Run(context.Background(), Config{Scenario: parse(t, text), Seed: seed, Bus: bus, Trace: &out, Effort: 0.1, Settings: planner.Settings{Iterations: 15_000}}); err != nil {
			t.Fatal(err)
		}
		return out.Bytes()
	}
	server, err := broker.NewServer(broker.ServerConfig{})
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	first := trace(1, nil, 1)
	if !bytes.Equal(first, trace(1, server, 5)) {
		t.Error("the broker on five cores gives another trace than the memory bus on one")
	}
	if bytes.Equal(first, trace(2, nil, 1)) {
		t.Error("another seed gives the same trace")
	}
}

func TestTraceHasEveryTickAndKeepsIDs(t *testing.T) {
	var out bytes.Buffer
	s := parse(t, open+`vehicles: [{id: 'a, "b"/#', bay: [1, 4], radius: 0.3, max_speed: 1, max_accel: 1}]`+"\n"+tasks("id: 007, at: [3, 4], work: 2"))
	outcome, err := Run(context.Background(), Config{Scenario: s, Trace: &out})
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(&out).ReadAll()
	if err != nil || strings.Join(rows[1], "|") != `0|a, "b"/#|1.000000|4.000000|0.000000|0.000000|||` || float64(len(rows)-2)*0.1 < outcome.Job.Makespan-1e-6 {
		t.Fatalf("%v: %d rows for %g s, the first %q", err, len(rows), outcome.Job.Makespan, rows[1])
	}
	working := 0
	for _, row := range rows {
		if row[6] == "007" {
			working++
		}
	}
	if working != 20 || outcome.Vehicles[0].Seconds(Working) != 2 {
		t.Errorf("2 s of work show in %d rows, and as %g s", working, outcome.Vehicles[0].Seconds(Working))
	}
	for x, want := range map[float64]string{-0.0000004: "0.000000", -0.25: "-0.250000", 12.0000096: "12.000010", -3.9999999: "-4.000000"} {
		if got := string(appendMicros(nil, x)); got != want {
			t.Errorf("%g is written %s", x, got)
		}
	}
}

func TestCheckerSeesTouches(t *testing.T) {
	s := parse(t, lane+carts("1, 2", "1, 6"))
	for want, ticks := range map[string][][2]geom.Vec{
		"":                      {{{X: 2, Y: 2}, {X: 2.61, Y: 2}}, {{X: 3, Y: 2}, {X: 3.61, Y: 2}}},
		"a at (2, 2) touched b": {{{X: 2, Y: 2}, {X: 2.59, Y: 2}}},
		"at 1 s, a at (4, 2)":   {{{X: 2, Y: 2}, {X: 4, Y: 2.5}}, {{X: 4, Y: 2}, {X: 2, Y: 2.5}}}, // only between the ticks
		"b touched an obstacle": {{{X: 2, Y: 2}, {X: 5.71, Y: 2}}},
	} {
		c, got := newChecker(s), ""
		for i, at := range ticks {
			if err := c.check(float64(i), []simulator.Sample{{State: vehicle.State{Position: at[0]}}, {State: vehicle.State{Position: at[1]}}}); err != nil {
				got = err.Error()
			}
		}
		if !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// reckless is a controller that drives east, whatever is there.
type reckless struct{}

func (reckless) Subscriptions() []messages.Subscription { return nil }

func (reckless) Step(now float64, _ []messages.Envelope, out *messages.Output) {
	out.Send(messages.CommandTopic, "a", &messages.Command{Boot: 1, Seq: int64(now*10) + 1, Since: now, Hold: 1, Velocity: messages.Vec{X: 1}})
}

func TestRunFailsOnATouch(t *testing.T) {
	_, err := Run(context.Background(), Config{Scenario: parse(t, open+carts("1, 4", "5, 4")+tasks("id: t, at: [9, 7]")),
		Replace: map[string]func(int64, func(simulator.Sample)) messages.Node{
			edge.Controller + "a": func(int64, func(simulator.Sample)) messages.Node { return reckless{} }}})
	if err == nil || !strings.Contains(err.Error(), "touched b") {
		t.Errorf("got %v", err)
	}
}

func TestRunWithoutProgressSaysWhoWaitsForWhat(t *testing.T) {
	s := parse(t, lane+carts("1, 4")+tasks("id: t, at: [18, 4]")+"simulation: {noise: 0.3}")
	_, err := Run(context.Background(), Config{Scenario: s})
	if err == nil || !strings.Contains(err.Error(), "a is stalled at") || !strings.Contains(err.Error(), "more than its margin") {
		t.Errorf("got %v", err)
	}
}

func TestBadMessagesAreDroppedCountedAndLoggedAtABoundedRate(t *testing.T) {
	var log strings.Builder
	r := newRig(t, Config{Scenario: parse(t, open+carts("1, 4")+tasks("id: t, at: [18, 4]")), Log: logTo(&log)})
	outOfRange := messages.Encode(&messages.State{Boot: 1, Status: messages.Idle, Position: messages.Vec{X: 1e300}})
	for range 200 {
		for _, topic := range messages.Topics {
			for _, payload := range [][]byte{{0xdd, 0xff, 0xff, 0xff, 0xff}, []byte("{}"), outOfRange[:9]} {
				if !topic.Retained && topic != messages.OdometryTopic && topic != messages.AnswerTopic {
					r.Conn().Publish(broker.Message{Topic: topic.Path("main", "a"), Payload: payload})
				}
			}
		}
		r.Conn().Publish(broker.Message{Topic: messages.StateTopic.Path("main", "a"), Payload: outOfRange})
		r.Conn().Publish(broker.Message{Topic: messages.SpecTopic.Path("main", "a"), Payload: make([]byte, 1<<17)})
		r.failure = nil // the rig has heard the bad traffic messages too
		r.wait(0.05)
	}
	r.finish()
	text := log.String()
	if lines := strings.Count(text, "dropped messages"); lines > 16 || !strings.Contains(text, "00 malformed") || !strings.Contains(text, "100 oversized") {
		t.Errorf("%d lines:\n%s", lines, text)
	}
}

func TestLiveFleetFinishes(t *testing.T) {
	s := parse(t, open+carts("1, 3", "1, 5")+tasks("id: t1, at: [4, 5], work: {a: 1}", "id: t2, at: [4, 3], work: {b: 1}")+
		"simulation: {events: [{at: 2, restart: coordinator, for: 1}]}")
	outcome, err := Run(context.Background(), Config{Scenario: s, Live: true, Speed: 10})
	if err != nil || outcome.Job.Status != messages.JobDone || len(outcome.Job.Tasks) != 2 {
		t.Errorf("%v, %+v", err, outcome.Job)
	}
}
