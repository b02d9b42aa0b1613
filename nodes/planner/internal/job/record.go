package job

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/election"
)

// StoreVersion is raised when older planners could misread the records.
const StoreVersion = 1

// Record is what is stored of the job as a whole.
type Record struct {
	Version int     `json:"version"`
	Epoch   int64   `json:"epoch"`
	Started bool    `json:"started"`
	Origin  float64 `json:"origin"` // of the job clock, on the planner's
	// Preceded says that another planner has run without this store, and
	// Auditing that not all vehicles have said yet what they were permitted.
	Preceded bool             `json:"preceded"`
	Auditing bool             `json:"auditing"`
	Lineage  election.Lineage `json:"lineage"`

	Planned         bool             `json:"planned"`
	PlannedMakespan float64          `json:"planned_makespan"`
	Rounds          []float64        `json:"rounds"`
	Regret          *messages.Regret `json:"regret"`
	Replans         int64            `json:"replans"`
	Ended           bool             `json:"ended"`
	Makespan        float64          `json:"makespan"`
	Pruned          messages.Counts  `json:"pruned"` // ended tasks that have been forgotten
}

// SetFirstPlan keeps the figures of the first plan.
func (j *Job) SetFirstPlan(makespan float64, rounds []float64, regret *messages.Regret) {
	j.Planned = true
	j.PlannedMakespan = makespan
	j.Rounds = rounds
	j.Regret = regret
	j.Due.SaveJob = true
}

// Store writes a record, which is on disk before any message of this step is sent.
func (j *Job) Store(key string, value any) {
	j.Out.Records = append(j.Out.Records, messages.Record{Key: key, Value: messages.Marshal(value)})
}

// Erase deletes a record.
func (j *Job) Erase(key string) {
	j.Out.Records = append(j.Out.Records, messages.Record{Key: key})
}

// Read decodes the records whose keys have a prefix, in the order of their ids.
func Read[T any](stored map[string][]byte, prefix string) (ids []string, records []*T, err error) {
	for _, key := range slices.Sorted(maps.Keys(stored)) {
		id, ok := strings.CutPrefix(key, prefix)
		if !ok {
			continue
		}
		record := new(T)
		if err := messages.Unmarshal(stored[key], record); err != nil {
			return nil, nil, Damaged(key, err)
		}
		ids = append(ids, id)
		records = append(records, record)
	}
	return ids, records, nil
}

// Damaged is the error for a record that cannot be used.
func Damaged(key string, cause error) error {
	return fmt.Errorf("the record %q is damaged: %w", key, cause)
}
