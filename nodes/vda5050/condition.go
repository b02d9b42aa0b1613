package vda5050

import (
	"fmt"
	"math"

	"github.com/takt-fleet/takt/messages"
)

// notice is an event that is shown as an alarm for a while.
type notice struct {
	text  string
	until float64
}

func (n *notice) raise(now float64, text string) {
	const shown = 15 // s
	*n = notice{text, now + shown}
}

// setback is an order that the vehicle would not follow. It gets the next after
// a pause, which grows while it goes on refusing orders of that sort.
type setback struct {
	notice
	sort  string
	count int
}

// lasting is the count of setbacks in a row from which it takes a person.
const lasting = 3

// fail gives up the lease for a setback.
func (b *Bridge) fail(now float64, text string) {
	s := &b.setback
	if s.sort = "way"; b.order != nil {
		s.sort = b.order.sort()
	}
	s.notice, s.count = notice{text, now + min(5*math.Exp2(float64(s.count)), 60)}, s.count+1
	b.lose(now, text)
	if !b.link.inquiry.refused {
		b.link.inquiry = newInquiry() // a factsheet that was lost may be the cause
	}
}

// lose gives up the lease of a vehicle that has not done as it was told.
func (b *Bridge) lose(now float64, text string) {
	b.giveUp()
	b.link.distrust(now)
	b.notice.raise(now, text)
	b.place.anchored = false
}

// fault says why the vehicle will not move until a person helps, or "".
func (s *state) fault() string {
	if text := firstOfLevel(s.Errors, fatal); text != "" {
		return "reports a fatal error: " + text
	}
	switch stop := s.Safety.EStop; {
	case stop != "" && stop != "NONE" && stop != "AUTOACK":
		return fmt.Sprintf("is in an emergency stop that must be acknowledged (%s)", plain(stop))
	case s.cleared():
		return fmt.Sprintf("is in the mode %s, and takes no orders", plain(s.Mode))
	}
	return ""
}

// condition returns the status of a vehicle that may not be given more, or "",
// and the alarm that goes with it.
func (b *Bridge) condition(now float64) (status, alarm string) {
	s, silence := b.link.state, b.link.silence(now)
	switch {
	case !b.addressed:
		return messages.Standby, ""
	case s == nil || silence != "":
		return messages.Blind, silence
	case s.fault() != "":
		return messages.Broken, s.fault()
	case b.spec.Guided && s.Position == nil:
		return messages.Blind, "gives no position, without which a guided vehicle cannot be placed"
	case b.place.doubt() != "":
		return messages.Blind, b.place.doubt()
	case now < b.setback.until && b.setback.count >= lasting:
		return messages.Broken, b.setback.text
	case s.Mode == intervened:
		return messages.Stalled, "is in the mode INTERVENED: someone controls it on the vehicle"
	case b.tasks.route.Paused:
		return messages.Paused, ""
	case b.pause.on && !b.pause.ours:
		return messages.Paused, "was paused on the vehicle"
	case b.pause.on:
		return messages.Paused, ""
	case s.Safety.EStop == "AUTOACK":
		return messages.Stalled, "is in an emergency stop that ends by itself (AUTOACK)"
	case s.Safety.FieldViolation:
		return messages.Stalled, "has something in its protective field"
	case (docking{b}).staysPlugged(now):
		return messages.Stalled, "cannot leave, as it does not stop charging"
	case now < b.setback.until:
		return messages.Stalled, b.setback.text
	case b.lease.Void && !b.standing(now) && now > b.headway+b.patience():
		return messages.Stalled, "has not confirmed that it has stopped: its region stays held"
	}
	return "", ""
}

// patience is for how many seconds a vehicle may stand although it should drive.
func (b *Bridge) patience() float64 { return 20 + 4*b.spec.Lag }

// activity is the status of a vehicle that nothing hinders.
func (b *Bridge) activity() string {
	l, o := &b.lease, b.order
	switch {
	case b.tasks.latest.Running() || b.tasks.route.AwaitsConfirmation(b.tasks.latest) || o != nil && o.pending != nil && o.work != nil:
		return messages.Working
	case *b.link.state.Driving:
		return messages.Driving
	case !l.Void && (o == nil || o.driven()) && l.next+1 == l.End() && l.point(l.next) && len(l.Ahead) == 0:
		return messages.Idle
	}
	return messages.Waiting
}
