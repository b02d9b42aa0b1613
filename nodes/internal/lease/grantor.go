package lease

import "github.com/takt-fleet/takt/messages"

// Phase is how far a vehicle is in getting a lease. The package's comment describes them.
type Phase int

// The phases.
const (
	Unheard Phase = iota
	Challenged
	Standing
	Leased
)

const (
	// refresh is the seconds between copies of a region that is confirmed. They cost
	// little, and keep a vehicle's last number close to the coordinator's.
	refresh = 2
	// A region that is not confirmed is sent again after this many ticks, which
	// leaves a quick link the time to answer, but after no fewer seconds than this.
	resendTicks   = 1.5
	resendSeconds = 0.15
	// longestDelay bounds one sample of the latency, in seconds: a longer one is an outage.
	longestDelay = 5
	// smoothing is the weight of a new sample, once there are enough of them.
	smoothing = 0.2
)

// Grantor is the coordinator's side of one vehicle's lease. It also decides when
// the region is sent: when it changes, again until that is confirmed, and then now and then.
type Grantor struct {
	Phase  Phase
	Number int64
	// Latency is the seconds from sending a region to hearing it confirmed, losses included.
	Latency float64

	changed bool
	sentAt  float64
	sentSeq int64

	unconfirmed int64 // the Seq that first held the present content, until confirmed
	timed       int64 // the oldest such Seq that is not confirmed, or 0
	timedFrom   float64
	samples     int
}

// Begin moves on to a phase under a new lease number, which voids all that the vehicle says of the old one.
func (g *Grantor) Begin(phase Phase, number int64) {
	g.Phase, g.Number, g.changed = phase, number, true
}

// Answers reports whether a state is about the present lease of a life.
func (g *Grantor) Answers(m *messages.State, epoch int64) bool {
	return epoch != 0 && m.Region.Epoch == epoch && m.Lease == g.Number
}

// Touch notes that the region's content has changed.
func (g *Grantor) Touch() { g.changed = true }

// AskForEcho sees to it that the vehicle is sent a region with a Seq above the given one.
func (g *Grantor) AskForEcho(above int64) { g.changed = g.changed || g.sentSeq <= above }

// Confirmed reports whether the vehicle has the region's present content.
func (g *Grantor) Confirmed() bool { return g.unconfirmed == 0 }

// Due reports whether the region must be sent now.
func (g *Grantor) Due(now, tick float64) bool {
	overdue := !g.Confirmed() && now >= g.sentAt+max(resendTicks*tick, resendSeconds)
	return g.Phase != Unheard && (g.changed || overdue || now >= g.sentAt+refresh)
}

// Send notes that the region goes out, and returns it without its pieces.
func (g *Grantor) Send(now float64, order messages.Order, boot int64) *messages.Region {
	if g.changed {
		g.unconfirmed = order.Seq
		if g.timed == 0 {
			g.timed, g.timedFrom = order.Seq, now
		}
	}
	g.changed, g.sentAt, g.sentSeq = false, now, order.Seq
	return &messages.Region{Order: order, Boot: boot, Lease: g.Number, Halt: g.Phase != Leased}
}

// Confirm notes the latest region that the vehicle has, and how long that took.
func (g *Grantor) Confirm(now float64, seq int64) {
	if g.timed != 0 && seq >= g.timed {
		// The first samples count for more, so that the first plans fit the link.
		g.samples++
		g.Latency += max(smoothing, 1/float64(g.samples)) * (min(now-g.timedFrom, longestDelay) - g.Latency)
		g.timed = 0
	}
	if seq >= g.unconfirmed {
		g.unconfirmed = 0
	}
}

// StopTiming drops the sample in hand. The wait for a vehicle that was silent says nothing of the link's delay.
func (g *Grantor) StopTiming() { g.timed = 0 }
