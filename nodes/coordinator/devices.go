package coordinator

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/traffic"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/interlock"
)

// Doors and lifts need no traffic rules of their own, only these three:
//
//   - The gate. A step that needs a device is granted only while that device is
//     ready, in the sense of package interlock.
//   - Claims. A vehicle claims a device for as long as it holds space that needs it,
//     and from a little before. A device is called as its claims ask. Space is freed
//     only by the vehicle's word or an operator's, and so is a device.
//   - Trouble. A device that cannot be used is an obstacle to plans (trouble.go).
//
// Claims follow from the regions, so they need no record in the store: a new life
// has them again once every vehicle is accounted for, and calls no device before.

// These are seconds.
const (
	// reviewPeriod is the time between two looks at the claims.
	reviewPeriod = 0.19
	// callMargin is how much earlier a device is called than it needs, to allow
	// for the messages and for a vehicle that is ahead of its plan.
	callMargin = 1.5
	// claimLapse is how long a device is held for a vehicle that should have come by now.
	claimLapse = 20
)

// claim is one vehicle's need of a device.
type claim struct {
	vehicle *participant
	level   string  // at which it needs a lift
	held    bool    // it has been granted space that needs the device
	in      float64 // if not, the seconds until such a step is due
}

// device is all that a life knows of a door or a lift.
type device struct {
	site.Device
	interlock.Caller
	watch
	liftUse

	name   string
	leaf   geom.Shape // of a door
	box    geom.Box   // around that
	metAt  int64      // the life's Seq when the present boot was first heard
	claims []claim    // at most one held and one other for each vehicle and level

	// awaited has, for each vehicle that is yet to come, since when it has been due and has not driven.
	awaited map[*participant]float64
}

// devices are those of a site.
type devices struct {
	all      []*device
	doors    []*device
	lifts    []*device
	byID     map[string]*device
	reviewed float64
}

func newDevices(s *site.Site) devices {
	ds := devices{byID: map[string]*device{}}
	for _, spec := range s.Devices() {
		d := &device{Device: spec, name: spec.Name()}
		ds.all, ds.byID[d.ID] = append(ds.all, d), d
		if d.Door != nil {
			d.leaf = d.Door.Leaf()
			d.box = d.leaf.Bounds()
			ds.doors = append(ds.doors, d)
		} else {
			ds.lifts = append(ds.lifts, d)
		}
	}
	return ds
}

// claim adds a claim. Those of one vehicle must come in the order of its steps.
func (ds *devices) claim(id string, c claim) {
	d := ds.byID[id]
	repeats := func(o claim) bool { return o.vehicle == c.vehicle && o.level == c.level && o.held == c.held }
	if !slices.ContainsFunc(d.claims, repeats) {
		d.claims = append(d.claims, c)
	}
}

// doorsAt visits the doors that a shape touches.
func (ds *devices) doorsAt(shape *geom.Shape, visit func(*device)) {
	box := shape.Bounds()
	for _, d := range ds.doors {
		if d.box.Meets(box) && d.leaf.Overlaps(shape) {
			visit(d)
		}
	}
}

// gate is the ledger's traffic.Gate.
func (life *life) gate(v int, step *traffic.Step) (waitsFor string) {
	p := life.listed[v]
	waitsFor = life.devices.liftGate(p, step)
	life.devices.doorsAt(new(step.Shape(p.spec.Reach())), func(d *device) {
		if !d.admits(p, "") {
			waitsFor = d.name
		}
	})
	return waitsFor
}

// admits reports whether a vehicle may be granted space that needs the device. One
// that is in it already may go on in spite of trouble, as long as the promise stands.
func (d *device) admits(p *participant, level string) bool {
	inside := func(c claim) bool { return c.held && c.vehicle == p }
	return d.Ready(level) && (d.trouble == "" || slices.ContainsFunc(d.claims, inside))
}

// claimDevices works out anew who needs which device.
func (life *life) claimDevices() {
	ds, horizon := &life.devices, 0.0
	for _, d := range ds.all {
		d.claims = d.claims[:0]
		horizon = max(horizon, d.lead(true))
	}
	for _, d := range ds.lifts {
		d.claimLift(life)
	}
	for _, p := range life.participants {
		held := life.held(p)
		for i := range held {
			ds.doorsAt(&held[i], func(d *device) { ds.claim(d.ID, claim{vehicle: p, held: true}) })
		}
		if !p.isListed() {
			continue
		}
		for in, step := range life.ledger.Upcoming(p.index) {
			if in > horizon {
				break
			}
			ds.doorsAt(new(step.Shape(p.spec.Reach())), func(d *device) { ds.claim(d.ID, claim{vehicle: p, in: in}) })
		}
	}
}

// lead returns how many seconds ahead of need a device is called. One that is called
// already is kept for a vehicle that would be there before it had shut and opened again.
func (d *device) lead(called bool) float64 {
	lead := d.Slowest() + callMargin + d.roundTrip
	if called {
		lead += d.OpensIn
	}
	return lead
}

// dropIdleClaims leaves, of the claims that are not held, those that are due. A vehicle
// that is kept away by something else does not hold a door open for ever.
func (d *device) dropIdleClaims(now float64) {
	var awaited map[*participant]float64
	d.claims = slices.DeleteFunc(d.claims, func(c claim) bool {
		since, known := d.awaited[c.vehicle]
		if c.held || c.in > d.lead(known || d.Want().Open) {
			return !c.held
		}
		drives := c.vehicle.busy(now) && c.vehicle.state.Status == messages.Driving
		if !known || drives || c.vehicle.waitsFor == d.name {
			since = now
		}
		if awaited == nil {
			awaited = map[*participant]float64{}
		}
		awaited[c.vehicle] = since
		return now > since+d.lead(true)+claimLapse
	})
	d.awaited = awaited
}

// wanted returns what the claims ask for: that of a vehicle which is in the device,
// or else of one that only the device holds back, or else of the first to come.
func (d *device) wanted() interlock.Want {
	var first *claim
	rank := func(c *claim) float64 {
		switch {
		case c.held:
			return -2
		case c.vehicle.waitsFor == d.name:
			return -1
		}
		return c.in
	}
	for i := range d.claims {
		if c := &d.claims[i]; first == nil || rank(c) < rank(first) {
			first = c
		}
	}
	switch {
	case first != nil && first.held:
	case d.trouble == messages.DeviceOutOfService:
		return interlock.Want{}
	case d.overdue: // the call stands, since nothing else would show that the jam is over
		return d.want
	case first == nil:
		return interlock.Want{}
	}
	return interlock.Want{Open: true, Level: first.level}
}

// hearDevice takes in a device's status.
func (life *life) hearDevice(now float64, id string, m *messages.DeviceStatus, out *messages.Output) {
	d := life.devices.byID[id]
	if d == nil {
		out.Drop("unknown device")
		return
	}
	wasOpen := d.Status != nil && d.Status.State == messages.DeviceOpen
	switch newBoot, ignored := d.Hear(now, m); {
	case ignored != "":
		out.Drop(ignored)
	case newBoot:
		d.metAt = life.seq
	}
	if wasOpen && (d.Status.State == messages.DeviceClosing || d.Status.State == messages.DeviceShut) {
		life.haltAt(d, out)
	}
}

// callDevices calls and releases the devices, and watches for trouble.
func (life *life) callDevices(now float64, out *messages.Output) {
	ds := &life.devices
	if len(ds.all) == 0 || now < ds.reviewed+reviewPeriod {
		return
	}
	ds.reviewed = now
	troubleChanged := slices.ContainsFunc(ds.lifts, (*device).letsRiderOut) // it is closed once that is out
	life.claimDevices()
	for _, d := range ds.all {
		d.dropIdleClaims(now)
		troubleChanged = life.watchDevice(now, d, out) || troubleChanged
		if d.Status == nil || !life.granting || !life.established {
			continue
		}
		// A new boot has forgotten any later life, and would obey this one. So this one
		// must know that it is the last, by a witness, as when it admits a controller.
		if life.witnessed <= d.metAt {
			life.asking = max(life.asking, d.metAt)
			continue
		}
		d.noteWant(now, d.wanted())
		d.Ask(d.want, life.nextOrder)
		if call := d.Due(now); call != nil {
			out.Send(messages.CallTopic, d.ID, call)
		}
	}
	if troubleChanged {
		life.closeAreas()
	}
}
