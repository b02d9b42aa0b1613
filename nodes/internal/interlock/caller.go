package interlock

import (
	"math"

	"github.com/takt-fleet/takt/messages"
)

// These are seconds.
const (
	// handover is how long a node must be unheard before another boot is followed.
	handover = 1.5
	// resend is the pause between copies of a call that the device has not named yet.
	resend = 0.19
	// refresh is that between later copies, which tell a second node to stand by.
	refresh = 2
)

// Want is what a device is asked for. The zero value releases it.
type Want struct {
	Open  bool
	Level string
}

// Caller is the coordinator's side of the protocol, for one device and one life.
type Caller struct {
	Status *messages.DeviceStatus // the latest of the boot that is followed; nil before the first
	Heard  float64                // when that came

	call   *messages.DeviceCall // nil until this boot is called
	sentAt float64
}

// Hear takes in a status. It reports whether that is from a boot that was not
// followed so far, or else why it is ignored, if it is.
func (c *Caller) Hear(now float64, m *messages.DeviceStatus) (newBoot bool, ignored string) {
	switch was := c.Status; {
	case was == nil:
		newBoot = true
	case m.Boot == was.Boot && m.Seq <= was.Seq:
		return false, "stale"
	case m.Boot != was.Boot && now < c.Heard+handover:
		// Boot ids have no order: this may be a restart, a late message or a second node.
		return false, "other boot"
	case m.Boot != was.Boot:
		newBoot, c.call = true, nil
	}
	c.Status, c.Heard = m, now
	return newBoot, ""
}

// Want returns what the present call asks for.
func (c *Caller) Want() Want {
	if c.call == nil {
		return Want{}
	}
	return Want{Open: c.call.Open, Level: c.call.Level}
}

// Ask makes a new call, named by next, unless the present one asks for the same.
// The device must have been heard.
func (c *Caller) Ask(want Want, next func() messages.Order) {
	if c.call == nil || c.Want() != want {
		c.call = &messages.DeviceCall{Order: next(), Boot: c.Status.Boot, Open: want.Open, Level: want.Level}
		c.sentAt = math.Inf(-1)
	}
}

// Due returns the call if it must be sent now, and else nil.
func (c *Caller) Due(now float64) *messages.DeviceCall {
	pause := resend
	if c.Followed() {
		pause = refresh
	}
	if c.call == nil || now < c.sentAt+pause {
		return nil
	}
	c.sentAt = now
	return c.call
}

// Followed reports whether the device has named the present call.
func (c *Caller) Followed() bool { return c.call != nil && c.Status.Call == c.call.Order }

// Ready reports whether the device has promised to stay open, for a lift at that level.
func (c *Caller) Ready(level string) bool {
	asked := c.Want() == Want{Open: true, Level: level}
	return asked && c.Followed() && c.Status.State == messages.DeviceOpen && (level == "" || c.Status.Level == level)
}
