package scenario

import (
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/task"
)

func TestObjectiveIsReadAndWrittenBack(t *testing.T) {
	const rest = "site: {size: [9, 9]}\nvehicles: [{id: a, bay: [2, 2], radius: 0.3, max_speed: 1, max_accel: 1}]\n"
	written := asJSON(t, mustParse(t, "objective: travel\n"+rest))
	if got := mustParse(t, written).Objective; got != task.Travel {
		t.Errorf("the objective is %q, want travel", got)
	}
	_, err := Parse("f.yaml", []byte("objective: leadtime\n"+rest))
	if err == nil || !strings.Contains(err.Error(), "lead_time") {
		t.Errorf("a mistyped objective gives %v, want a hint", err)
	}
}
