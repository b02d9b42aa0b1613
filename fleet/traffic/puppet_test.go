package traffic_test

import (
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/traffic"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

const (
	tick  = 0.1 // s
	speed = 1.0 // m/s
)

// puppet is a vehicle without dynamics: it slides along the steps that it holds
// at one speed. So it never keeps the planned times, and only the order can keep it safe.
type puppet struct {
	traffic.Progress
	spec   *vehicle.Spec
	number int
	places []site.Place // the parking places and chargers
	along  float64      // m into the first step that it holds
	paused bool
	gone   bool
}

// move drives or works for one tick.
func (p *puppet) move(ledger *traffic.Ledger) {
	p.Speed = 0
	if p.paused || p.Stopped {
		return
	}
	if p.Busy > 0 {
		p.Busy = max(0, p.Busy-tick)
		return
	}
	first, held, _ := ledger.Steps(p.number)
	left := speed * tick
	for i, step := range held {
		if i > 0 {
			ledger.Pass(p.number, first+i)
			p.along = 0
		}
		if step.Point() {
			p.Position = step.To
			if len(p.Visits) > 0 && step.Station == p.Visits[0].Station {
				p.Busy = p.Visits[0].Stay
				p.Visits = p.Visits[1:]
				return
			}
			continue
		}
		if ahead := step.Length - p.along; ahead > left {
			p.along += left
			p.Position, p.Facing = step.At(p.along)
			p.Speed = speed
			return
		}
		left -= step.Length - p.along
		p.along = step.Length
		p.Position = step.To
	}
}

// place returns the id of the parking place or charger that the vehicle is at, or "".
func (p *puppet) place() string {
	for _, place := range p.places {
		if p.Position.Dist(place.At) < 1e-6 {
			return place.ID
		}
	}
	return ""
}

func (p *puppet) home() bool {
	switch {
	case p.RestAt != "":
		return p.place() == p.RestAt
	case p.spec.SharesParking:
		return p.place() != ""
	}
	return p.Position.Dist(p.spec.Bay) < 1e-6
}

// done reports whether nothing more is expected of the vehicle.
func (p *puppet) done() bool {
	return p.gone || p.Lasting || (p.home() && len(p.Visits) == 0 && p.Busy == 0)
}

func (p *puppet) body() geom.Shape { return geom.Disc(p.Position, p.spec.Radius) }
