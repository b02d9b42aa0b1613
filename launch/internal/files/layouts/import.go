// Package layouts turns the lane networks of other systems into scenarios.
//
// In every format a node becomes a place with its id, a directed edge becomes a
// lane, and what takt has no counterpart for is listed in a warning. A new
// format is a file with a reader, and a line in the table of formats.
package layouts

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/kinds"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
)

// format is one kind of layout file.
type format struct {
	name string
	mark *regexp.Regexp // what a text of this kind has, and those of later kinds have not
	read func(l *layout, text string)
}

var formats = []format{
	{"an openTCS plant model", regexp.MustCompile(`^\s*<`), readOpenTCS},
	{"a nav2 route graph", regexp.MustCompile(`"type"\s*:\s*"FeatureCollection"`), readNav2},
	{"a LIF file", regexp.MustCompile(`"layouts"\s*:`), readLIF},
	{"an Open-RMF building", regexp.MustCompile(`(?m)^levels\s*:`), readRMF},
}

// Options says how the scenario is to be written.
type Options struct {
	JSON     bool    // in place of YAML
	Corridor float64 // m; the least that each lane gets
	// FleetConfigs are the paths of the files that describe the vehicles of an Open-RMF building.
	FleetConfigs []string
}

// Import returns the text of a scenario for the content of a layout file; name
// is for messages. The error, if any, is a *problem.List.
func Import(name string, data []byte, options Options) (text []byte, warnings []string, err error) {
	l, err := read(name, data, options.FleetConfigs...)
	if err != nil {
		return nil, nil, err
	}
	for i := range l.lanes {
		l.lanes[i].Corridor = max(l.lanes[i].Corridor, options.Corridor)
	}
	l.markRestingPlaces()
	l.chooseBays()
	l.warnOfOmissions()

	text, faults, err := l.write(name, l.vehicles, options)
	if sharing := l.sharingFleet(); err == nil && sharing != nil {
		// Sharing must cost nothing that takt check would find.
		if shared, more, err := l.write(name, sharing, options); err == nil && (len(more) == 0 || slices.Equal(more, faults)) {
			text, faults = shared, more
		}
	}
	if err != nil {
		return nil, nil, err
	}
	return text, append(l.problems.Warnings, faults...), nil
}

// write returns the text of a scenario with a fleet, and what takt check has to say of it.
func (l *layout) write(name string, fleet []vehicle.Spec, options Options) (text []byte, faults []string, err error) {
	s := &scenario.Scenario{Vehicles: fleet, Site: l.site()}
	var b bytes.Buffer
	title := fmt.Sprintf("Imported from %s, %s.", problem.Quote(filepath.Base(name)), l.format)
	if err := s.WriteLayout(&b, options.JSON, title, l.remarks()); err != nil {
		return nil, nil, err
	}
	return b.Bytes(), verdict(name, b.Bytes()), nil
}

func read(name string, data []byte, fleetConfigs ...string) (*layout, error) {
	l := newLayout(name)
	l.fleetConfigs = fleetConfigs
	text, err := textfile.Decode(name, data, &l.problems)
	if l.problems.Add(l.whole, err); err != nil {
		return nil, l.problems.Err()
	}
	var known []string
	for _, f := range formats {
		known = append(known, f.name)
		if l.format == "" && f.mark.MatchString(text) {
			l.format = f.name
			f.read(l, text)
		}
	}
	switch advice := kinds.Explain("a layout", name, text); {
	case l.format == "" && advice != "" && !strings.Contains(advice, "takt import"):
		l.problems.Errorf(l.whole, "%s", advice)
	case l.format == "":
		l.problems.Errorf(l.whole, "this is no layout that takt reads, which is one of: %s", strings.Join(known, "; "))
	case len(l.lanes) == 0 && l.problems.Count() == 0:
		l.problems.Errorf(l.whole, "the layout has no edge that can be driven")
	}
	return l, l.problems.Err()
}

// verdict returns what takt check has to say of the result, as warnings.
func verdict(name string, text []byte) (warnings []string) {
	const shown = 10
	s, err := scenario.Parse("result", text)
	if list, failed := errors.AsType[*problem.List](err); failed {
		for _, p := range list.Errors[:min(len(list.Errors), shown)] {
			warnings = append(warnings, fmt.Sprintf("%s: the result does not pass takt check: %s", name, p.Message))
		}
	} else if err == nil && len(s.Warnings) > 0 {
		_, first, _ := strings.Cut(s.Warnings[0], ": ")
		warnings = append(warnings, fmt.Sprintf("%s: takt check warns of the result, first that %s", name, first))
	}
	return warnings
}
