package metrics

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/monitor"
)

// AddFleet adds what a monitor in this process knows of the whole fleet.
func (m *Metrics) AddFleet(view func() *monitor.View) {
	m.hasFleet.Store(true)
	m.registry.MustRegister(fleetCollector(view))
}

// fleetCollector reads one view for each scrape.
type fleetCollector func() *monitor.View

// Describe says nothing, as the series that there are depend on what has been heard.
func (fleetCollector) Describe(chan<- *prometheus.Desc) {}

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc(name, help, labels, nil)
}

var (
	jobStatus   = describe("takt_job_status", "1 for the job's present status, 0 for the others.", "status")
	jobTime     = describe("takt_job_time_seconds", "The job clock.")
	makespan    = describe("takt_makespan_seconds", "When the job ended, on the job clock; 0 while it runs.")
	estimate    = describe("takt_makespan_estimate_seconds", "When the present plan ends, on the job clock.")
	firstPlan   = describe("takt_makespan_planned_seconds", "When the first plan was to end, on the job clock.")
	tasks       = describe("takt_tasks", "Tasks in each state, since the job began.", "state")
	replans     = describe("takt_replans_total", "Times that the routes were planned again.")
	bottleneck  = describe("takt_bottleneck_waiting_seconds", "Waiting that each of the worst stations and narrow ways has caused, since the planner started.", "kind", "place")
	vehicles    = describe("takt_vehicles", "Vehicles in each status.", "status")
	vehicleTime = describe("takt_vehicle_time_seconds_total", "Time that all vehicles together were seen in each activity.", "activity")
	reportAge   = describe("takt_vehicle_report_age_seconds", "Time since a vehicle that is on the floor last reported.", "vehicle")
	nodeAge     = describe("takt_heartbeat_age_seconds", "Time since the planner or the coordinator was last heard.", "node")
	alarms      = describe("takt_alarms", "Alarms that hold now.")
)

var vehicleStatuses = []string{
	messages.Idle, messages.Driving, messages.Waiting, messages.Working, messages.Paused, messages.Stalled,
	messages.Broken, messages.Blind, messages.Standby, messages.Silent, messages.Removed, monitor.Unknown,
}

func (f fleetCollector) Collect(out chan<- prometheus.Metric) {
	gauge := func(d *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(d, prometheus.GaugeValue, value, labels...)
	}
	counter := func(d *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(d, prometheus.CounterValue, value, labels...)
	}
	view := f()
	gauge(alarms, float64(len(view.Alarms)))
	gauge(nodeAge, view.PlannerAge, "planner")
	gauge(nodeAge, view.CoordinatorAge, "coordinator")

	counts, spent := map[string]float64{}, map[string]float64{}
	for _, v := range view.Vehicles {
		counts[v.Status]++
		spent["driving"] += v.Spent.Driving
		spent["working"] += v.Spent.Working
		spent["waiting"] += v.Spent.Waiting
		spent["idle"] += v.Spent.Idle
		spent["stopped"] += v.Spent.Stopped
		if v.Status != messages.Removed {
			gauge(reportAge, v.Age, v.ID) // the codec lets only UTF-8 through
		}
	}
	for _, status := range vehicleStatuses {
		gauge(vehicles, counts[status], status)
	}
	for activity, seconds := range spent {
		counter(vehicleTime, seconds, activity)
	}

	collectDevices(view.Devices, gauge)
	collectEnergy(view, gauge, counter)

	job := view.Job
	if job == nil {
		return
	}
	present := map[string]float64{job.Status: 1}
	for _, status := range []string{messages.JobRunning, messages.JobDone, messages.JobIncomplete} {
		gauge(jobStatus, present[status], status)
	}
	gauge(jobTime, view.Time)
	gauge(makespan, job.Makespan)
	gauge(estimate, job.ExpectedEnd)
	gauge(firstPlan, job.PlannedMakespan)
	counter(replans, float64(job.Replans))
	waiting := map[[2]string]float64{} // a series must not come twice
	for _, b := range job.Bottlenecks {
		waiting[[2]string{b.Kind, b.Name()}] += b.Waiting
	}
	for labels, seconds := range waiting {
		gauge(bottleneck, seconds, labels[:]...)
	}
	c := job.Counts
	for state, n := range map[string]int64{
		messages.TaskPending: c.Pending, messages.TaskAssigned: c.Assigned, messages.TaskRunning: c.Running, messages.TaskBlocked: c.Blocked,
		messages.TaskDone: c.Done, messages.TaskCancelled: c.Cancelled, messages.TaskFailed: c.Failed,
	} {
		gauge(tasks, float64(n), state)
	}
}
