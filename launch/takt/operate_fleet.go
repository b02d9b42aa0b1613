package main

import (
	"errors"
	"slices"
	"sync"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/operator"
	"github.com/takt-fleet/takt/messages"
)

// runningFleet is what a command must know of a fleet to read its own input. Each
// thing is asked for once, and only if it is needed. Where the fleet cannot be
// reached, nothing is known; the request will then fail too, and say why.
type runningFleet struct {
	console      *console
	client       *operator.Client // nil until it has connected
	connect      func() bool
	described    func() *messages.Site
	plannerIsOld func() bool
}

func (f operatorFlags) runningFleet(c *console) *runningFleet {
	r := &runningFleet{console: c}
	r.connect = sync.OnceValue(func() bool {
		client, err := f.connect()
		if err == nil {
			r.client = client
		}
		return err == nil
	})
	r.described = sync.OnceValue(func() *messages.Site {
		if !r.connect() {
			return nil
		}
		return r.client.Site(c.ctx)
	})
	r.plannerIsOld = sync.OnceValue(func() bool { return r.connect() && r.client.PlannerLacks(c.ctx, messages.FeatureStops) })
	return r
}

func (r *runningFleet) close() {
	if r.client != nil {
		r.client.Conn.Close()
	}
}

// site returns a site that has nothing but the places.
func (r *runningFleet) site() *site.Site {
	s := &site.Site{}
	if described := r.described(); described != nil {
		for _, p := range described.Places {
			s.Places = append(s.Places, site.Place{ID: p.ID, At: p.At.Geom(), Heading: p.Heading})
		}
	}
	return s
}

func (r *runningFleet) HasVehicle(id string) bool {
	described := r.described()
	return described != nil && slices.ContainsFunc(described.Vehicles, func(v messages.Vehicle) bool { return v.ID == id || v.Group == id })
}

func (r *runningFleet) Levels() (ids []string) {
	if described := r.described(); described != nil {
		for _, level := range described.Levels {
			ids = append(ids, level.ID)
		}
	}
	return ids
}

func (r *runningFleet) Check(tasks []messages.Task) (int, error) {
	if i, err := r.checkUnderstood(tasks); err != nil || r.described() == nil {
		return i, err
	}
	var fleet []vehicle.Spec
	for _, v := range r.described().Vehicles {
		fleet = append(fleet, *v.Spec())
	}
	found := map[string]bool{}
	exists := func(id string) bool {
		found[id] = found[id] || r.client.HasTask(r.console.ctx, id)
		return found[id]
	}
	return tasklist.CheckAll(tasks, r.site(), fleet, exists)
}

// checkUnderstood finds a task of which the planner would silently ignore a part.
func (r *runningFleet) checkUnderstood(tasks []messages.Task) (int, error) {
	i := slices.IndexFunc(tasks, func(t messages.Task) bool {
		hasPlaces := t.Place != "" || t.ToPlace != "" || len(t.Stops) > 0
		hasOrder := t.Priority != 0 || t.Due != nil || t.Earliest != nil || t.ReleaseAt != nil || len(t.After) > 0
		return hasPlaces || hasOrder || t.Size != 0 || t.Action != "" || t.Params != ""
	})
	if i >= 0 && r.plannerIsOld() {
		return i, errors.New("the planner is of an older takt, which knows only coordinates, work, a release in seconds and vehicles")
	}
	return 0, nil
}
