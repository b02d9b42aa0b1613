package messages

// The roles of an edge that shares its store with others.
const (
	EdgeLeading = "leading"
	EdgeStandby = "standby"
	EdgeUnable  = "unable" // it cannot use the store or the broker, and so can neither lead nor take over
)

// Edge is what one of several edges says of itself. It is for people: who leads
// is decided in the store, and no node acts on this.
type Edge struct {
	Role     string   `json:"role"`
	URL      string   `json:"url,omitempty"`      // of its HTTP port
	Standbys []string `json:"standbys,omitempty"` // from the leader: who would take over, in that order
	Alarm    string   `json:"alarm,omitempty"`
}

func (m *Edge) check(c *checker) {
	c.name("role", m.Role)
	c.text("url", m.URL)
	c.text("alarm", m.Alarm)
	for _, name := range m.Standbys {
		c.name("standbys", name)
	}
}
