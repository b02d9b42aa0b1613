// Package operator is the operator's side of a running fleet: it sends
// requests, and reads the fleet's state.
package operator

import "github.com/takt-fleet/takt/messages"

// Result is what run --json and status --json print. Times are seconds on the job clock.
type Result struct {
	Status          string                `json:"status"`
	Strategy        string                `json:"strategy"`
	Makespan        float64               `json:"makespan"`
	PlannedMakespan float64               `json:"planned_makespan"`
	Routes          map[string][]string   `json:"routes"` // each vehicle's finished tasks, then those to come
	Tasks           []messages.Finished   `json:"tasks"`
	Unfinished      []messages.Unfinished `json:"unfinished"`

	Replans        int64           `json:"replans"`
	Counts         messages.Counts `json:"counts"`
	Rounds         []float64       `json:"rounds,omitempty"`
	Regret         *float64        `json:"regret,omitempty"`
	RegretEstimate bool            `json:"regret_is_estimate,omitempty"`

	Bottlenecks []messages.Bottleneck `json:"bottlenecks,omitempty"` // the worst first
	Chargers    []messages.ChargerUse `json:"chargers,omitempty"`
}

// ResultOf converts the planner's account. No list of it is null in JSON.
func ResultOf(job *messages.Job) Result {
	r := Result{
		Status: job.Status, Strategy: job.Strategy, Makespan: job.Makespan, PlannedMakespan: job.PlannedMakespan,
		Routes: map[string][]string{}, Replans: job.Replans, Counts: job.Counts, Rounds: job.Rounds, Bottlenecks: job.Bottlenecks,
		Chargers:   job.Chargers,
		Tasks:      append([]messages.Finished{}, job.Tasks...),
		Unfinished: append([]messages.Unfinished{}, job.Unfinished...),
	}
	if job.Regret != nil {
		r.Regret, r.RegretEstimate = &job.Regret.Share, job.Regret.Estimate
	}
	for _, t := range job.Tasks {
		r.Routes[t.Vehicle] = append(r.Routes[t.Vehicle], t.ID)
	}
	for _, v := range job.Vehicles {
		route := append([]string{}, r.Routes[v.Vehicle]...)
		for _, planned := range v.Route {
			route = append(route, planned.Task)
		}
		r.Routes[v.Vehicle] = route
	}
	return r
}
