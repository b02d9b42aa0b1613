package vda5050

// What the bridge sends, with the keys of the standard.

type header struct {
	HeaderID     uint32 `json:"headerId"`
	Timestamp    string `json:"timestamp"`
	Version      string `json:"version"`
	Manufacturer string `json:"manufacturer"`
	Serial       string `json:"serialNumber"`
}

type orderMessage struct {
	header
	OrderID  string `json:"orderId"`
	UpdateID int64  `json:"orderUpdateId"`
	Nodes    []node `json:"nodes"`
	Edges    []edge `json:"edges"`
}

type node struct {
	ID       string       `json:"nodeId"`
	Sequence int          `json:"sequenceId"`
	Released bool         `json:"released"`
	Position nodePosition `json:"nodePosition"`
	Actions  []action     `json:"actions"`
}

type nodePosition struct {
	X         float64  `json:"x"`
	Y         float64  `json:"y"`
	Theta     *float64 `json:"theta,omitempty"`
	Deviation float64  `json:"allowedDeviationXY"`
	// Version 2.0's text and its schema spell the key differently.
	Deviation20 float64 `json:"allowedDeviationXy,omitempty"`
	MapID       string  `json:"mapId"`
}

type edge struct {
	ID       string   `json:"edgeId"`
	Sequence int      `json:"sequenceId"`
	Released bool     `json:"released"`
	Start    string   `json:"startNodeId"`
	End      string   `json:"endNodeId"`
	MaxSpeed float64  `json:"maxSpeed"`
	Actions  []action `json:"actions"`
}

type instantMessage struct {
	header
	Actions []action `json:"actions"`
}

type action struct {
	Type string `json:"actionType"`
	// Version 2.0's schema of instant actions has this key for the type.
	Type20      string      `json:"actionName,omitempty"`
	ID          string      `json:"actionId"`
	Description string      `json:"actionDescription,omitempty"`
	Blocking    string      `json:"blockingType"`
	Parameters  []parameter `json:"actionParameters,omitempty"`
}

type parameter struct {
	Key   string `json:"key"`
	Value any    `json:"value"`
}

// The instant actions that the bridge uses.
const (
	cancelOrder  = "cancelOrder"
	stateRequest = "stateRequest"
	startPause   = "startPause"
	stopPause    = "stopPause"
)
