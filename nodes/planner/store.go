package planner

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/job"
)

// The keys of the records that span several parts. The book of tasks and the
// requests keep their own.
const (
	jobKey   = "job"
	floorKey = "floor"
)

// floorRecord is what operators have said of areas, devices and vehicles.
type floorRecord struct {
	Closed   []messages.Area       `json:"closed"`
	Vehicles []messages.Assignment `json:"vehicles"` // those not simply in service; without routes
	Removals []messages.Removal    `json:"removals,omitempty"`
	Paused   bool                  `json:"paused,omitempty"` // the fleet as a whole

	OutOfService []string `json:"out_of_service,omitempty"` // doors and lifts
}

// save records all that this step has changed.
func (p *Planner) save() {
	j := p.job
	for _, forgotten := range p.book.Save() {
		if !p.takeover.StandsBy() {
			j.Out.Send(messages.TaskTopic, forgotten.ID, nil) // clears its retained state
		}
	}
	if j.Due.SaveFloor {
		j.Store(floorKey, p.floorRecord())
		j.Due.SaveFloor = false
	}
	if j.Due.SaveJob {
		j.Store(jobKey, &j.Record)
		j.Due.SaveJob = false
	}
}

func (p *Planner) floorRecord() floorRecord {
	r := floorRecord{Closed: p.floor.Closed, OutOfService: p.floor.OutOfService, Removals: p.fleet.Removals(), Paused: p.fleet.Paused}
	for _, v := range p.book.Assignees {
		if v.Paused || v.SentToCharge || v.Service != messages.InService || v.Load != (messages.LoadNote{}) {
			r.Vehicles = append(r.Vehicles, v.Assignment())
		}
	}
	return r
}

// restore takes up the job where the records leave it.
func (p *Planner) restore(stored map[string][]byte) error {
	_, jobs, err := job.Read[job.Record](stored, jobKey)
	switch {
	case err != nil:
		return err
	case len(jobs) != 1:
		return errors.New("the record of the job is missing")
	case jobs[0].Version != job.StoreVersion:
		return fmt.Errorf("its records are of version %d, and this takt reads version %d", jobs[0].Version, job.StoreVersion)
	}
	p.job.Record = *jobs[0]
	for _, v := range p.fleet.Vehicles {
		v.SetAudited(!p.job.Auditing)
	}
	return cmp.Or(p.restoreFloor(stored), p.book.Restore(stored), p.requests.Restore(stored))
}

func (p *Planner) restoreFloor(stored map[string][]byte) error {
	_, records, err := job.Read[floorRecord](stored, floorKey)
	for _, r := range records {
		asMessage := &messages.Job{Status: messages.JobDone, Closed: r.Closed, OutOfService: r.OutOfService, Vehicles: r.Vehicles, Removals: r.Removals}
		if err := messages.Validate(asMessage); err != nil {
			return job.Damaged(floorKey, err)
		}
		p.floor.Inherit(r.Closed, r.OutOfService)
		p.fleet.Restore(r.Paused, r.Vehicles, r.Removals)
	}
	return err
}
