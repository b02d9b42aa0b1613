package coordinator

import "github.com/takt-fleet/takt/messages"

// The seconds between two copies of a vehicle's Spec.
const (
	specRefresh = 10.0
	specRetry   = 0.25 // while its nodes may be waiting for it
)

// describe tells the vehicles' nodes what they are: often while one is not
// heard with odometry, since it may be waiting for this.
func (c *Coordinator) describe(now float64, out *messages.Output) {
	if c.rival.alive(now) && c.life.epoch == 0 {
		return
	}
	for _, l := range c.life.listed {
		lost := l.state == nil || l.state.Status == messages.Blind || l.silent(now)
		pause := specRefresh
		if lost || l.gone() {
			pause = specRetry
		}
		if now < l.described+pause {
			continue
		}
		l.described = now
		m := &messages.Spec{Tick: c.config.Tick, Vehicle: messages.VehicleOf(l.spec), Removed: l.gone()}
		// A controller that knows better where the vehicle was has had time to say so.
		startKnown := l.state != nil || now > c.started+1
		// A start would put a simulated vehicle back that an operator may have taken away.
		if lost && startKnown && !c.mayBeRemoved(l) {
			m.Start = l.start
			if m.Start == nil {
				m.Start = &messages.Start{Position: messages.Vec(l.spec.Bay), Heading: l.spec.Heading}
			}
		}
		out.Send(messages.SpecTopic, l.id, m)
	}
}
