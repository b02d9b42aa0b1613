package messages

import "testing"

func TestABatteryReportNeedsALevelThatIsAShare(t *testing.T) {
	read := func(report map[string]any) (Payload, error) {
		return Decode(OdometryTopic, foreign(map[string]any{"battery_report": report}))
	}
	for _, report := range []map[string]any{{"charging": true}, {"level": 87}, {"level": -0.1}} {
		if _, err := read(report); err == nil {
			t.Errorf("%v is accepted", report)
		}
	}
	got, err := read(map[string]any{"level": 1, "charging": true})
	if err != nil || *got.(*Odometry).Battery != (BatteryState{Level: 1, Charging: true}) {
		t.Errorf("%v: %+v", err, got)
	}
}
