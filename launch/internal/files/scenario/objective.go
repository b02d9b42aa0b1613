package scenario

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

// readObjective leaves the objective empty if none is given, so that the
// default goes by the tasks with which the scenario is run in the end.
func (r *reader) readObjective(v yamlfile.Value) {
	name, ok := v.Text()
	if !ok {
		return
	}
	var names []string
	for _, objective := range task.Objectives() {
		names = append(names, string(objective))
	}
	if !slices.Contains(names, name) {
		v.Errorf("there is no objective %q; %s", name, problem.Suggest(name, names))
		return
	}
	r.scenario.Objective = task.Objective(name)
}
