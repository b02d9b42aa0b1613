package history

import (
	"slices"
	"testing"
	"time"
)

func TestAReportCountsWhatEndedInItsPeriod(t *testing.T) {
	r := newRig(t)
	done := func(id, vehicle string, late bool) {
		s := state(id, "done", vehicle)
		s.Start, s.Finish, s.Late = 100, 100, late
		r.see(s)
	}
	r.see(state("before", "pending", ""), state("a", "pending", ""), state("b", "pending", ""), state("open", "pending", ""))
	done("before", "v1", false)
	since := r.now.Add(time.Second)
	done("a", "v1", false) // two minutes after it became known
	done("b", "v2", true)  // three minutes
	r.see(state("f", "failed", "v1"), state("c", "cancelled", ""))
	until := r.now.Add(time.Second)
	done("after", "v1", false)

	got, err := r.Report(InstantOf(since), InstantOf(until))
	must(t, err)
	if got.Done != 2 || got.Late != 1 || got.Failed != 1 || got.Cancelled != 1 || got.PerHour != 40 || got.Partial {
		t.Errorf("the counts are wrong: %+v", got)
	}
	if got.LeadTime != 150 || got.WorstLeadTime != 180 {
		t.Errorf("the lead times are %v and %v", got.LeadTime, got.WorstLeadTime)
	}
	if !slices.Equal(got.Buckets, []int{1, 1, 0}) || !slices.Equal(got.Vehicles, []VehicleReport{{"v1", 1, 120}, {"v2", 1, 180}}) {
		t.Errorf("the chart is %v, and the vehicles are %v", got.Buckets, got.Vehicles)
	}
}

func TestTheMostFrequentAlarmsComeFirst(t *testing.T) {
	var r Report
	counts := map[AlarmCount]int{}
	for _, e := range []Event{{What: Raised, Text: "a"}, {What: Raised, Text: "b"}, {What: "cleared", Text: "a"}, {What: Raised, Text: "b"}} {
		r.countAlarm(&e, counts)
	}
	if got := mostFrequentOf(counts); r.Alarms != 3 || !slices.Equal(got, []AlarmCount{{Text: "b", Count: 2}, {Text: "a", Count: 1}}) {
		t.Errorf("%d alarms: %v", r.Alarms, got)
	}
}
