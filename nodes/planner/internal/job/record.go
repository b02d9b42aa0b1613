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

	Chargers map[string]ChargerTotal `json:"chargers,omitempty"` // by id
}

// ChargerTotal is for how long a charger has charged since the job began, and how many vehicles have come.
type ChargerTotal struct {
	Seconds float64 `json:"seconds"`
	Visits  int64   `json:"visits"`
}

// CountCharging adds to a charger's total.
func (j *Job) CountCharging(charger string, more ChargerTotal) {
	if j.Chargers == nil {
		j.Chargers = map[string]ChargerTotal{}
	}
	total := j.Chargers[charger]
	j.Chargers[charger] = ChargerTotal{total.Seconds + more.Seconds, total.Visits + more.Visits}
	j.Due.SaveWithReport = true
}

// InheritChargers raises the chargers' totals to those of another planner's account.
func (j *Job) InheritChargers(uses []messages.ChargerUse) {
	for _, use := range uses {
		total := j.Chargers[use.ID]
		j.CountCharging(use.ID, ChargerTotal{max(use.Seconds-total.Seconds, 0), max(use.Visits-total.Visits, 0)})
	}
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
