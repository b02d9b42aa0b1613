package vdatest

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
)

// running is an action that the vehicle lists in its state.
type running struct {
	action
	status, result string
	instant        bool
	node           uint32 // the sequence id of the node that triggers it
	triggered      bool
	left, lasts    float64  // s
	station        geom.Vec // where it began
}

func (a *running) ended() bool { return a.status == "FINISHED" || a.status == "FAILED" }

// takeActions is 6.9.
func (v *Vehicle) takeActions(data []byte) {
	var m instantActions
	err := v.read(data, &m, &m.header)
	for i := 0; err == nil && i < len(m.Actions); i++ {
		if err = m.Actions[i].check(); err == nil && v.misspells() && *m.Version == v.Version && m.Actions[i].Type20 != *m.Actions[i].Type {
			err = errors.New("actionName is missing")
		}
	}
	if v.prompted = true; err != nil {
		v.refuse(&v.Malformed, "validationError", new(order), err)
		return
	}
	for _, asked := range m.Actions {
		if slices.ContainsFunc(v.actions, func(a *running) bool { return *a.ID == *asked.ID }) {
			continue
		}
		a := &running{action: asked, status: "FINISHED", instant: true}
		if v.Mode == intervened && *a.Type != "cancelOrder" {
			v.Untimely = append(v.Untimely, *a.Type+" in the mode "+v.Mode)
			continue
		}
		if !slices.Contains(v.instantActions(), *a.Type) {
			a.status, v.Malformed = "FAILED", append(v.Malformed, "the instant action "+*a.Type)
			v.actions = append(v.actions, a)
			continue
		}
		switch *a.Type {
		case "factsheetRequest":
			if v.sheetDue = true; v.NoFactsheet {
				a.status = "FAILED"
			}
		case "clearInstantActions":
			v.actions = slices.DeleteFunc(v.actions, func(a *running) bool { return a.instant && a.ended() })
		case v.placingAction():
			a.place(v)
		case "trigger":
			v.trigger()
		case "stateRequest":
			if v.HidesRequests {
				continue
			}
		case "startPause":
			if v.Client == Isaac && !v.executing() {
				a.status, a.result = "FAILED", "there is no order to pause"
			} else {
				a.status, v.Paused = "RUNNING", true
			}
		case "startCharging":
			v.startCharging(a)
		case "stopCharging":
			v.Charging = v.Charging && v.Clings
		case "stopPause":
			v.Paused = false
		case "cancelOrder":
			v.cancelOrder(a)
		}
		v.actions = append(v.actions, a)
	}
}

// instantActions lists those that the vehicle knows.
func (c *Config) instantActions() []string {
	known := []string{"startPause", "stopPause", "factsheetRequest", "cancelOrder"}
	if c.Spec.Battery != nil {
		known = append(known, "startCharging", "stopCharging")
	}
	if c.Maps != nil {
		known = append(known, c.placingAction())
	}
	switch {
	case c.Client == Isaac:
		return known
	case c.is3():
		return append(known, "stateRequest", "clearInstantActions", "trigger")
	}
	return append(known, "stateRequest")
}

// trigger ends a waitForTrigger that waits for the fleet control.
func (v *Vehicle) trigger() {
	for _, a := range v.actions {
		types, _ := a.parameter("triggerType").([]any)
		if *a.Type == "waitForTrigger" && a.status == "RUNNING" && slices.Contains(types, any("FLEET_CONTROL")) {
			a.left = 0
		}
	}
}

// cancelOrder is 6.6.3.
func (v *Vehicle) cancelOrder(a *running) {
	if v.cancel != nil || len(v.nodes) == 0 && !v.blocked() {
		if v.Client == Isaac {
			v.Malformed = append(v.Malformed, "cancelOrder without an order, on which the client crashes")
		}
		a.status = "FAILED"
		v.errors = append(v.errors, object{"errorType": "noOrderToCancel", "errorLevel": "WARNING", "errorReferences": []object{reference("actionId", *a.ID)}})
		return
	}
	v.failActions()
	a.status, v.cancel, v.cancelled = "RUNNING", a, true
}

func (v *Vehicle) failActions() {
	for _, a := range v.actions {
		if !a.ended() {
			a.status, a.result = "FAILED", "cancelled"
		}
	}
	v.cancel = nil
}

// blocked reports whether an action keeps the vehicle at its node.
func (v *Vehicle) blocked() bool {
	return slices.ContainsFunc(v.actions, func(a *running) bool { return a.triggered && !a.ended() })
}

// work lets a tick pass for the actions. Those of a node run one after the other.
func (v *Vehicle) work() {
	if v.Velocity != (geom.Vec{}) {
		return
	}
	if v.cancel != nil && (!v.StopsOnNodes || len(v.Base()) == 0 || v.Position == v.last.place()) {
		v.cancel.status, v.cancel, v.nodes, v.edges, v.rolling = "FINISHED", nil, nil, nil, false
	}
	for _, a := range v.actions {
		if a.instant && a.status == "RUNNING" && a != v.cancel {
			a.status = "FINISHED"
		}
	}
	i := slices.IndexFunc(v.actions, func(a *running) bool { return a.triggered && !a.ended() })
	if i < 0 || v.rolling || v.held() {
		return
	}
	a := v.actions[i]
	label := *a.Type + " " + a.task()
	if a.status == "WAITING" {
		seconds, _ := a.parameter("duration").(float64)
		a.status, a.left, v.Begun = "RUNNING", cmp.Or(seconds, 2), append(v.Begun, label)
		a.lasts, a.station = a.left, v.Position
		if v.Unattended && *a.Type == "waitForTrigger" {
			a.left = math.Inf(1)
		}
	} else if v.carryOn(a) {
		return
	} else if v.Failing > 0 || *a.Type == "pick" && v.carries != "" || *a.Type == "drop" && v.carries == "" {
		v.Failing, a.status, a.result = max(0, v.Failing-1), "FAILED", "the station is not as expected"
	} else {
		a.status, v.Done = "FINISHED", append(v.Done, label)
		if *a.Type == "pick" {
			v.carries = a.task()
		} else if *a.Type == "drop" {
			v.carries = ""
		}
	}
}

// carryOn lets a tick of a running action pass, and reports whether any of it is left.
func (v *Vehicle) carryOn(a *running) bool {
	a.left -= v.Tick
	goesOn := a.left > 1e-9
	if v.Stroke != 0 && (*a.Type == "pick" || *a.Type == "drop") {
		// It drives in, rests for a moment to lift or lower, and drives out.
		const restShare = 0.2
		depth := min(1, (1-math.Abs(1-2*max(0, a.left)/a.lasts))/(1-restShare))
		v.Position = a.station.Plus(depth*v.Stroke, geom.Facing(v.Heading))
		v.stroking = goesOn && depth < 1
	}
	return goesOn
}

// inHand returns the task that is being worked on, or whose load is on board.
func (v *Vehicle) inHand() string {
	for _, a := range v.actions {
		if !a.instant && a.status == "RUNNING" {
			return a.task()
		}
	}
	return v.carries
}
