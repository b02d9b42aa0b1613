package coordinator

import (
	"slices"

	"github.com/takt-fleet/takt/messages"
)

// inheritance is what the store says of the life that wrote it. A store may be
// old: a restored copy, a spare box, another folder. So it is believed only once
// a witness names that life as the last, and for as long as no vehicle names another.
type inheritance struct {
	// last is that life's epoch, and the highest Seq that it can have sent without
	// writing to the store again.
	last     messages.Order
	anyBoot  bool // the records are of the first release, which did not note whom it had admitted
	hasFloor bool
	records  map[string]*vehicleRecord
	vouched  bool
}

// Why a store is not relied on. Each reads after "the store".
const (
	storeUnwitnessed = "has no vehicle to confirm that it is up to date"
	storeOutdated    = "is out of date"
	storeCopied      = "is a restored copy"
)

// witnessesStore reports whether a controller that has just joined vouches for the store.
func (c *Coordinator) witnessesStore(p *participant) bool {
	past := c.life.inheritance
	if past == nil || p.previous.Epoch != past.last.Epoch || p.previous.After(past.last) {
		return false
	}
	record := past.records[p.id]
	if past.anyBoot {
		removed := record != nil && len(record.Region.Cores) == 0
		return !removed
	}
	return record != nil && record.Boots.Admitted == p.state.Boot
}

// contradictsStore reports whether a vehicle has heard a message that the store
// knows nothing of. Lives are ordered by descent, and not by their numbers.
func (c *Coordinator) contradictsStore(id string, m *messages.State) bool {
	past := c.life.inheritance
	if past == nil {
		return false
	}
	// One that has stood in this life no longer rests on the store, and its states may be late ones.
	if p := c.life.byID[id]; past.vouched && (p == nil || !p.assumed) {
		return false
	}
	unknown := func(o messages.Order) bool {
		if o.Epoch == past.last.Epoch {
			return o.After(past.last)
		}
		return o.Epoch != 0 && !slices.Contains(c.lineage, o.Epoch)
	}
	return unknown(m.Region) || m.Previous != nil && unknown(*m.Previous)
}

// inherit takes the store's word for where the vehicles can be that have not said so themselves.
func (c *Coordinator) inherit(out *messages.Output) {
	life := c.life
	past := life.inheritance
	if past.vouched {
		return
	}
	past.vouched, life.floorInherited, life.distrust = true, past.hasFloor, ""
	for _, p := range life.participants {
		record := past.records[p.id]
		if record == nil || p.accounted {
			continue
		}
		shapes := record.Region.Shapes()
		if len(shapes) == 0 {
			p.inherited = record.Removal
			if past.anyBoot {
				p.inherited = &messages.Removal{Vehicle: p.id}
			}
		}
		p.accounted, p.assumed = true, true
		life.assume(p, shapes)
		if len(shapes) == 0 && p.sign != nil {
			life.occupy(p, p.state)
		}
	}
	c.establish(out)
}
