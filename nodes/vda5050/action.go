package vda5050

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/takt-fleet/takt/messages"
)

// Action is how a vehicle is asked for one kind of work.
type Action struct {
	Type string
	// Parameters are laid over the type's defaults; an empty value removes one.
	// In a value, {task} and {seconds} stand for the task's id and its expected
	// time. A value that is JSON is sent as that, and any other as text.
	Parameters map[string]string
}

// usualAction returns the action for a kind of work.
func (c *Config) usualAction(kind string) Action {
	chosen, usual := c.Work, waitForTrigger
	switch kind {
	case messages.KindLoad:
		chosen, usual = c.Pick, "pick"
	case messages.KindUnload:
		chosen, usual = c.Drop, "drop"
	}
	chosen.Type = cmp.Or(chosen.Type, usual)
	return chosen
}

// action returns the action that does a piece of work.
func (c *Config) action(w *messages.WorkOrder, d *dialect) *action {
	chosen := c.usualAction(w.Kind)
	if w.Action != "" && w.Action != chosen.Type {
		chosen = Action{Type: w.Action} // the usual one's parameters are not meant for it
	}
	a := &action{kind: chosen.Type, id: workActionID(w.ID, w.Kind, d.limits().IDLength), description: w.Task, blocking: "HARD"}
	templates := d.defaultParameters(a.kind, w.Action != "")
	maps.Copy(templates, chosen.Parameters)
	values := map[string]any{}
	for key, template := range templates {
		if template != "" {
			values[key] = fill(template, w)
		}
	}
	// A stop's own parameters go on top, untouched. Their message has been checked to hold an object.
	var own map[string]json.RawMessage
	_ = json.Unmarshal([]byte(w.Params), &own)
	for key, value := range own {
		if values[key] = value; string(value) == "null" {
			delete(values, key)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		a.parameters = append(a.parameters, parameter{key, d.parameterValue(values[key])})
	}
	return a
}

// defaultParameters returns those of an action, as far as the vehicle declares them.
// An action that a stop names has only those that the standard gives it.
func (d *dialect) defaultParameters(kind string, namedByStop bool) map[string]string {
	defaults := map[string]string{}
	switch {
	case kind == "pick" || kind == "drop":
		defaults = map[string]string{"stationType": "floor", "loadType": "EPAL"}
	case kind == waitForTrigger && d.is3():
		defaults = map[string]string{"triggerType": `["LOCAL","FLEET_CONTROL"]`}
	case kind == waitForTrigger:
		defaults = map[string]string{"triggerType": "button"}
	case !namedByStop:
		defaults["duration"] = "{seconds}"
	}
	maps.DeleteFunc(defaults, func(key, _ string) bool { return d.sheet.lacksParameter(kind, key) })
	return defaults
}

// parameterValue turns a value into text for a vehicle that takes nothing else.
func (d *dialect) parameterValue(value any) any {
	raw, isJSON := value.(json.RawMessage)
	if !isJSON || !d.profile.TextParameters {
		return value
	}
	var text string
	if json.Unmarshal(raw, &text) != nil {
		return string(raw)
	}
	return text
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
