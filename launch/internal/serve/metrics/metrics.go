// Package metrics tells Prometheus, and a health check, how a process's nodes
// and its fleet are doing. The number of series grows with the fleet only by
// one gauge a vehicle.
package metrics

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/messages"
)

// leastPatience is longer than the slowest heartbeat.
const leastPatience = 15 * time.Second

// Metrics is a [runner.Observer].
type Metrics struct {
	registry *prometheus.Registry
	period   time.Duration // of a tick on the wall clock; 0 if ticks are not paced
	patience time.Duration

	ticks, jobs       *prometheus.HistogramVec
	overruns, dropped *prometheus.CounterVec
	received, sent    *prometheus.CounterVec
	latency           *prometheus.HistogramVec

	nodes    sync.Map    // of *node, by name
	hasFleet atomic.Bool // a monitor in this process speaks for the whole fleet
	mu       sync.Mutex
	expected map[string]*node
}

// node holds one node's series, so that a step looks up no labels.
type node struct {
	kind                     string
	ticks                    prometheus.Observer
	overruns, received, sent prometheus.Counter
	stepped, heard, spoke    atomic.Pointer[time.Time]
	alarms                   atomic.Int64 // in its latest account of itself
}

// New returns the metrics of a process whose nodes tick every so many seconds,
// at speed times real time; a speed of 0 is as fast as they can.
func New(tick, speed float64) *Metrics {
	m := &Metrics{registry: prometheus.NewRegistry(), patience: leastPatience, expected: map[string]*node{}}
	if speed > 0 {
		m.period = time.Duration(tick / speed * float64(time.Second))
		m.patience = max(time.Duration(float64(leastPatience)/min(speed, 1)), 3*m.period)
	}
	m.registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	m.registry.MustRegister(ownAlarms{m})
	register := promauto.With(m.registry)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return register.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	histogram := func(name, help string, buckets []float64, labels ...string) *prometheus.HistogramVec {
		return register.NewHistogramVec(prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets}, labels)
	}
	quick := []float64{0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1}
	slow := []float64{0.001, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100}
	m.ticks = histogram("takt_tick_duration_seconds", "Time that one step of a node took, storing and sending included.", quick, "node")
	m.overruns = counter("takt_tick_overruns_total", "Steps that took longer than a tick.", "node")
	m.jobs = histogram("takt_solve_duration_seconds", "Time that a solve for routes, or a search for paths, took.", slow, "node", "kind")
	m.latency = histogram("takt_state_to_region_seconds", "Time from the arrival of states at the coordinator to the sending of the regions that follow.", quick)
	m.received = counter("takt_messages_received_total", "Messages that a node has read.", "node")
	m.sent = counter("takt_messages_sent_total", "Messages that a node has published.", "node")
	m.dropped = counter("takt_messages_dropped_total", "Messages that a node has ignored, or could not send.", "node", "reason")
	return m
}

// AddBroker adds the number of clients of a broker in this process.
func (m *Metrics) AddBroker(clients func() int) {
	m.registry.MustRegister(prometheus.NewGaugeFunc(
		prometheus.GaugeOpts{Name: "takt_broker_clients", Help: "Network clients that are logged in to the embedded broker."},
		func() float64 { return float64(clients()) }))
}

// Handler serves the metrics.
func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError})
}

func (m *Metrics) node(name string) *node {
	n, known := m.nodes.Load(name)
	if !known {
		kind, _, _ := strings.Cut(name, ":") // all controllers share their series
		n, _ = m.nodes.LoadOrStore(name, &node{kind: kind, ticks: m.ticks.WithLabelValues(kind),
			overruns: m.overruns.WithLabelValues(kind), received: m.received.WithLabelValues(kind), sent: m.sent.WithLabelValues(kind)})
	}
	return n.(*node)
}

// Stepped implements [runner.Observer].
func (m *Metrics) Stepped(r *runner.Report) {
	n, now := m.node(r.Node), time.Now()
	if n.stepped.Store(&now); len(r.Inbox) > 0 {
		n.heard.Store(&now)
	}
	n.noteAlarms(now, r.Output.Messages)
	n.ticks.Observe(r.Took.Seconds())
	if m.period > 0 && r.Took > m.period {
		n.overruns.Inc()
	}
	n.received.Add(float64(len(r.Inbox)))
	n.sent.Add(float64(len(r.Output.Messages)))
	for _, reason := range r.Output.Dropped {
		m.dropped.WithLabelValues(n.kind, strings.ToValidUTF8(reason, "?")).Inc()
	}
	if holds(r.Inbox, messages.StateTopic) && holds(r.Output.Messages, messages.RegionTopic) {
		m.latency.WithLabelValues().Observe((r.Waited + r.Took).Seconds())
	}
}

func holds(list []messages.Envelope, topic *messages.Topic) bool {
	return slices.ContainsFunc(list, func(e messages.Envelope) bool { return e.Topic == topic })
}

// Worked implements [runner.Observer].
func (m *Metrics) Worked(name, kind string, took time.Duration) {
	m.jobs.WithLabelValues(m.node(name).kind, kind).Observe(took.Seconds())
}

// Expect makes the process's health depend on a node.
func (m *Metrics) Expect(name string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.expected[name] = m.node(name)
}

// Release undoes Expect, for a node that has ended as it should.
func (m *Metrics) Release(name string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.expected, name)
}

// Health returns nil if each expected node has lately both stepped and heard
// something. It names only kinds of node, as anyone may ask.
func (m *Metrics) Health() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	lately := func(t *time.Time) bool { return t != nil && time.Since(*t) <= m.patience }
	for _, name := range slices.Sorted(maps.Keys(m.expected)) {
		switch n := m.expected[name]; {
		case !lately(n.stepped.Load()):
			return fmt.Errorf("the %s is not running", n.kind)
		case !lately(n.heard.Load()):
			return fmt.Errorf("the %s hears nothing of its fleet", n.kind)
		}
	}
	return nil
}
