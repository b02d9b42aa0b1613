package request

// HasAnswered reports whether a request with this id would count as a copy.
func (h *Handler) HasAnswered(id string) bool { return h.answers[id] != nil }
