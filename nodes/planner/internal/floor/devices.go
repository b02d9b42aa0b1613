package floor

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
)

// SetDeviceService takes a door or a lift out of service, or puts it back.
func (f *Floor) SetDeviceService(id string, inService bool) error {
	rest := slices.DeleteFunc(slices.Clone(f.OutOfService), func(other string) bool { return other == id })
	// One that the site no longer has can still be taken off the list.
	known := len(rest) < len(f.OutOfService) || slices.ContainsFunc(f.devices, func(d site.Device) bool { return d.ID == id })
	if !known {
		return fmt.Errorf("there is no door or lift %q", id)
	}
	if f.OutOfService = rest; !inService {
		f.OutOfService = append(rest, id)
	}
	f.job.FloorChanged()
	return nil
}

// unusableDevices returns the indices of the devices that vehicles must go round.
func (f *Floor) unusableDevices() (unusable []int) {
	var failed []string
	for _, report := range f.fleet.Devices {
		if report.Trouble != "" && report.Trouble != messages.DeviceOutOfService {
			failed, f.deviceFailedAt = append(failed, report.ID), f.job.Now
		}
	}
	for i := range f.devices {
		if id := f.devices[i].ID; slices.Contains(failed, id) || slices.Contains(f.OutOfService, id) {
			unusable = append(unusable, i)
		}
	}
	return unusable
}

func (f *Floor) deviceBlocks(unusable []int) (blocks []roadmap.Block) {
	for _, i := range unusable {
		d := &f.devices[i]
		for _, area := range d.Areas() {
			blocks = append(blocks, roadmap.Block{Name: d.Name(), Vehicle: fleet.NotListed, Area: &area})
		}
	}
	return blocks
}

// AwaitsDevice reports whether a door or a lift has failed, and may work again by
// itself. A vehicle that is cut off meanwhile has not got as far as it will.
func (f *Floor) AwaitsDevice() bool {
	const replanning = 5 // s after the failure in which the coordinator may still call it cut off
	return f.job.Now < f.deviceFailedAt+replanning
}
