package task

// Objective is what a plan minimises, once priorities and due times are served.
type Objective string

// The objectives.
const (
	Makespan Objective = "makespan"  // the time at which all vehicles are at rest
	LeadTime Objective = "lead_time" // the mean time from a task's release to its end
	Travel   Objective = "travel"    // how much the fleet drives
)

// Objectives lists the objectives.
func Objectives() []Objective { return []Objective{Makespan, LeadTime, Travel} }

// DefaultObjective returns the objective of a scenario that names none. One
// without tasks serves a stream of orders, which has no makespan.
func DefaultObjective(tasks []Task) Objective {
	if len(tasks) == 0 {
		return LeadTime
	}
	return Makespan
}
