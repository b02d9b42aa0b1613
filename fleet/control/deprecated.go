package control

// Outlook is the released name of [Prediction].
type Outlook = Prediction

// Outlook is the released name of [Estimator.Predict].
func (e *Estimator) Outlook(unanswered int, hold float64) *Prediction {
	return e.Predict(unanswered, hold)
}
