// Package energy keeps the batteries above their reserves, and decides who charges
// where, when, and for how long.
//
// Its invariant: a vehicle gets the permit for a task only if it can end all that it
// then has in hand, drive to a charger and queue there, above its reserve. That is
// checked at the permit, so no route can get round it. A vehicle without work sets
// out for a charger while it still can.
//
// A visit to a charger is firm or loose. During a firm one the vehicle takes no new
// task, and the scheduler plans it as a stop. A loose one only uses time that nobody
// wants, and ends as soon as the vehicle has work or another needs the charger.
//
// Nothing here is stored but an operator's order and the chargers' totals: a new planner decides anew from the levels.
package energy

import (
	"math"

	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
	"github.com/takt-fleet/takt/nodes/planner/internal/floor"
	"github.com/takt-fleet/takt/nodes/planner/internal/job"
)

// reviewPeriod is the most seconds between two reviews of the batteries. Levels change slowly.
const reviewPeriod = 1.0

// Threshold is the simple rule: charge from below one level up to another.
type Threshold struct{ Below, To float64 }

// Manager is the batteries and the chargers.
type Manager struct {
	job  *job.Job
	book *book.Book
	// threshold, if not nil, takes the place of all charging ahead of need.
	threshold *Threshold

	batteries []*battery // of the vehicles that the scenario gives one
	byVehicle []*battery // nil for the others
	supply    supply
	trips     *trips
	bars      map[*book.Task]*Bar

	reviewed      float64
	reviewDue     bool
	ordersMayCome bool
	runningAt     float64 // when the job had last not ended
	pace          float64 // the recent use of the batteries, as a share of that at full speed
}

// New returns a manager that has heard no level yet.
func New(j *job.Job, obstacles *floor.Floor, tasks *book.Book, atlas *roadmap.Atlas, threshold *Threshold) *Manager {
	m := &Manager{
		job: j, book: tasks, threshold: threshold,
		byVehicle: make([]*battery, len(tasks.Assignees)), trips: newTrips(atlas), bars: map[*book.Task]*Bar{},
		reviewed: math.Inf(-1),
	}
	for i, v := range tasks.Assignees {
		if v.Battery != nil {
			m.byVehicle[i] = newBattery(v, j, m.trips)
			m.batteries = append(m.batteries, m.byVehicle[i])
		}
	}
	m.supply = supply{job: j, floor: obstacles, book: tasks, atlas: atlas, batteries: m.batteries}
	if len(m.batteries) > 0 {
		m.supply.listChargers()
	}
	return m
}

// Update takes in the latest levels, and reviews the visits if that is due. ordersMayCome
// says that the job is not limited to the tasks that are known.
func (m *Manager) Update(ordersMayCome bool) {
	if len(m.batteries) == 0 {
		return
	}
	m.ordersMayCome = ordersMayCome
	for _, b := range m.batteries {
		if jump := b.measure(); jump != 0 {
			m.job.Out.Note("the level of %s has jumped by %+.0f%%, to %s", b.ID, 100*jump, percent(b.level))
			b.filledUp = nil
			m.job.Due.Solve = true
			m.reviewDue = true
		}
		if now := progressOf(b.Assignee); now != b.progress {
			b.progress = now
			m.reviewDue = true
		}
	}
	if m.job.Started && (m.reviewDue || m.job.Now >= m.reviewed+reviewPeriod-m.job.Tick/2) {
		m.review()
	}
}

// progress is what of a vehicle's work cannot change without a review.
type progress struct {
	inHand       int
	next         *book.Task
	availability fleet.Availability
	sent         bool
}

func progressOf(v *book.Assignee) progress {
	return progress{len(v.InHand), nextTask(v), v.Availability, v.SentToCharge}
}

// nextTask returns the first task of a route that is not in hand, or nil.
func nextTask(v *book.Assignee) *book.Task {
	for _, s := range v.Route {
		if !s.Task.InHand() {
			return s.Task
		}
	}
	return nil
}

func (m *Manager) review() {
	elapsed := min(m.job.Now-m.reviewed, 2*reviewPeriod+m.job.Tick)
	m.reviewed, m.reviewDue = m.job.Now, false
	if !m.job.Ended {
		m.runningAt = m.job.Now
	}
	m.trips.allowSearches()
	m.supply.review(elapsed)
	m.reviewBars()
	for _, b := range m.batteries {
		m.lookAhead(b)
		m.reviewVisit(b)
		m.bookIfNeeded(b)
	}
	m.takeTurns()
	if m.threshold == nil {
		m.planStops()
		m.spreadVisits(elapsed)
		m.takeTurns()
	}
	m.useLulls()
	for _, b := range m.batteries {
		m.direct(b)
	}
}

// direct tells a vehicle of its visit, and asks for new routes if the scheduler's view of it is out of date.
func (m *Manager) direct(b *battery) {
	visit := b.visit
	if visit != nil {
		b.visitedAt = m.job.Now
	}
	b.HoldBack(visit != nil && visit.firm)
	at := b.standsAt
	if b.granted() {
		at = visit.charger
		b.SendToRest(at.ID)
	} else {
		b.SendToRest("")
	}
	b.ChargeAt = nil
	if at != nil {
		b.ChargeAt = &at.At
	}
	was := b.outlook
	b.outlook = m.outlookOf(b)
	if b.outlook.differs(was, b.announcedEnd) {
		m.job.Due.Solve = true
		b.announcedEnd = b.outlook.end()
	}
}
