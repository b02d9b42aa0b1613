package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"time"

	"github.com/takt-fleet/takt/launch/internal/show/listing"
)

type historyCommand struct {
	Tasks   bool   `env:"-" help:"List tasks, one to a line, in place of events."`
	Since   string `env:"-" placeholder:"TIME" help:"From this time: as in 2030-01-31, 2030-01-31T14:00:00Z, or 8h for that long ago."`
	Until   string `env:"-" placeholder:"TIME" help:"Up to this time."`
	Kind    string `env:"-" placeholder:"KIND" help:"Only events of this kind: task, alarm, act, edge or charging."`
	State   string `env:"-" placeholder:"STATE" help:"With --tasks: only those in this state, or open or ended ones."`
	Task    string `env:"-" placeholder:"ID" help:"Only events of this task."`
	Vehicle string `env:"-" placeholder:"ID" help:"Only those of this vehicle."`
	By      string `env:"-" placeholder:"NAME" help:"Only what this user has asked for."`
	Search  string `env:"-" placeholder:"TEXT" help:"Only events, or tasks' ids, that hold this text."`

	CSV  bool     `name:"csv" env:"-" help:"Print CSV for a spreadsheet."`
	JSON bool     `env:"-" help:"Print one JSON object a line."`
	API  apiFlags `embed:""`
}

func (*historyCommand) Help() string {
	return `It asks an edge that runs with --http, and prints the oldest first. A task counts by the time of its latest event. Printed times are UTC.

Examples:

	takt history --since 8h
	takt history --kind alarm --vehicle cart-1
	takt history --tasks --state done --since 2030-01-31 --until 2030-02-01 --csv > day.csv`
}

// The keys that are printed, of events and of tasks.
var (
	eventColumns = []string{"time", "kind", "what", "task", "vehicle", "area", "user", "refused", "text"}
	taskColumns  = []string{
		"id", "state", "vehicle", "created_at", "started_at", "finished_at", "at_place", "to_place", "priority", "late", "created_by", "reason",
	}
)

func (cmd *historyCommand) Run(c *console) error {
	query, err := cmd.query(time.Now())
	if err != nil {
		return badInput(err)
	}
	get, err := cmd.API.connect(c)
	if err != nil {
		return err
	}
	route, columns := "history", eventColumns
	if cmd.Tasks {
		route, columns = "tasks", taskColumns
	}
	printPage := listing.Text(c.out, columns)
	if cmd.CSV {
		printPage = listing.CSV(c.out, columns)
	} else if cmd.JSON {
		printPage = listing.JSONLines(c.out)
	}
	for {
		body, err := get(route, query)
		if err != nil {
			return err
		}
		var page struct {
			Events, Tasks []json.RawMessage
			Next          string
		}
		if err := cmp.Or(json.NewDecoder(body).Decode(&page), body.Close()); err != nil {
			return fmt.Errorf("the edge's answer cannot be read: %w", err)
		}
		if err := printPage(append(page.Events, page.Tasks...)); err != nil || page.Next == "" {
			return err
		}
		query.Set("cursor", page.Next)
	}
}

func (cmd *historyCommand) query(now time.Time) (url.Values, error) {
	const pageSize = 1000
	switch {
	case cmd.CSV && cmd.JSON:
		return nil, errors.New("give either --csv or --json")
	case cmd.Tasks && cmd.Kind+cmd.Task+cmd.By != "":
		return nil, errors.New("--kind, --task and --by select events, so they do not go with --tasks")
	case !cmd.Tasks && cmd.State != "":
		return nil, errors.New("--state needs --tasks")
	}
	since, sinceErr := timeOfFlag("--since", cmd.Since, now)
	until, untilErr := timeOfFlag("--until", cmd.Until, now)
	query := url.Values{"limit": {strconv.Itoa(pageSize)}}
	for name, value := range map[string]string{
		"since": since, "until": until, "kind": cmd.Kind, "state": cmd.State,
		"task": cmd.Task, "vehicle": cmd.Vehicle, "user": cmd.By, "search": cmd.Search,
	} {
		if value != "" {
			query.Set(name, value)
		}
	}
	return query, cmp.Or(sinceErr, untilErr)
}

// timeOfFlag returns a flag's time in RFC 3339. One without a zone is this machine's.
func timeOfFlag(flag, text string, now time.Time) (string, error) {
	if text == "" {
		return "", nil
	}
	if ago, err := time.ParseDuration(text); err == nil && ago >= 0 {
		return now.Add(-ago).Format(time.RFC3339Nano), nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateTime, "2006-01-02 15:04", time.DateOnly} {
		if t, err := time.ParseInLocation(layout, text, now.Location()); err == nil {
			return t.Format(time.RFC3339Nano), nil
		}
	}
	return "", fmt.Errorf("%s %q is no time; write 2030-01-31, 2030-01-31T14:00:00Z, or 8h for that long ago", flag, text)
}
