package election

import (
	"math"

	"github.com/takt-fleet/takt/messages"
)

const (
	// coordinatorGone is for how many seconds another coordinator must be unheard
	// to count as gone: ten of its heartbeats.
	coordinatorGone = 5
	// listening is how long, in seconds, a new coordinator waits for another's
	// heartbeat: a little more than two of them.
	listening = 1.2
)

// Coordinator is one coordinator's side of the election.
type Coordinator struct {
	boot    int64
	started float64

	epoch   int64 // 0 unless it leads
	stored  int64 // the epoch of its store's last life; 0 if there is none to go on from
	highest int64 // the highest epoch heard of

	vehicleHeard bool    // since the last decision
	otherHeard   float64 // when another's heartbeat last came
}

// NewCoordinator returns a coordinator that listens. stored is the epoch in its store, or 0.
func NewCoordinator(boot, stored int64) *Coordinator {
	return &Coordinator{boot: boot, stored: stored, highest: stored, started: math.NaN(), otherHeard: math.Inf(-1)}
}

// HearVehicle notes the epoch that a vehicle follows.
func (c *Coordinator) HearVehicle(epoch int64) {
	c.highest = max(c.highest, epoch)
	c.vehicleHeard = true
}

// HearDevice notes the epoch that a door or a lift follows. It would obey no lower one.
func (c *Coordinator) HearDevice(epoch int64) { c.highest = max(c.highest, epoch) }

// HearHeartbeat notes a coordinator's heartbeat, and reports whether that shows
// another to lead that was not known to.
func (c *Coordinator) HearHeartbeat(now float64, epoch int64) (news bool) {
	if epoch <= c.own() {
		return false
	}
	news = !c.otherIsLeading(now)
	c.highest = max(c.highest, epoch)
	c.otherHeard = now
	return news
}

// own returns the highest epoch that is this coordinator's or its store's.
func (c *Coordinator) own() int64 { return max(c.epoch, c.stored) }

func (c *Coordinator) otherIsLeading(now float64) bool { return now < c.otherHeard+coordinatorGone }

// StandsBy reports whether it leaves the fleet to another.
func (c *Coordinator) StandsBy(now float64) bool { return c.epoch == 0 && c.otherIsLeading(now) }

// Overtaken reports whether another has led since this coordinator, or its store, last did.
func (c *Coordinator) Overtaken() bool { return c.own() != 0 && c.highest > c.own() }

// Resign ends its life, and its claim to go on from its store.
func (c *Coordinator) Resign() { c.epoch, c.stored = 0, 0 }

// Decide is called once a step. It returns an epoch if a new life begins now, and else 0.
func (c *Coordinator) Decide(now float64) (epoch int64) {
	if math.IsNaN(c.started) {
		c.started = now
	}
	// A vehicle that follows no other coordinator shows that there is none to wait for.
	floorIsFree := c.vehicleHeard && c.highest <= c.stored
	c.vehicleHeard = false
	alreadyLeading := c.epoch != 0
	stillListening := now < c.started+listening && !floorIsFree
	if alreadyLeading || c.otherIsLeading(now) || stillListening {
		return 0
	}
	c.epoch = messages.NextEpoch(c.highest, c.boot)
	c.highest = c.epoch
	return c.epoch
}
