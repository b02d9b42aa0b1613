package book

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/messages"
)

// OpenStates returns the states of all tasks that have not ended, in listed order.
func (l *List) OpenStates() (states []messages.TaskState) {
	inOrder := slices.SortedFunc(maps.Values(l.byID), func(a, b *Task) int { return cmp.Compare(a.number, b.number) })
	for _, t := range inOrder {
		if !t.Ended() {
			states = append(states, t.Message())
		}
	}
	return states
}

// StoredState returns the state in a task's record, or nil for any other record.
func StoredState(r messages.Record) *messages.TaskState {
	var record taskRecord
	if !strings.HasPrefix(r.Key, taskKey) || messages.Unmarshal(r.Value, &record) != nil {
		return nil
	}
	return &record.State
}
