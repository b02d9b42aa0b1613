package election

import "slices"

// keptLives bounds the lists of planners' lives. A fleet that restarts daily is told apart for most of a year.
const keptLives = 256

// Lineage is the lives of planners, by their epochs, whose deeds a store accounts
// for: those that wrote it, and those whose permits it has audited. Any other
// life may have had tasks done that the store knows nothing of, whether its
// epoch is higher or lower.
type Lineage struct {
	Lives []int64 `json:"lives"` // in rising order
	// Horizon is the epoch up to which lives are no longer told apart, and all
	// count as ancestors.
	Horizon int64 `json:"horizon"`
}

func (l *Lineage) has(epoch int64) bool {
	return epoch <= l.Horizon || slices.Contains(l.Lives, epoch)
}

func (l *Lineage) add(epoch int64) {
	if l.has(epoch) {
		return
	}
	l.Lives = append(l.Lives, epoch)
	slices.Sort(l.Lives)
	if len(l.Lives) > keptLives {
		l.Horizon, l.Lives = l.Lives[0], l.Lives[1:]
	}
}

func (l *Lineage) clone() Lineage { return Lineage{Lives: slices.Clone(l.Lives), Horizon: l.Horizon} }
