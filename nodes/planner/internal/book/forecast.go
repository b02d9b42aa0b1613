package book

// ExpectLate notes by how many seconds the plan has a task miss a limit; 0 for on
// time. Its state is published anew if that turns it late, or punctual.
func (b *Book) ExpectLate(t *Task, seconds float64) {
	t.ExpectedLate = seconds
	b.Tasks.recount(t)
}

// AnyUnreleased reports whether a task is yet to be released.
func (l *List) AnyUnreleased() bool { return len(l.unreleased) > 0 }
