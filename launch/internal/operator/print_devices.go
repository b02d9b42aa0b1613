package operator

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/show/prose"
	"github.com/takt-fleet/takt/messages"
)

// printDevices lists the doors and lifts. Of very many, it leaves out those that are at rest.
func (s *Status) printDevices(w io.Writer) {
	const shownDevices = 20
	shown := s.Devices
	if len(shown) > shownDevices {
		shown = slices.DeleteFunc(slices.Clone(shown), func(d messages.DeviceReport) bool {
			return d.State == messages.DeviceShut && d.Trouble == "" && len(d.Vehicles) == 0
		})
	}
	if len(s.Devices) > 0 {
		fmt.Fprintln(w, "\nDEVICE\tSTATE\tFOR")
	}
	for _, d := range shown {
		state := d.State
		if d.Level != "" {
			state += ", level " + d.Level
		}
		if d.Trouble != "" {
			state += ", " + strings.ReplaceAll(d.Trouble, "_", " ")
		}
		fmt.Fprintf(w, "%s\t%s\t%s\n", prose.Plain(d.Kind+" "+d.ID), prose.Plain(state), prose.Plain(cmp.Or(someOf(d.Vehicles), "-")))
	}
	if more := len(s.Devices) - len(shown); more > 0 {
		fmt.Fprintf(w, "%d more are shut, and not needed now.\n", more)
	}
}
