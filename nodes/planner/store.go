package planner

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/messages"
)

// storeVersion is raised when older planners could misread the records.
const storeVersion = 1

// The keys of the records. The last three are followed by an id.
const (
	jobKey    = "job"
	floorKey  = "floor"
	taskKey   = "task/"
	routeKey  = "route/"
	answerKey = "answer/"
)

// jobRecord is what is stored of the job as a whole.
type jobRecord struct {
	Version int     `json:"version"`
	Epoch   int64   `json:"epoch"`
	Started bool    `json:"started"`
	Origin  float64 `json:"origin"` // of the job clock, on the planner's
	// Preceded says that another planner has run without this store, and
	// Auditing that not all vehicles have said yet what they were permitted.
	Preceded bool    `json:"preceded"`
	Auditing bool    `json:"auditing"`
	Lineage  lineage `json:"lineage"`

	Planned         bool             `json:"planned"`
	PlannedMakespan float64          `json:"planned_makespan"`
	Rounds          []float64        `json:"rounds"`
	Regret          *messages.Regret `json:"regret"`
	Replans         int64            `json:"replans"`
	Ended           bool             `json:"ended"`
	Makespan        float64          `json:"makespan"`
	Pruned          messages.Counts  `json:"pruned"`
}

type floorRecord struct {
	Closed   []messages.Area       `json:"closed"`
	Vehicles []messages.Assignment `json:"vehicles"` // those not simply in service; without routes
	Removals []messages.Removal    `json:"removals,omitempty"`
	Paused   bool                  `json:"paused,omitempty"` // the fleet as a whole
}

type taskRecord struct {
	State      messages.TaskState `json:"state"`
	Number     int64              `json:"number"`
	Permit     string             `json:"permit,omitempty"`
	Former     string             `json:"former,omitempty"`
	Started    bool               `json:"started,omitempty"`
	Cancelling bool               `json:"cancelling,omitempty"`
	Failures   int                `json:"failures,omitempty"`
	Unloading  bool               `json:"unloading,omitempty"`
}

// routeRecord only saves solving afresh: it may name tasks that have moved on.
type routeRecord struct {
	Tasks []string `json:"tasks"`
}

type answerRecord struct {
	Answer messages.Answer `json:"answer"`
	Number int64           `json:"number"`
}

func (p *Planner) record(key string, value any) {
	p.out.Records = append(p.out.Records, messages.Record{Key: key, Value: messages.Marshal(value)})
}

func (p *Planner) erase(key string) { p.out.Records = append(p.out.Records, messages.Record{Key: key}) }

func (p *Planner) saveRoute(v *member) {
	var r routeRecord
	for _, e := range v.route {
		r.Tasks = append(r.Tasks, e.ID)
	}
	p.record(routeKey+v.ID, r)
}

// save records all that this step has changed.
func (p *Planner) save() {
	for _, e := range p.tasks.unsaved {
		e.unsaved = false
		p.record(taskKey+e.ID, taskRecord{e.message(), e.number, e.permit, e.former, e.started, e.cancelling, e.failures, e.unloading})
	}
	p.tasks.unsaved = nil
	for _, e := range p.tasks.prune() {
		*counter(&p.job.Pruned, e.ended)++
		p.jobUnsaved = true
		p.erase(taskKey + e.ID)
		if !p.rivals.standby {
			p.out.Send(messages.TaskTopic, e.ID, nil)
		}
	}
	if p.floorUnsaved {
		r := floorRecord{Closed: p.floor.closed, Removals: p.floor.stamps(), Paused: p.floor.paused}
		for _, v := range p.fleet {
			if v.paused || v.service != messages.InService || v.load != (messages.LoadNote{}) {
				r.Vehicles = append(r.Vehicles, v.assignment())
			}
		}
		p.record(floorKey, r)
	}
	if p.jobUnsaved {
		p.record(jobKey, &p.job)
	}
	p.floorUnsaved, p.jobUnsaved = false, false
}

// read decodes the records whose keys have a prefix, in the order of their ids.
func read[T any](stored map[string][]byte, prefix string) (ids []string, records []*T, err error) {
	for _, key := range slices.Sorted(maps.Keys(stored)) {
		if id, ok := strings.CutPrefix(key, prefix); ok {
			r := new(T)
			if err := messages.Unmarshal(stored[key], r); err != nil {
				return nil, nil, fmt.Errorf("the record %q is damaged: %w", key, err)
			}
			ids, records = append(ids, id), append(records, r)
		}
	}
	return ids, records, nil
}

// restore takes up the job where the records leave it.
func (p *Planner) restore(stored map[string][]byte) error {
	_, jobs, err := read[jobRecord](stored, jobKey)
	switch {
	case err != nil:
		return err
	case len(jobs) != 1:
		return errors.New("the record of the job is missing")
	case jobs[0].Version != storeVersion:
		return fmt.Errorf("its records are of version %d, and this takt reads version %d", jobs[0].Version, storeVersion)
	}
	p.job = *jobs[0]
	p.rivals.settled = p.job.Epoch
	p.tasks.counts.Done, p.tasks.counts.Cancelled, p.tasks.counts.Failed = p.job.Pruned.Done, p.job.Pruned.Cancelled, p.job.Pruned.Failed
	for _, v := range p.fleet {
		v.audited = !p.job.Auditing
	}
	return cmp.Or(p.restoreFloor(stored), p.restoreTasks(stored), p.restoreRoutes(stored), p.restoreAnswers(stored))
}

func (p *Planner) restoreFloor(stored map[string][]byte) error {
	_, floors, err := read[floorRecord](stored, floorKey)
	for _, r := range floors {
		if err := messages.Validate(&messages.Job{Status: messages.JobDone, Closed: r.Closed, Vehicles: r.Vehicles, Removals: r.Removals}); err != nil {
			return fmt.Errorf("the record %q is damaged: %w", floorKey, err)
		}
		p.floor.closed, p.floor.paused = r.Closed, r.Paused
		for _, a := range r.Vehicles {
			if v := p.members[a.Vehicle]; v != nil {
				v.service, v.paused, v.pausedAlone = a.Service, a.Paused, a.PausedAlone
				p.inheritLoad(v, &a)
			}
		}
		p.inheritRemovals(r.Vehicles, r.Removals)
	}
	return err
}

func (p *Planner) restoreTasks(stored map[string][]byte) error {
	_, records, err := read[taskRecord](stored, taskKey)
	slices.SortStableFunc(records, func(a, b *taskRecord) int { return cmp.Compare(a.Number, b.Number) })
	for _, r := range records {
		m := &r.State
		if err := messages.Validate(m); err != nil {
			return fmt.Errorf("the record %q is damaged: %w", taskKey+m.Task.ID, err)
		}
		e := p.tasks.byID[m.Task.ID]
		if e == nil {
			p.tasks.next = max(p.tasks.next, r.Number)
			e = p.tasks.add(new(m.Task.Task()), -1)
		}
		e.former, e.started, e.cancelling, e.failures, e.start = r.Former, r.Started, r.Cancelling, r.Failures, m.Start
		e.unloading = r.Unloading
		e.plannedVehicle, e.planned = m.PlannedVehicle, messages.Planned{Start: m.PlannedStart, Finish: m.PlannedFinish}
		switch v := p.members[m.Vehicle]; {
		case m.State == messages.TaskDone || m.State == messages.TaskCancelled || m.State == messages.TaskFailed:
			p.learnEnd(e, m)
		case r.Permit == "":
		case v == nil:
			e.Task = new(m.Task.Task())
			p.strand(e, m.Vehicle, r.Permit)
		case v.held != nil:
			return fmt.Errorf("task %q is in the hands of %q, which has another", e.ID, m.Vehicle)
		default:
			e.Task = new(m.Task.Task())                        // as it was permitted, whatever the scenario says now
			v.audited = v.audited && r.Permit != unknownPermit // it was unlisted when the others answered
			if p.hand(v, e, r.Permit); e.cancelling {
				p.withdraw(v)
			}
		}
	}
	for _, e := range p.tasks.unsaved {
		e.unsaved = false
	}
	p.tasks.unsaved = nil
	return err
}

func (p *Planner) restoreRoutes(stored map[string][]byte) error {
	ids, records, err := read[routeRecord](stored, routeKey)
	for i, r := range records {
		v := p.members[ids[i]]
		for _, id := range r.Tasks {
			e := p.tasks.byID[id]
			if v == nil || e == nil || e.final() || e.vehicle != nil {
				continue
			}
			if _, allowed := e.WorkFor(v.Spec); allowed {
				e.vehicle, v.route = v, append(v.route, e)
				p.tasks.admit(e)
				p.tasks.touch(e)
			}
		}
	}
	p.routed = len(records) > 0
	return err
}

func (p *Planner) restoreAnswers(stored map[string][]byte) error {
	ids, records, err := read[answerRecord](stored, answerKey)
	a, numbers := &p.answers, map[string]int64{}
	for i, r := range records {
		a.byID[ids[i]], numbers[ids[i]], a.next = &r.Answer, r.Number, max(a.next, r.Number+1)
	}
	slices.SortStableFunc(ids, func(x, y string) int { return cmp.Compare(numbers[x], numbers[y]) })
	a.order = ids
	return err
}
