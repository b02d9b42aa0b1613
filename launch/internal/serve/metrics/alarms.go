package metrics

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/takt-fleet/takt/messages"
)

var nodeAlarms = describe("takt_alarms", "Alarms that this process's nodes raise now.", "node")

// noteAlarms counts the alarms in what a node has published, as a monitor would list them.
func (n *node) noteAlarms(now time.Time, published []messages.Envelope) {
	for _, e := range published {
		switch body := e.Body.(type) {
		case *messages.Traffic:
			n.alarms.Store(int64(len(body.Alarms)))
		case *messages.Job:
			n.alarms.Store(int64(len(body.Alarms) + len(body.Unfinished)))
		case *messages.State:
			if body.Alarm == "" {
				n.alarms.Store(0)
			} else {
				n.alarms.Store(1)
			}
		case *messages.Floor: // the planner's heartbeat, by which its last Job still holds
		default:
			continue
		}
		n.spoke.Store(&now)
	}
}

// ownAlarms serves takt_alarms by kind of node, in a process that has no monitor
// to count those of the whole fleet. One alerting rule thus covers both.
type ownAlarms struct{ *Metrics }

// Describe says nothing, as the series that there are depend on the process.
func (ownAlarms) Describe(chan<- *prometheus.Desc) {}

func (o ownAlarms) Collect(out chan<- prometheus.Metric) {
	if o.hasFleet.Load() {
		return
	}
	byKind := map[string]int64{}
	for _, value := range o.nodes.Range {
		n := value.(*node)
		count := n.alarms.Load()
		// A node that has given way to another falls silent, and never takes its alarms back.
		if spoke := n.spoke.Load(); spoke == nil || time.Since(*spoke) > o.patience {
			count = 0
		}
		byKind[n.kind] += count
	}
	for kind, count := range byKind {
		out <- prometheus.MustNewConstMetric(nodeAlarms, prometheus.GaugeValue, float64(count), kind)
	}
}
