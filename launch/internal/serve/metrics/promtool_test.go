//go:build integration

package metrics

import (
	"os/exec"
	"strings"
	"testing"
)

func TestPromtoolAcceptsTheMetricsAndTheRules(t *testing.T) {
	for _, args := range []string{"check metrics", "check config ../../../../docs/prometheus.yml", "test rules testdata/alerts_test.yml"} {
		promtool := exec.Command("promtool", strings.Fields(args)...)
		promtool.Stdin = strings.NewReader(scrape())
		if out, err := promtool.CombinedOutput(); err != nil {
			t.Errorf("promtool %s: %v\n%s", args, err, out)
		}
	}
}
