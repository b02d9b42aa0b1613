package coordinator

import "github.com/takt-fleet/takt/messages"

// rival is what is known of other coordinators, living or dead.
type rival struct {
	highest int64   // the highest epoch seen anywhere
	stored  int64   // the epoch of this one's own store
	heard   float64 // when another's heartbeat last came
}

// alive reports whether another coordinator seems to be running.
func (r *rival) alive(now float64) bool { return now < r.heard+5 }

// listening is how long, in seconds, a coordinator that finds vehicles in
// another's epoch waits for that one's heartbeat.
const listening = 1.2

// elect keeps this coordinator's epoch above all others, or else has it stand
// by. Vehicles follow the highest epoch, and each epoch grants nothing until it
// has accounted for all of them, so two coordinators never share the floor.
func (c *Coordinator) elect(now float64, inbox []messages.Envelope, out *messages.Output) {
	r, spoken, contradicted := &c.rival, false, false
	for _, e := range inbox {
		switch m := e.Body.(type) {
		case *messages.State:
			r.highest, spoken = max(r.highest, m.Region.Epoch), true
			contradicted = contradicted || c.contradictsStore(e.ID, m)
		case *messages.Traffic:
			if m.Epoch > max(c.life.epoch, r.stored) {
				if !r.alive(now) {
					out.Note("another coordinator is running: this one stands by until that stops")
				}
				r.highest, r.heard = max(r.highest, m.Epoch), now
			}
		}
	}
	overtaken := r.highest > max(c.life.epoch, r.stored) && (c.life.epoch != 0 || r.stored != 0)
	if overtaken || contradicted {
		// Another has granted since: all that this one knew or stored is void.
		r.stored = 0
		c.beginLife()
		if c.config.Stored != nil {
			c.life.distrust = storeOutdated
		}
	}
	life := c.life
	alreadyLeading := life.epoch != 0
	stillListening := now < c.started+listening && (!spoken || r.highest > r.stored)
	if alreadyLeading || r.alive(now) || stillListening {
		return
	}
	life.epoch, life.began = messages.NextEpoch(r.highest, c.config.Boot), now
	r.highest = life.epoch
	c.storeEpoch(out)
	out.Send(messages.SiteTopic, "", messages.SiteOf(c.config.Name, c.config.Tick, c.config.Atlas.Site, c.config.Atlas.Vehicles))
}
