package vehicle

// DefaultReserve is a Battery's Reserve where a scenario gives none.
const DefaultReserve = 0.1

// Battery is a vehicle's store of energy. A level is a share of a full battery, from 0 to 1.
type Battery struct {
	Runtime    float64 // s for which a full one lasts at rest; 0 if time takes nothing
	Range      float64 // m for which it lasts if time took nothing; 0 if distance takes nothing
	ChargeTime float64 // s from empty to full
	Level      float64 // at the start of a simulation
	Reserve    float64 // the level that plans stay above
}

// Drain returns by how much the level falls in so many seconds and metres.
func (b *Battery) Drain(seconds, metres float64) (fall float64) {
	if b.Runtime > 0 {
		fall += seconds / b.Runtime
	}
	if b.Range > 0 {
		fall += metres / b.Range
	}
	return fall
}
