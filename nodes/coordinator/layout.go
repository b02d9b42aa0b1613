package coordinator

import (
	"strings"

	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/fleet/traffic"
	"github.com/takt-fleet/takt/messages"
)

// newLedger returns an empty ledger that keeps to the capacities of the site's zones and lifts.
func newLedger(atlas *roadmap.Atlas) *traffic.Ledger {
	ledger := traffic.NewLedger(atlas.Vehicles)
	ledger.Limit(atlas.Site.Zones)
	ledger.AddLifts(atlas.Site.Lifts)
	return ledger
}

// lacks returns what the vehicle's controller would have to understand to drive on this
// site, and does not. It gets no lease until that is nothing, as it would misread its pieces.
func (p *participant) lacks() messages.Features {
	if p.state == nil {
		return 0
	}
	return p.needs &^ p.state.Features
}

// drivesWholeLanes reports whether the vehicle can only be sent from place to place.
func (p *participant) drivesWholeLanes() bool {
	return p.spec.Guided && p.state != nil && p.state.Features.Has(messages.FeatureWholeLanes)
}

// outdated says why a vehicle whose controller lacks something stands.
func (p *participant) outdated() string {
	var lacking []string
	for _, need := range []struct {
		feature messages.Features
		text    string
	}{
		{messages.FeatureLimits, "keep to speed limits"},
		{messages.FeatureReverse, "drive backwards"},
		{messages.FeatureOutline, "keep a footprint from turning"},
		{messages.FeatureLevels, "say which level it is on and ride in lifts"},
	} {
		if p.lacks().Has(need.feature) {
			lacking = append(lacking, need.text)
		}
	}
	return "has a controller, bridge or path driver that cannot " + strings.Join(lacking, " or ") + ", which this site needs: it stands until that is replaced"
}
