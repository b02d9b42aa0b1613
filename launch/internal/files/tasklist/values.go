package tasklist

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"time"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
	"github.com/takt-fleet/takt/messages"
)

// The values in this file are written in the same way in a cell and in a flag.

var startsWithDate = regexp.MustCompile(`^\d{4}-\d\d-\d\d`)

// ParseMoment reads a time on the job clock, written as a duration, or a time of day in RFC 3339.
func ParseMoment(text string) (*messages.Moment, error) {
	if startsWithDate.MatchString(text) {
		if _, err := time.Parse(time.RFC3339, text); err != nil {
			return nil, fmt.Errorf("%s is no time of day with a zone, such as 2030-01-31T14:30:00+01:00", problem.Quote(text))
		}
		return &messages.Moment{TimeOfDay: text}, nil
	}
	seconds, err := textfile.Seconds(text)
	if err == nil && (seconds < 0 || seconds > MaxSeconds) {
		err = fmt.Errorf("a time must be from 0 to %.0f seconds, not %v", MaxSeconds, seconds)
	}
	return &messages.Moment{Seconds: seconds}, err
}

func parsePriority(text string) (int64, error) {
	x, err := textfile.Number(text)
	if err == nil && (x != math.Trunc(x) || math.Abs(x) > MaxPriority) {
		err = fmt.Errorf("%s is not a whole number from %d to %d", problem.Quote(text), -MaxPriority, MaxPriority)
	}
	return int64(x), err
}

// ParseParams reads keys with values, as in a scenario: {pallet: P17, height: 0.2}.
func ParseParams(text string) (params messages.Params, err error) {
	err = parseYAML(text, "params", func(v yamlfile.Value) { params = ReadParams(v) })
	return params, err
}

// ReadParams returns a mapping as JSON, and complains if it cannot be sent to a drive.
func ReadParams(v yamlfile.Value) messages.Params {
	if entries, _ := v.Entries(); len(entries) == 0 {
		return ""
	}
	params := messages.Params(v.JSON())
	if err := params.Check(); err != nil {
		v.Errorf("params cannot be used: %v", err)
	}
	return params
}

// StopKeys are the keys of a stop.
var StopKeys = []string{"at", "heading", "work", "load", "earliest", "latest", "action", "params", "confirm"}

// ParseStops reads a list of stops, as in a scenario: [{at: store, load: 1}, {at: [4, 2], load: -1}].
// Its places are not looked up, and its times may be times of day.
func ParseStops(text string) (stops []messages.TaskStop, err error) {
	err = parseYAML(text, "stops", func(v yamlfile.Value) {
		items, isList := v.List()
		if isList && len(items) == 0 {
			v.Errorf("a task needs at least one stop")
		}
		for i, item := range items {
			if !item.Given() {
				item.Errorf("stop %d is empty", i+1)
			}
			f, _ := item.Named(fmt.Sprintf("stop %d", i+1)).Fields(StopKeys...)
			stops = append(stops, readStop(f))
		}
	})
	return stops, err
}

func readStop(f yamlfile.Fields) (stop messages.TaskStop) {
	if at := f.Need("at"); at.IsText() {
		stop.Place, _ = at.Text()
	} else if numbers, ok := at.Numbers(); len(numbers) == 2 || len(numbers) == 3 {
		stop.At = messages.Vec(geom.FromSlice(numbers))
	} else if ok {
		at.Errorf("at must be a place, [x, y] or [x, y, z]")
	}
	if heading, given := f.Get("heading").Number(); given {
		stop.Heading = &heading
	}
	stop.Work, _ = f.Get("work").Seconds()
	stop.Load, _ = f.Get("load").Number()
	stop.Earliest = readMoment(f.Get("earliest"))
	stop.Latest = readMoment(f.Get("latest"))
	stop.Action, _ = f.Get("action").Text()
	stop.Params = ReadParams(f.Get("params"))
	stop.Confirm = f.Get("confirm").Bool()
	return stop
}

func readMoment(v yamlfile.Value) *messages.Moment {
	text, given := v.Text()
	if !given {
		return nil
	}
	moment, err := ParseMoment(text)
	if err != nil {
		v.Errorf("%s: %v", v.Name(), err)
	}
	return moment
}

// parseYAML has read look at a short text, and returns the first thing that is wrong with it.
func parseYAML(text, name string, read func(yamlfile.Value)) error {
	var problems problem.List
	read(yamlfile.Parse(name, text, &problems).Named(name))
	if len(problems.Errors) > 0 {
		return errors.New(problems.Errors[0].Message)
	}
	return nil
}
