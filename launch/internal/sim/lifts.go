package sim

import (
	"fmt"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
)

// checkCabins finds a vehicle that enters or leaves a cabin which is not there and
// open, and two vehicles in one cabin.
func (c *checker) checkCabins(time float64) error {
	for _, d := range c.devices {
		if d.Lift == nil {
			continue
		}
		inside := ""
		for i := range c.moves {
			m := &c.moves[i]
			stop, v := d.Lift.StopOn(m.to), &c.scenario.Vehicles[m.vehicle]
			if !m.present || stop == nil || m.to.Dist(stop.At) >= d.Lift.Radius+v.Radius {
				continue
			}
			if inside != "" {
				return fmt.Errorf("at %g s, %s and %s are both in lift %s", time, inside, v.ID, d.ID)
			}
			inside = v.ID
			// A vehicle that rides is within its errors of the stop, on either side of them.
			inDoorway := m.to.Dist(stop.At) > 2*(v.Margin+v.Tracking)
			if inDoorway && !d.isOpen(time, stop.Level) {
				return fmt.Errorf("at %g s, %s is in the doorway of lift %s on level %s, where it is not open", time, v.ID, d.ID, stop.Level)
			}
		}
	}
	return nil
}

// checkRide finds a change of level that is not from a cabin into the same cabin.
func checkRide(s *site.Site, from, to geom.Vec) error {
	if lift := s.LiftAt(from); lift == nil || lift != s.LiftAt(to) {
		return fmt.Errorf("went from %v to %v, and not in a lift", from, to)
	}
	return nil
}
