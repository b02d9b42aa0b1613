package api

import "github.com/takt-fleet/takt/messages"

// DeviceList has the site's doors and lifts. It is empty while the coordinator is silent.
type DeviceList struct {
	Devices []messages.DeviceReport `json:"devices"`
}

func (s *server) devices(c *call) (any, error) {
	status, err := s.awaitStatus(c, false)
	if err != nil {
		return nil, err
	}
	return DeviceList{append([]messages.DeviceReport{}, status.Devices...)}, nil
}

func aboutDevice(action string) func(string, *Empty) messages.Request {
	return func(id string, _ *Empty) messages.Request { return messages.Request{Action: action, Device: id} }
}
