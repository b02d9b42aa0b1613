package messages

// MaxPathPieces is the most pieces in one Path, which keeps a command within its topic's size.
const MaxPathPieces = 100

// Path tells a drive with FeaturePaths where to go by itself. It is the part of the
// vehicle's region that leads from where it is to the next place at which it must be
// at rest, so it has no corner and is driven all forwards or all backwards.
type Path struct {
	// ID stays the same, within one boot of the controller, for as long as pieces are only
	// added at the end and left out at the start. First is the number of Pieces[0].
	ID     int64   `json:"id"`
	First  int64   `json:"first"`
	Pieces []Piece `json:"pieces,omitempty"`
	// Heading is given in place of pieces. The vehicle stops, and then turns on the spot to face that way.
	Heading *float64 `json:"heading,omitempty"`
}

// End returns the number of the piece that would follow the last.
func (m *Path) End() int64 { return m.First + int64(len(m.Pieces)) }

func (m *Path) checkIfAny(c *checker) {
	if m == nil {
		return
	}
	c.count("path.id", m.ID)
	c.count("path.first", m.First)
	c.optionalAngle("path.heading", m.Heading)
	checkPieces(c, m.Pieces)
}
