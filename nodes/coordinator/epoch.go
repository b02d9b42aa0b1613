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
	r, spoken := &c.rival, false
	for _, e := range inbox {
		switch m := e.Body.(type) {
		case *messages.State:
			r.highest, spoken = max(r.highest, m.Region.Epoch), true
		case *messages.Traffic:
			if m.Epoch > max(c.term.epoch, r.stored) {
				if !r.alive(now) {
					out.Note("another coordinator is running: this one stands by until that stops")
				}
				r.highest, r.heard = max(r.highest, m.Epoch), now
			}
		}
	}
	if overtaken := r.highest > max(c.term.epoch, r.stored); overtaken && (c.term.epoch != 0 || r.stored != 0) {
		// Another has granted since: all that this one knew or stored is void.
		r.stored = 0
		c.newTerm()
	}
	t := c.term
	if t.epoch != 0 || r.alive(now) || now < c.started+listening && (!spoken || r.highest > r.stored) {
		return
	}
	t.epoch, t.began = messages.NextEpoch(r.highest, c.config.Boot), now
	r.highest = t.epoch
	c.storeEpoch(out)
	out.Send(messages.SiteTopic, "", messages.SiteOf(c.config.Name, c.config.Tick, c.config.Atlas.Site, c.config.Atlas.Vehicles))
}
