package history

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/takt-fleet/takt/messages"
)

const (
	// maxReported bounds the tasks, the alarms and the visits to chargers that one report reads: about two seconds of work.
	maxReported = 250_000
	// A report's chart has at most so many columns, and its table so many alarms.
	maxBuckets      = 60
	mostFrequent    = 10
	maxAlarmsListed = 10_000 // different ones that are counted, for that table
)

// bucketWidths are the round lengths that a column of the chart may have.
var bucketWidths = []time.Duration{time.Minute, 5 * time.Minute, 15 * time.Minute, time.Hour, 4 * time.Hour, 24 * time.Hour}

// Report sums up the tasks and the visits to chargers that ended in a period, and the alarms that were raised in it.
// A lead time is the seconds from a task's being known to its end.
type Report struct {
	Since Instant `json:"since"`
	Until Instant `json:"until"`
	// Partial says that the period holds more than a report reads, so that only its latest part is counted.
	Partial bool `json:"partial"`

	Done      int     `json:"done"`
	Late      int     `json:"late"` // of those done
	Failed    int     `json:"failed"`
	Cancelled int     `json:"cancelled"`
	PerHour   float64 `json:"per_hour"`

	LeadTime      float64 `json:"lead_time"` // the mean
	WorstLeadTime float64 `json:"worst_lead_time"`

	BucketSeconds float64         `json:"bucket_seconds"`
	Buckets       []int           `json:"buckets"` // the tasks done in each such stretch, from Since on
	Vehicles      []VehicleReport `json:"vehicles"`

	Alarms         int          `json:"alarms"`
	FrequentAlarms []AlarmCount `json:"frequent_alarms"`

	Chargers  []ChargerReport `json:"chargers,omitempty"`
	Batteries []BatteryReport `json:"batteries,omitempty"`
}

// VehicleReport is one vehicle's part of a Report.
type VehicleReport struct {
	Vehicle  string  `json:"vehicle"`
	Done     int     `json:"done"`
	LeadTime float64 `json:"lead_time"`
}

// AlarmCount is how often one alarm was raised.
type AlarmCount struct {
	Vehicle string `json:"vehicle,omitempty"`
	Text    string `json:"text"`
	Count   int    `json:"count"`
}

// Report sums up the period from since up to until, which must be later.
func (h *History) Report(since, until Instant) (*Report, error) {
	length := until.Time().Sub(since.Time())
	width := bucketWidth(length)
	r := &Report{Since: since, Until: until, BucketSeconds: width.Seconds(), Buckets: make([]int, (length-1)/width+1)}
	period := Query{Since: since, Until: until, NewestFirst: true, Limit: maxDecoded}

	ended, vehicles := period, map[string]*VehicleReport{}
	ended.State = StatesEnded
	allTasks, err := readAll(h.Tasks, ended, func(t *Task) { r.countTask(t, width, vehicles) })
	if err != nil {
		return nil, err
	}
	raised, alarms := period, map[AlarmCount]int{}
	raised.Kind = KindAlarm
	allAlarms, err := readAll(h.Events, raised, func(e *Event) { r.countAlarm(e, alarms) })
	if err != nil {
		return nil, err
	}
	allVisits, err := h.reportCharging(r, period)
	if err != nil {
		return nil, err
	}

	r.Partial = !allTasks || !allAlarms || !allVisits
	r.PerHour = float64(r.Done) / length.Hours()
	r.Vehicles = []VehicleReport{}
	for _, id := range slices.Sorted(maps.Keys(vehicles)) {
		r.Vehicles = append(r.Vehicles, *vehicles[id])
	}
	r.FrequentAlarms = mostFrequentOf(alarms)
	return r, nil
}

func bucketWidth(length time.Duration) time.Duration {
	for _, width := range bucketWidths {
		if length/width <= maxBuckets {
			return width
		}
	}
	const day = 24 * time.Hour
	return (length/day/maxBuckets + 1) * day
}

// readAll visits the rows of a query page by page, so that it holds no writer up, and reports whether it got to the end.
func readAll[R any](read func(Query) ([]R, int64, error), q Query, visit func(*R)) (all bool, err error) {
	for visited := 0; visited < maxReported; {
		var page []R
		if page, q.After, err = read(q); err != nil {
			return false, err
		}
		for i := range page {
			visit(&page[i])
		}
		if q.After == 0 {
			return true, nil
		}
		visited += len(page)
	}
	return false, nil
}

func (r *Report) countTask(t *Task, width time.Duration, vehicles map[string]*VehicleReport) {
	switch t.Status.State {
	case messages.TaskFailed:
		r.Failed++
		return
	case messages.TaskCancelled:
		r.Cancelled++
		return
	}
	r.Done++
	if t.Status.Late {
		r.Late++
	}
	r.Buckets[t.UpdatedAt.Time().Sub(r.Since.Time())/width]++

	lead := max(0, t.FinishedAt.Time().Sub(t.CreatedAt.Time()).Seconds())
	r.LeadTime += (lead - r.LeadTime) / float64(r.Done)
	r.WorstLeadTime = max(r.WorstLeadTime, lead)
	v := vehicles[t.Status.Vehicle]
	if v == nil {
		v = &VehicleReport{Vehicle: t.Status.Vehicle}
		vehicles[v.Vehicle] = v
	}
	v.Done++
	v.LeadTime += (lead - v.LeadTime) / float64(v.Done)
}

func (r *Report) countAlarm(e *Event, alarms map[AlarmCount]int) {
	if e.What != Raised {
		return
	}
	r.Alarms++
	if key := (AlarmCount{Vehicle: e.Vehicle, Text: e.Text}); alarms[key] > 0 || len(alarms) < maxAlarmsListed {
		alarms[key]++
	}
}

func mostFrequentOf(alarms map[AlarmCount]int) []AlarmCount {
	list := []AlarmCount{}
	for alarm, count := range alarms {
		alarm.Count = count
		list = append(list, alarm)
	}
	slices.SortFunc(list, func(a, b AlarmCount) int {
		return cmp.Or(cmp.Compare(b.Count, a.Count), cmp.Compare(a.Vehicle, b.Vehicle), cmp.Compare(a.Text, b.Text))
	})
	return list[:min(len(list), mostFrequent)]
}
