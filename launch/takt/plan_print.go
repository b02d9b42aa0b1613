package main

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/takt-fleet/takt/fleet/routing"
)

// planResult is the output of plan --json.
type planResult struct {
	Makespan      float64             `json:"makespan"`
	LowerBound    float64             `json:"lower_bound"`
	Optimal       bool                `json:"optimal"`
	BestRoutes    bool                `json:"best_routes,omitempty"`
	Regret        *float64            `json:"regret,omitempty"`
	Estimate      *bool               `json:"regret_is_estimate,omitempty"`
	WorstMakespan *float64            `json:"worst_makespan,omitempty"`
	Rounds        []float64           `json:"rounds,omitempty"`
	Routes        map[string][]string `json:"routes"`
	*planTotals
}

// planTotals is what a plan for pickups and deliveries is judged by.
type planTotals struct {
	Distance float64 `json:"distance"`
	Lateness float64 `json:"lateness"`
}

// shownPlan is a plan with its names. Only the robust strategy fills in more of
// the RobustPlan than its Plan.
type shownPlan struct {
	routing.RobustPlan
	vehicles, tasks []string
	times           []float64 // of each route
	rounds          []float64
	bestRoutes      bool        // of a scenario: no others are better by the estimated times
	totals          *planTotals // nil but for pickups and deliveries
}

// print writes a plan as JSON or as a table.
func (cmd *planCommand) print(c *console, plan shownPlan) error {
	if c.ctx.Err() != nil {
		fmt.Fprintln(c.err, "takt: interrupted; these are the best routes so far")
	}
	result := planResult{Makespan: plan.Makespan, LowerBound: plan.LowerBound, Optimal: plan.Optimal, Rounds: plan.rounds, Routes: map[string][]string{}}
	result.planTotals, result.BestRoutes = plan.totals, plan.bestRoutes
	for v, route := range plan.Routes {
		ids := make([]string, len(route))
		for i, task := range route {
			ids[i] = plan.tasks[task]
		}
		result.Routes[plan.vehicles[v]] = ids
	}
	robust := cmd.Planning.Strategy == "robust"
	if robust {
		result.Regret, result.Estimate = &plan.Regret, &plan.Estimate
	}
	if plan.WorstMakespan > 0 {
		result.WorstMakespan = &plan.WorstMakespan
	}
	if cmd.JSON {
		return json.NewEncoder(c.out).Encode(result)
	}

	table := tabwriter.NewWriter(c.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "vehicle\ttime\troute")
	for v, id := range plan.vehicles {
		fmt.Fprintf(table, "%s\t%s\t%s\n", planWords(id), planTime(plan.times[v]), planWords(result.Routes[id]...))
	}
	fmt.Fprintf(table, "\nmakespan %s", planTime(plan.Makespan))
	switch {
	case plan.totals != nil:
		fmt.Fprintf(table, "; distance %s; lateness %s\n", planTime(plan.totals.Distance), planTime(plan.totals.Lateness))
	case plan.Optimal:
		fmt.Fprintln(table, ", proved optimal")
	case plan.bestRoutes:
		fmt.Fprintf(table, " by the estimated times, for which these routes are the best; no run takes less than %s\n", planTime(math.Floor(100*plan.LowerBound)/100))
	case plan.LowerBound == 0: // the scheduler proves no bound
		fmt.Fprintln(table)
	default:
		fmt.Fprintf(table, "; no plan takes less than %s\n", planTime(math.Floor(100*plan.LowerBound)/100))
	}
	if len(plan.rounds) > 0 {
		fmt.Fprintf(table, "rehearsals %s\n", strings.Trim(fmt.Sprintf("%.1f", plan.rounds), "[]"))
	}
	if plan.WorstMakespan > 0 {
		fmt.Fprintf(table, "at the upper times %s; ", planTime(plan.WorstMakespan))
	}
	if robust {
		fmt.Fprintf(table, "worst regret %.1f%%", 100*plan.Regret)
		if plan.Estimate {
			fmt.Fprint(table, " (an estimate)")
		}
		fmt.Fprintln(table)
	}
	return table.Flush()
}

func planTime(seconds float64) string {
	return strconv.FormatFloat(math.Round(100*seconds)/100, 'f', -1, 64)
}

// planWords lists ids, quoting those that would not read as one word.
func planWords(ids ...string) string {
	if len(ids) == 0 {
		return "-"
	}
	words := make([]string, len(ids))
	for i, id := range ids {
		if words[i] = id; id == "-" || strings.ContainsFunc(id, func(r rune) bool { return r == ' ' || r == '"' || !unicode.IsPrint(r) }) {
			words[i] = strconv.Quote(id)
		}
	}
	return strings.Join(words, " ")
}
