package planner

import "slices"

// keptLives bounds the lists of planners' lives.
const keptLives = 256

// lineage is the lives of planners, by their epochs, whose deeds a store accounts
// for: those that wrote it, and those whose permits it has audited. Any other
// life may have had tasks done that the store knows nothing of, whether its
// epoch is higher or lower.
type lineage struct {
	Lives []int64 `json:"lives"` // in rising order
	// Horizon is the epoch up to which lives are no longer told apart, and all
	// count as ancestors.
	Horizon int64 `json:"horizon"`
}

func (l *lineage) has(epoch int64) bool {
	return epoch <= l.Horizon || slices.Contains(l.Lives, epoch)
}

func (l *lineage) add(epoch int64) {
	if l.has(epoch) {
		return
	}
	l.Lives = append(l.Lives, epoch)
	slices.Sort(l.Lives)
	if len(l.Lives) > keptLives {
		l.Horizon, l.Lives = l.Lives[0], l.Lives[1:]
	}
}

// traceDescent finds the ancestors of this life in the job's record.
func (p *Planner) traceDescent() {
	l := &p.job.Lineage
	if !l.has(p.job.Epoch) {
		// The first release wrote this record, and kept no list.
		l.Horizon = p.job.Epoch - 1
		l.add(p.job.Epoch)
	}
	if p.config.Copied {
		// The life that wrote the copy went on afterwards, so its word is news.
		l.Lives = slices.DeleteFunc(l.Lives, func(epoch int64) bool { return epoch == p.job.Epoch })
		p.rivals.unaudited = true
	}
	p.rivals.ancestors = lineage{Lives: slices.Clone(l.Lives), Horizon: l.Horizon}
}

// meet takes note of a life that is not among the store's ancestors.
func (p *Planner) meet(epoch int64) {
	r := &p.rivals
	if slices.Contains(r.met, epoch) {
		return
	}
	r.met = append(r.met[max(len(r.met)+1-keptLives, 0):], epoch)
	r.unaudited = true
	p.freezeRemovals()
}
