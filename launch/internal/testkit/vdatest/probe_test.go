package vdatest_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/testkit/vdatest"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/vda5050"
)

// survey lets a probe and a vehicle talk for a minute, or until the probe is done.
func survey(t *testing.T, v *vdatest.Vehicle, config vda5050.Config) *vda5050.Survey {
	probe, err := vda5050.NewProbe(config)
	if err != nil {
		t.Fatal(err)
	}
	var asked, told messages.Output
	for now := 0.0; now < 60 && !probe.Done(); now += 0.1 {
		told.Reset()
		v.Step(now, slices.DeleteFunc(asked.Messages, func(e messages.Envelope) bool { return e.ID != v.Topic("instantActions") }), &told)
		asked.Reset()
		probe.Step(now, told.Messages, &asked)
	}
	if v.Malformed != nil || v.Untimely != nil {
		t.Errorf("the probe sent what the vehicle refuses: %q %q", v.Malformed, v.Untimely)
	}
	return probe.Survey()
}

func TestAProbeSaysWhatDoesNotFit(t *testing.T) {
	spec := &vehicle.Spec{ID: "agv", Bay: geom.Vec{X: 3, Y: 4}, Radius: 0.5, MaxSpeed: vehicle.LimitOf([]float64{1.2}), MaxAccel: vehicle.LimitOf([]float64{0.4})}
	for _, c := range []struct {
		vehicle vdatest.Config
		upset   func(*vdatest.Vehicle, *vda5050.Config)
		fits    bool
		finding string
	}{
		{fits: true},
		{vehicle: vdatest.Config{Version: "3.0.0"}, fits: true},
		{vehicle: vdatest.Config{Limits: narrowLimits}, fits: true, finding: "takes no speed limit"},
		{vehicle: vdatest.Config{NoFactsheet: true}, fits: true, finding: "no factsheet"},
		{vehicle: vdatest.Config{NoPosition: true}, fits: true, finding: "gives no position"},
		{vehicle: vdatest.Config{Limits: vdatest.Limits{IDLength: 16}}, finding: "ids of 16 characters"},
		{vehicle: vdatest.Config{Client: vdatest.Isaac}, finding: "--profile isaac"},
		{vehicle: vdatest.Config{Client: vdatest.InOrbit}, finding: "--profile inorbit"},
		{vehicle: vdatest.Config{Client: vdatest.Isaac}, upset: func(v *vdatest.Vehicle, c *vda5050.Config) { fitBridge(t, c, v) }, fits: true},
		{upset: func(_ *vdatest.Vehicle, c *vda5050.Config) { c.Work.Type = "dance" }, fits: true, finding: "does not list the action dance"},
		{upset: func(_ *vdatest.Vehicle, c *vda5050.Config) { c.Serial = "mistyped" }, finding: "sends no state on uagv/v2/strict/mistyped/state"},
		{upset: func(_ *vdatest.Vehicle, c *vda5050.Config) { c.MapID = "cellar" }, finding: `not on "cellar"`},
		{upset: func(v *vdatest.Vehicle, _ *vda5050.Config) { v.Mode = "MANUAL" }, finding: "mode MANUAL"},
	} {
		c.vehicle.Spec, c.vehicle.Tick = spec, 0.1
		v := vdatest.New(c.vehicle)
		config := vda5050.Config{Vehicle: "agv", Boot: 1, Prefix: v.Prefix, Manufacturer: vdatest.Manufacturer, Serial: "agv"}
		if c.upset != nil {
			c.upset(v, &config)
		}
		s := survey(t, v, config)
		if s.Fits() != c.fits || !strings.Contains(fmt.Sprint(s.Findings), c.finding) || c.finding == "" && len(s.Findings) > 0 {
			t.Errorf("want %q, and got %+v", c.finding, s.Findings)
		}
		if c.finding != "" || v.Client != "" {
			continue
		}
		if s.Version != v.Version || s.MaxSpeed != 1.2 || s.MaxAccel != 0.4 || s.Radius < 0.49 || s.Pose.X != 3 || s.Battery.Level != 0.8 {
			t.Errorf("of version %s it learnt %+v", v.Version, s)
		}
	}
}
