package book

// ExpectLate notes by how many seconds the plan has a task miss a limit; 0 for on
// time. Its state is published anew if that turns it late, or punctual.
func (l *List) ExpectLate(t *Task, seconds float64) {
	t.ExpectedLate = seconds
	l.recount(t)
}

// SetBlockage says why an open task cannot be done, or that it can.
func (l *List) SetBlockage(t *Task, blockage Blockage) {
	t.Blockage = blockage
	l.recount(t)
}

// AnyUnreleased reports whether a task is yet to be released.
func (l *List) AnyUnreleased() bool { return len(l.unreleased) > 0 }
