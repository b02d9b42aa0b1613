package interlock

import "github.com/takt-fleet/takt/messages"

// Follower is a device's side of the protocol.
type Follower struct {
	Boot   int64
	latest messages.DeviceCall // for whichever boot
}

// Hear takes in a call, and reports false if a later one has been heard.
func (f *Follower) Hear(m *messages.DeviceCall) bool {
	if f.latest.After(m.Order) {
		return false
	}
	f.latest = *m
	return true
}

// Call returns the call to follow, or nil if the device is to be left as it is.
func (f *Follower) Call() *messages.DeviceCall {
	if f.latest.Boot != f.Boot {
		return nil
	}
	return new(f.latest)
}
