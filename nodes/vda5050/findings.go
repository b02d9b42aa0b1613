package vda5050

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/messages"
)

// Finding is something about a vehicle that does not fit what the bridge sends or needs.
type Finding struct {
	Text string `json:"text"`
	// Blocks says that the vehicle cannot be driven until this is changed.
	Blocks bool `json:"blocks"`
}

type findings []Finding

func (f *findings) block(format string, args ...any) {
	*f = append(*f, Finding{Text: plain(fmt.Sprintf(format, args...)), Blocks: true})
}

func (f *findings) warn(format string, args ...any) {
	*f = append(*f, Finding{Text: plain(fmt.Sprintf(format, args...))})
}

// sheetFindings compares a factsheet with what the bridge would send.
func (c *Config) sheetFindings(d *dialect) (all findings) {
	all.checkLimits(d)
	all.checkFields(d)
	all.checkActions(c, d)
	return all
}

func (f *findings) checkLimits(d *dialect) {
	limits := d.limits()
	if d.sheet.numericalIDs {
		f.block("It takes only digits in ids, and takt's have letters.")
	}
	if limits.IDLength > 0 && limits.IDLength < shortestIDs {
		f.block("It takes ids of %d characters, and takt's need up to %d.", limits.IDLength, shortestIDs)
	}
	if limits.Nodes == 1 {
		f.block("It takes orders of one node, which leaves no room for an edge.")
	}
}

func (f *findings) checkFields(d *dialect) {
	for _, declared := range d.sheet.optional {
		canSend := slices.ContainsFunc(Fields(), func(field string) bool { return fieldKey(field) == fieldKey(declared.Parameter) })
		if declared.Support == "REQUIRED" && !canSend {
			f.block("It requires %.80s, which takt does not send.", declared.Parameter)
		}
	}
	if !d.sends(fieldPosition) {
		f.warn("It takes no nodePosition, so it can only be a guided vehicle that knows the site's places.")
	} else if !d.sends(fieldDeviation) {
		f.warn("It takes no allowedDeviationXY. Set tracking and tolerance to what it keeps by itself.")
	}
	if !d.sends(fieldTheta) {
		f.warn("It takes no theta, so it is not told the heading of a stop.")
	}
	if !d.sends(d.speedField()) {
		f.warn("It takes no speed limit on edges. Set max_speed to its own top speed, and keep it out of slow zones.")
	}
}

func (f *findings) checkActions(c *Config, d *dialect) {
	if len(d.sheet.actions) == 0 {
		return // the list has not been filled in
	}
	for _, work := range []struct{ kind, use string }{
		{messages.KindWork, "a stop that carries nothing"}, {messages.KindLoad, "loading"}, {messages.KindUnload, "unloading"},
	} {
		if kind := c.usualAction(work.kind).Type; d.sheet.action(kind) == nil {
			f.warn("It does not list the action %s, which takt sends for %s unless the stop names another.", kind, work.use)
		}
	}
	if !d.profile.NoCancel && d.sheet.action(cancelOrder) == nil {
		f.warn("It does not list the action %s, without which it needs a profile with cancel: false.", cancelOrder)
	}
	if d.sheet.action(startPause) == nil || d.sheet.action(stopPause) == nil {
		f.warn("It does not list %s and %s, so a pause may stop it only at the end of its base.", startPause, stopPause)
	}
}
