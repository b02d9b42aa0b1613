package traffic

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/path"
	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

// Table is the timetable of all committed plans, against which new ones are
// made. It keeps only caches between calls of Plan: the Ledger has the truth.
type Table struct {
	atlas  *roadmap.Atlas
	effort float64
	random *rand.Rand

	now, takes float64
	all        []int // the vehicles
	listings   []listing
	index      index
	closed     closure
	unsure     []roadmap.Block
	obstacles  obstacles

	lone     map[loneKey]*loneLeg
	searcher searcher
	labels   []label
	marks    []mark
	spans    []span

	retimes int
	queries int     // of the index so far: the measure of work
	credit  float64 // queries that may still go into making plans better
}

// listing is what the table has of one vehicle.
type listing struct {
	course
	spec  *vehicle.Spec
	reach float64

	grants  []float64 // when each step is granted, like plan.steps
	frozen  int       // the steps before this are granted, or about to be
	visible int       // the steps from this on are about to be replaced, and in no one's way
	floor   int       // the steps before this must stay in any new plan
	kept    int       // the steps before this are as in the Snapshot
	timed   int       // the steps before this have their time, while retiming
	timing  bool

	retry, polish backoff
	tried         []Visit // what the last failure to plan was for
	cutOffSince   float64 // −Inf while there is a way home
}

// backoff spaces out attempts that keep failing.
type backoff struct{ until, pause float64 }

func (b *backoff) fail(now, least, most float64) {
	b.pause = max(least, min(most, 2*b.pause))
	b.until = now + b.pause
}

// NewTable returns an empty table. effort scales the work spent on making good
// plans better: 1 is usual, and 0 none.
func NewTable(atlas *roadmap.Atlas, seed uint64, effort float64) *Table {
	t := &Table{atlas: atlas, effort: effort, random: rand.New(rand.NewPCG(seed, 0x7aff1c)), now: math.Inf(-1), lone: map[loneKey]*loneLeg{}}
	var reach float64
	for i := range atlas.Vehicles {
		v := &atlas.Vehicles[i]
		t.listings = append(t.listings, listing{spec: v, reach: v.Reach(), cutOffSince: math.Inf(-1)})
		t.all = append(t.all, i)
		reach += v.Reach() / float64(len(atlas.Vehicles))
	}
	t.index = newIndex(atlas.Site.Bounds, 4*reach)
	return t
}

// Plan re-times the Snapshot's plans from the vehicles' real progress, makes those
// that are missing, wrong or blocked, and then tries to make the rest better.
// Its work is bounded by counts, and its result depends on the calls alone.
// It does not panic: if it cannot go on, the Result has a Fault.
func (t *Table) Plan(b *Snapshot) (r *Result) {
	defer func() {
		if cause := recover(); cause != nil {
			r = t.giveUp(b, cause)
		}
	}()
	t.earn(b.now)
	t.now, t.takes, t.closed, t.unsure = b.now, b.takes, b.closed, b.unsure
	for v, c := range b.courses {
		t.install(v, c.plan)
		l := &t.listings[v]
		l.course, l.floor, l.kept = c, 0, math.MaxInt
	}
	t.forgetAbsent()
	t.mustRetime()
	for v, at := range b.anchors {
		if at != nil {
			t.anchor(v, *at)
		}
	}
	t.survey()
	t.mend()
	t.improve()

	r = &Result{brief: b}
	for v := range t.listings {
		l := &t.listings[v]
		r.plans, r.kept, r.outlooks = append(r.plans, l.plan), append(r.kept, l.kept), append(r.outlooks, l.outlook())
	}
	return r
}

// install puts a plan in the index, in place of the vehicle's last.
func (t *Table) install(v int, p *plan) {
	l := &t.listings[v]
	was := l.plan
	if l.plan, l.visible = p, math.MaxInt; was != nil && p != nil && &was.steps[0] == &p.steps[0] {
		return
	}
	if was != nil {
		for i := range was.steps {
			t.index.remove(was.steps[i].Shape(l.reach), v)
		}
	}
	if p != nil {
		for i := range p.steps {
			t.index.add(p.steps[i].Shape(l.reach), v, p.first+i)
		}
		l.grants = make([]float64, len(p.steps))
	}
}

// forgetAbsent drops the waits for vehicles that were taken off the floor.
func (t *Table) forgetAbsent() {
	absent := func(w wait) bool { return t.listings[w.vehicle].plan == nil }
	if !slices.ContainsFunc(t.listings, func(l listing) bool { return l.plan == nil }) {
		return
	}
	for v := range t.listings {
		if l := &t.listings[v]; l.plan != nil && slices.ContainsFunc(l.waits, absent) {
			l.setWaits(slices.DeleteFunc(slices.Clone(l.waits), absent))
		}
	}
}

func (l *listing) setWaits(waits []wait) {
	changed := *l.plan
	changed.waits, l.plan = waits, &changed
}

// anchor begins a vehicle's plan anew at the point where it stands. If that is
// in a step that it held, the new first steps lie within that one, so the plan
// keeps its place in every order. If not, or if it is a wreck, it is parked there.
func (t *Table) anchor(v int, at geom.Vec) {
	l := &t.listings[v]
	stand := Step{Piece: path.Line(at, at), lag: l.latency(), facing: l.Facing}
	p, grants := &plan{steps: []Step{stand}}, []float64{0}
	for n := l.passed; l.plan != nil && !l.Lasting && n < l.granted; n++ {
		s := *l.step(n)
		if s.Core.Nearest(at).Dist(at) > 1e-6 {
			continue
		}
		if s.Point() {
			p.steps, grants = nil, nil
		} else if s.Piece = path.Line(at, s.To); !s.Point() {
			s.duration = max(s.duration, path.Duration(l.spec, []path.Piece{s.Piece}))
		}
		p.steps, p.rough = slices.Concat(p.steps, []Step{s}, l.steps[n+1-l.first:]), l.rough
		grants = append(grants, l.grants[n-l.first:]...)
		break
	}
	t.install(v, p)
	l.grants, l.passed, l.granted, l.retry = grants, 0, 1, backoff{}
	t.link(v)
	t.mustRetime()
}

func (l *listing) latency() float64 { return 0.05 + l.Latency }

func (l *listing) grant(n int) float64 { return l.grants[n-l.first] }

// until returns when the vehicle will have reported passing step n.
func (l *listing) until(n int) float64 {
	if n+1 == l.end() {
		return max(0, l.grant(n)) + never
	}
	return l.grant(n+1) + l.step(n).lag
}

// stuck reports whether the plan waits for something that is not moving on.
func (l *listing) stuck() bool { return l.grant(l.end()-1) > horizon }

// homebound reports whether the plan ends in the vehicle's bay.
func (l *listing) homebound() bool { return l.step(l.end()-1).To.Dist(l.spec.Bay) < 1e-6 }

func (l *listing) outlook() Forecast {
	if l.plan == nil {
		return Forecast{Arrival: -1}
	}
	o, n := Forecast{CutOff: !math.IsInf(l.cutOffSince, -1)}, l.passed
	for ; n+1 < l.end() && (len(l.Visits) == 0 || !l.step(n).makes(&l.Visits[0])); n++ {
	}
	if o.Arrival = max(0, l.grant(n)+l.step(n).lead); o.Arrival > horizon || l.Stopped {
		o.Arrival = -1
	}
	if len(l.Visits) > 0 && l.step(n).makes(&l.Visits[0]) {
		o.Task = l.Visits[0].Task
	}
	return o
}

// checkpoint is the plans of all vehicles, to go back to.
type checkpoint struct {
	listings []savedListing
	retimes  int
}

type savedListing struct {
	plan        *plan
	grants      []float64 // good until the next retiming
	kept, floor int
}

func (t *Table) save() checkpoint {
	saved := checkpoint{make([]savedListing, len(t.listings)), t.retimes}
	for v := range t.listings {
		l := &t.listings[v]
		saved.listings[v] = savedListing{l.plan, l.grants, l.kept, l.floor}
	}
	return saved
}

func (t *Table) restore(saved checkpoint) {
	changed := false
	for v, s := range saved.listings {
		l := &t.listings[v]
		changed = changed || l.plan != s.plan
		t.install(v, s.plan)
		l.grants, l.kept, l.floor = s.grants, s.kept, s.floor
	}
	if changed && saved.retimes != t.retimes {
		t.mustRetime()
	}
}
