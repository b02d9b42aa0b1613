package coordinator

import "github.com/takt-fleet/takt/messages"

// The seconds between two copies of a vehicle's Spec.
const (
	specRefresh = 10.0
	specRetry   = 0.25 // while its nodes may be waiting for it
)

// startWait is for how many seconds a new coordinator waits to hear where a vehicle is, before it tells a simulator to start in its bay.
const startWait = 1

// describe tells the vehicles' nodes what they are: often while one is not
// heard with odometry, since it may be waiting for this.
func (c *Coordinator) describe(now float64, out *messages.Output) {
	if c.election.StandsBy(now) {
		return
	}
	for _, p := range c.life.listed {
		lost := p.state == nil || p.state.Status == messages.Blind || p.silent(now)
		pause := specRefresh
		if lost || p.gone() {
			pause = specRetry
		}
		if now < p.described+pause {
			continue
		}
		p.described = now
		m := &messages.Spec{Tick: c.config.Tick, Vehicle: messages.VehicleOf(p.spec), Removed: p.gone()}
		m.Levels = c.config.Atlas.Site.LevelIDs()
		m.Docks = messages.DocksFor(p.spec, c.config.Atlas.Site)
		// A controller that knows better where the vehicle was has had time to say so.
		startKnown := p.state != nil || now > c.started+startWait
		// A start would put a simulated vehicle back that an operator may have taken away.
		if lost && startKnown && !c.life.mayBeRemoved(p) {
			m.Start = c.life.startOf(p)
		}
		out.Send(messages.SpecTopic, p.id, m)
	}
}
