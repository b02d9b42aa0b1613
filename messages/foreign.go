package messages

// Gateway is a Node that also speaks another protocol, on topics that are not
// ours. It gets and sends those messages as an Envelope with ForeignTopic, the
// MQTT topic as its ID, and a *Foreign as its Body.
type Gateway interface {
	Node
	// ForeignFilters says which foreign topics the node reads. It never changes.
	ForeignFilters() []ForeignFilter
}

// ForeignFilter is an MQTT subscription.
type ForeignFilter struct {
	Filter string
	QoS    byte
}

// ForeignTopic stands for every topic that is not ours. It is not in Topics.
var ForeignTopic = &Topic{Name: "foreign"}

// Foreign is a message of another protocol, as it is on the wire.
type Foreign struct {
	Data   []byte
	QoS    byte
	Retain bool
}

func (*Foreign) check(*checker) {}
