package coordinator

import "github.com/takt-fleet/takt/messages"

// elect takes part in the election, and begins or ends this coordinator's life as that decides.
func (c *Coordinator) elect(now float64, inbox []messages.Envelope, out *messages.Output) {
	storeContradicted := false
	for _, e := range inbox {
		switch m := e.Body.(type) {
		case *messages.State:
			c.election.HearVehicle(m.Region.Epoch)
			storeContradicted = storeContradicted || c.contradictsStore(e.ID, m)
		case *messages.DeviceStatus:
			if c.life.devices.byID[e.ID] != nil {
				c.election.HearDevice(m.Call.Epoch)
			}
		case *messages.Traffic:
			if c.election.HearHeartbeat(now, m.Epoch) {
				out.Note("another coordinator is running: this one stands by until that stops")
			}
		}
	}
	if c.election.Overtaken() || storeContradicted {
		// Another has granted since: all that this one knew or stored is void.
		c.election.Resign()
		c.beginLife()
		if c.config.Stored != nil {
			c.life.distrust = storeOutdated
		}
	}
	if epoch := c.election.Decide(now); epoch != 0 {
		c.life.epoch, c.life.began = epoch, now
		c.storeEpoch(out)
		out.Send(messages.SiteTopic, "", messages.SiteOf(c.config.Name, c.config.Tick, c.config.Atlas.Site, c.config.Atlas.Vehicles))
	}
}

// isFollowedBy reports whether the latest region that a vehicle has accepted is of this life.
func (life *life) isFollowedBy(m *messages.State) bool {
	return life.epoch != 0 && m.Region.Epoch == life.epoch
}
