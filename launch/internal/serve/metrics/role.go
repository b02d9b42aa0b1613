package metrics

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/takt-fleet/takt/messages"
)

// AddRole adds the role of an edge that is one of several.
func (m *Metrics) AddRole(present func() string) {
	for _, role := range []string{messages.EdgeLeading, messages.EdgeStandby, messages.EdgeUnable} {
		options := prometheus.GaugeOpts{
			Name: "takt_edge_role", Help: "1 for the role that this edge has among those that share its store.",
			ConstLabels: prometheus.Labels{"role": role},
		}
		m.registry.MustRegister(prometheus.NewGaugeFunc(options, func() float64 {
			if present() == role {
				return 1
			}
			return 0
		}))
	}
}
