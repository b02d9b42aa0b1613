package controller

import (
	"testing"

	"github.com/takt-fleet/takt/messages"
)

func TestASensedLoadIsPassedOn(t *testing.T) {
	var tasks tasks
	var state messages.State
	tasks.sense(&messages.Odometry{Load: messages.LoadOnBoard})
	tasks.report(&state, true)
	if state.Load != messages.LoadOnBoard || !state.Features.Has(messages.FeatureLoad|messages.FeatureLoadSensor) {
		t.Errorf("reported %+v", state)
	}
}
