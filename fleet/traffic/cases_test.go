package traffic_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/traffic"
)

var update = flag.Bool("update", false, "write the outcomes of the cases in testdata anew")

const (
	timeLimit    = 300 // s; a case that takes longer is a deadlock
	ticksPerPlan = 5
	stay         = 4 // s at each station
	longWait     = 3 // s; shorter waits are left out of the outcome
)

func TestCases(t *testing.T) {
	files, err := filepath.Glob("testdata/*.txt")
	if err != nil || len(files) == 0 {
		t.Fatalf("found no cases: %v", err)
	}
	for _, file := range files {
		t.Run(strings.TrimSuffix(filepath.Base(file), ".txt"), func(t *testing.T) {
			c := readCase(t, file)
			r := newRun(t, c.floor)
			r.play(c.script) // a fault ends the test here, so -update cannot bless it
			outcome := r.outcome()
			if *update {
				if err := os.WriteFile(file, []byte(c.input+outcomeHeading+outcome), 0o644); err != nil {
					t.Fatal(err)
				}
			} else if outcome != c.outcome {
				t.Errorf("the outcome is\n%s\nbut the file has\n%s\nIf the new one is right, run with -update.", outcome, c.outcome)
			}
		})
	}
}

// run is one case being played.
type run struct {
	t       *testing.T
	floor   floor
	ledger  *traffic.Ledger
	table   *traffic.Table
	puppets []*puppet
	closed  []roadmap.Block
	now     float64

	passed   map[string][]string // by place, the vehicles in the order in which they came
	lastSeen []string            // by vehicle, the place that it is on, if any
	standing []standstill        // by vehicle
	waits    [][]string          // by vehicle, its long waits
}

// standstill is why a vehicle is not moving, and since when.
type standstill struct {
	reason string
	since  float64
}

func newRun(t *testing.T, f floor) *run {
	r := &run{
		t:        t,
		floor:    f,
		ledger:   traffic.NewLedger(f.fleet),
		table:    traffic.NewTable(roadmap.NewAtlas(f.site, f.fleet), 1, 1),
		passed:   map[string][]string{},
		lastSeen: make([]string, len(f.fleet)),
		standing: make([]standstill, len(f.fleet)),
		waits:    make([][]string, len(f.fleet)),
	}
	for v := range f.fleet {
		p := &puppet{spec: &f.fleet[v], number: v, places: f.site.Places}
		r.puppets = append(r.puppets, p)
		r.stand(p, p.spec.Bay)
	}
	return r
}

// play runs until the script has ended and all have arrived.
func (r *run) play(script []event) {
	busy := func(p *puppet) bool { return !p.done() || r.hasWayLeft(p) }
	for n := 0; len(script) > 0 || slices.ContainsFunc(r.puppets, busy); n++ {
		r.now = float64(n) * tick
		if r.now > timeLimit {
			r.t.Fatalf("not all have arrived after %d s:\n%s", timeLimit, r.outcome())
		}
		for ; len(script) > 0 && script[0].at <= r.now; script = script[1:] {
			r.apply(script[0].words)
		}
		present := slices.DeleteFunc(slices.Clone(r.puppets), func(p *puppet) bool { return p.gone })
		for _, p := range present {
			r.ledger.Report(p.number, p.Progress)
		}
		if r.ledger.Changed() || n%ticksPerPlan == 0 {
			result := r.table.Plan(r.ledger.Snapshot(r.now, 0))
			if result.Fault() != "" || !r.ledger.Commit(result) {
				r.t.Fatalf("at %.1f s the plans were not committed; fault: %q", r.now, result.Fault())
			}
		}
		for _, p := range present {
			_, waitsFor := r.ledger.Grant(p.number)
			before := p.body()
			p.move(r.ledger)
			r.checkSafety(p, before)
			r.notePlace(p)
			r.noteWait(p, waitsFor)
		}
	}
}

// hasWayLeft reports whether a vehicle is at home only in passing.
func (r *run) hasWayLeft(p *puppet) bool {
	_, held, rest := r.ledger.Steps(p.number)
	return p.spec.SharesParking && !p.Lasting && (r.ledger.Changed() || len(held)+len(rest) > 1)
}

func (r *run) place(name string) geom.Vec {
	at, found := r.floor.places[name]
	if !found {
		r.t.Fatalf("the floor has no place %q", name)
	}
	return at
}

func (r *run) stand(p *puppet, at geom.Vec) {
	p.Position = at
	p.along = 0
	r.ledger.Stand(p.number, at)
}

// apply carries out one line of the script.
func (r *run) apply(words []string) {
	switch words[0] {
	case "close":
		area := square(r.place(words[1]))
		r.closed = append(r.closed, roadmap.Block{Name: "area " + words[1], Vehicle: -1, Area: &area})
		r.ledger.Close(r.closed)
		return
	case "open":
		r.closed = slices.DeleteFunc(r.closed, func(b roadmap.Block) bool { return b.Name == "area "+words[1] })
		r.ledger.Close(r.closed)
		return
	}
	v := slices.IndexFunc(r.puppets, func(p *puppet) bool { return p.spec.ID == words[0] })
	if v < 0 {
		r.t.Fatalf("%q names no vehicle", words)
	}
	switch p := r.puppets[v]; words[1] {
	case "visits", "carries":
		p.Visits = nil
		for i, name := range words[2:] {
			task := fmt.Sprintf("visit %d of %s, at %s", i+1, p.spec.ID, name)
			loaded := words[1] == "carries" && i > 0
			p.Visits = append(p.Visits, traffic.Visit{Station: traffic.Station{Task: task}, At: r.place(name), Stay: stay, Loaded: loaded})
		}
	case "waits":
		p.WaitAt = new(r.place(words[len(words)-1]))
	case "rests":
		p.RestAt = words[len(words)-1]
	case "parks":
		p.WaitAt, p.RestAt = nil, ""
	case "starts":
		r.stand(p, r.place(words[len(words)-1]))
	case "pauses":
		p.paused = true
	case "resumes":
		p.paused = false
	case "breaks":
		p.Stopped = true
		p.Lasting = true
		r.stand(p, p.Position)
	case "vanishes":
		p.gone = true
		r.ledger.Assume(v, nil)
	default:
		r.t.Fatalf("%q is no line of a script", words)
	}
}

// checkSafety ends the test if a vehicle's latest grant or move was a fault.
func (r *run) checkSafety(p *puppet, before geom.Shape) {
	fail := func(what string) {
		r.t.Fatalf("at %.1f s, %s at %v %s", r.now, p.spec.ID, p.Position, what)
	}
	region := r.ledger.Held(p.number)
	for _, other := range r.puppets {
		if other != p && overlap(region, r.ledger.Held(other.number)) {
			fail("holds space that " + other.spec.ID + " holds")
		}
	}
	onPath := func(s geom.Shape) bool { return s.Core.Nearest(p.Position).Dist(p.Position) <= p.spec.Tracking }
	if !slices.ContainsFunc(region, onPath) {
		fail("is outside its region")
	}
	if !r.floor.site.Clear(p.Position, p.Position, p.spec.Radius) {
		fail("touches a wall")
	}
	body := p.body()
	for _, area := range r.closed {
		if area.Hits(&body) && !area.Hits(&before) {
			fail("drives into " + area.Name)
		}
	}
}

func overlap(these, those []geom.Shape) bool {
	for _, shape := range these {
		if slices.ContainsFunc(those, func(other geom.Shape) bool { return other.Overlaps(&shape) }) {
			return true
		}
	}
	return false
}

// notePlace records that a vehicle has come onto a station or a named square.
func (r *run) notePlace(p *puppet) {
	name := r.floor.nearest(p.Position)
	if isBay(name) || r.floor.places[name].Dist(p.Position) > 0.5 {
		name = ""
	}
	if name != "" && name != r.lastSeen[p.number] {
		r.passed[name] = append(r.passed[name], p.spec.ID)
	}
	r.lastSeen[p.number] = name
}

// noteWait records that a vehicle has stood for long, with the reason that the Ledger gives.
func (r *run) noteWait(p *puppet, waitsFor string) {
	var reason string
	switch {
	case p.Speed > 0 || p.Busy > 0 || p.paused || p.done():
	case waitsFor != "":
		reason = "waits for " + waitsFor
	case r.ledger.Forecast(p.number).CutOff:
		reason = "is cut off from its bay, and waits"
	case r.ledger.Forecast(p.number).Denied.Holder != "":
		reason = "leaves its place to " + r.ledger.Forecast(p.number).Denied.Holder + ", and waits"
	case r.ledger.StandsBy(p.number):
		reason = "stands by"
	default:
		reason = "has no way on, and waits"
	}
	s := &r.standing[p.number]
	if reason != s.reason {
		*s = standstill{reason: reason, since: r.now}
	}
	if reason == "" || r.now-s.since < longWait {
		return
	}
	line := fmt.Sprintf("%s %s %s", p.spec.ID, reason, r.whereabouts(p))
	if !slices.Contains(r.waits[p.number], line) {
		r.waits[p.number] = append(r.waits[p.number], line)
	}
}

func (r *run) whereabouts(p *puppet) string {
	switch {
	case p.gone:
		return "off the floor"
	case p.place() != "":
		return "at " + p.place()
	case p.home():
		return "in its bay"
	}
	return "near " + r.floor.nearest(p.Position)
}

func (r *run) outcome() string {
	var lines []string
	for _, name := range r.floor.names {
		if isBay(name) {
			continue
		}
		order := "no one"
		if len(r.passed[name]) > 0 {
			order = strings.Join(r.passed[name], ", ")
		}
		lines = append(lines, name+" is passed by "+order)
	}
	lines = append(lines, slices.Concat(r.waits...)...)
	for _, p := range r.puppets {
		lines = append(lines, p.spec.ID+" ends "+r.whereabouts(p))
	}
	return strings.Join(lines, "\n") + "\n"
}
