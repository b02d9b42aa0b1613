package fleet

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// MaxUnlisted bounds what is kept of vehicles that the scenario does not list,
// since anyone on the broker can make up ids.
const MaxUnlisted = 5000

// unlisted is what is known of the vehicles that the scenario does not list.
type unlisted struct {
	named     []string           // by the coordinator's latest Traffic
	lastSpoke map[string]stateID // for the stamps of their removals
}

// HearUnlisted takes in the state of a vehicle that the scenario does not list.
func (f *Fleet) HearUnlisted(id string, s *messages.State) {
	u := &f.unlisted
	last, known := u.lastSpoke[id]
	late := last.boot == s.Boot && last.seq > s.Seq
	if !known && len(u.lastSpoke) >= MaxUnlisted { // those that still speak are soon back
		clear(u.lastSpoke)
	}
	if !late && s.Status != messages.Standby {
		u.lastSpoke[id] = idOf(s)
	}
	f.job.Out.Drop("unknown vehicle")
}

// KnowsUnlisted reports whether the coordinator names an unlisted vehicle with this id.
func (f *Fleet) KnowsUnlisted(id string) bool { return slices.Contains(f.unlisted.named, id) }

// StandIn returns a vehicle for an id that the scenario does not list. It is never heard.
func (f *Fleet) StandIn(id string) *Vehicle {
	return newVehicle(f.job, &vehicle.Spec{ID: id}, NotListed)
}
