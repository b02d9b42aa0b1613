package vda5050

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/takt-fleet/takt/messages"
)

// defaultPrefix is the start of a vehicle's topics that the standard suggests.
const defaultPrefix = "uagv/v2"

// Config describes a bridge.
type Config struct {
	Vehicle string // its id in the fleet
	Boot    int64  // above 0, and new each time

	// The vehicle's topics lie below Prefix/Manufacturer/Serial. An empty Prefix
	// is defaultPrefix.
	Prefix, Manufacturer, Serial string
	// MapID is the vehicle's name for the site. If it is empty, the first one
	// that the vehicle reports is taken.
	MapID string

	// Work is for a task that carries nothing; its default type is
	// waitForTrigger. Pick and Drop default to the standard's actions.
	Work, Pick, Drop Action

	// Date gives the timestamp of a message that is sent at a Step's time. With
	// nil, that time counts from the start of 1970.
	Date func(now float64) time.Time
}

// Action is how a vehicle is asked for one kind of work.
type Action struct {
	Type string
	// Parameters are laid over the type's defaults; an empty value removes one.
	// In a value, {task} and {seconds} stand for the task's id and its expected
	// time. A value that is JSON is sent as that, and any other as text.
	Parameters map[string]string
}

func (c *Config) check() error {
	if c.Vehicle == "" || c.Boot <= 0 {
		return errors.New("a bridge needs a vehicle's id and a boot id")
	}
	levels := [][2]string{{"manufacturer", c.Manufacturer}, {"serial number", c.Serial}}
	for level := range strings.SplitSeq(c.Prefix, "/") {
		levels = append(levels, [2]string{"level of the topic prefix", level})
	}
	for _, l := range levels {
		if l[1] == "" || len(l[1]) > 256 || !utf8.ValidString(l[1]) || l[1] != strings.TrimSpace(l[1]) ||
			strings.ContainsAny(l[1], "/+#") || strings.ContainsFunc(l[1], unicode.IsControl) {
			return fmt.Errorf("%.60q cannot be a %s: it must be 1 to 256 bytes of text, without /, + or # and with no space around it", l[1], l[0])
		}
	}
	return nil
}

// action returns the action that does a piece of work.
func (c *Config) action(w *messages.WorkOrder) action {
	chosen, usual := c.Work, "waitForTrigger"
	switch w.Kind {
	case messages.KindLoad:
		chosen, usual = c.Pick, "pick"
	case messages.KindUnload:
		chosen, usual = c.Drop, "drop"
	}
	a := action{Type: cmp.Or(chosen.Type, usual), ID: workActionID(w.ID, w.Kind), Description: w.Task, Blocking: "HARD"}
	values := map[string]string{"duration": "{seconds}"}
	switch a.Type {
	case "pick", "drop":
		values = map[string]string{"stationType": "floor", "loadType": "EPAL"}
	case "waitForTrigger":
		values = map[string]string{"triggerType": "button"}
	}
	maps.Copy(values, chosen.Parameters)
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if values[key] != "" {
			a.Parameters = append(a.Parameters, parameter{key, fill(values[key], w)})
		}
	}
	return a
}

// fill makes a parameter's value. Whether it is JSON is decided before the
// task's id goes in, so that an id stays text whatever it holds.
func fill(template string, w *messages.WorkOrder) any {
	text := strings.ReplaceAll(template, "{seconds}", strconv.FormatFloat(w.Seconds, 'f', -1, 64))
	if !json.Valid([]byte(text)) || strings.TrimSpace(text) == "null" {
		return strings.ReplaceAll(text, "{task}", w.Task)
	}
	quoted, _ := json.Marshal(w.Task)
	return json.RawMessage(strings.ReplaceAll(text, "{task}", string(quoted[1:len(quoted)-1])))
}
