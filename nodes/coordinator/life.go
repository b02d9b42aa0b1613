package coordinator

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/traffic"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/lease"
)

// life is all that lasts for one epoch.
type life struct {
	config       *Config
	instructions *instructions

	epoch    int64 // 0 until this coordinator leads
	seq      int64
	leases   int64
	began    float64
	granting bool // every vehicle is accounted for

	// participants holds the scenario's vehicles in their order, and then the unlisted ones.
	participants []*participant
	listed       []*participant
	byID         map[string]*participant

	admission
	journal
	ledger   *traffic.Ledger
	table    *traffic.Table
	planning planning
	devices  devices
	beat     float64 // when Traffic was last sent
	round    float64 // when all vehicles were last attended to
}

// accountedFor reports whether it is known where every vehicle can be. What
// was stored is coarse, so vehicles first get a moment to speak for themselves.
func (life *life) accountedFor(now float64) bool {
	patient := now < life.began+settling
	return !slices.ContainsFunc(life.participants, func(p *participant) bool {
		return p.counts() && (!p.accounted || (patient && p.lease.Phase != lease.Standing))
	})
}

// settling is the seconds that a fleet may take to report after a start.
const settling = 3

// nextOrder numbers a message.
func (life *life) nextOrder() messages.Order {
	life.seq++
	return messages.Order{Epoch: life.epoch, Seq: life.seq}
}
