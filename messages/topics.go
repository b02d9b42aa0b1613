// Package messages is the wire between nodes: the payloads, the one table of
// topics, the msgpack codec, and the shape of a node.
//
// Every message says the whole of what is true now and carries a number that
// orders it, so loss, doubling and reordering need no special code. Units are
// metres, seconds and radians. A payload is never changed once it is sent.
package messages

import (
	"fmt"
	"net/url"
	"strings"
)

// Topic is one row of the table of topics.
type Topic struct {
	Name      string
	Pattern   string // below takt/<fleet>/; <id> stands for a vehicle, device, task or request
	Publisher string
	QoS       byte
	Retained  bool
	Rate      string
	MaxBytes  int
	OnBoard   bool // passes only between a controller and its own drive
	empty     func() Payload
}

const (
	small = 64 << 10
	large = 8 << 20
)

// The topics. Those of a vehicle use QoS 0, as they are sent again until their
// effect shows.
var (
	SpecTopic     = &Topic{"spec", "vehicles/<id>/spec", "coordinator", 0, false, "until the vehicle reports, then every 10 s", small, false, empty[Spec]}
	RouteTopic    = &Topic{"route", "vehicles/<id>/route", "planner", 0, false, "on change, until confirmed, then every 2 s", large, false, empty[Route]}
	RegionTopic   = &Topic{"region", "vehicles/<id>/region", "coordinator", 0, false, "on change, until confirmed, then every 2 s", large, false, empty[Region]}
	StateTopic    = &Topic{"state", "vehicles/<id>/state", "controller", 0, false, "every tick", large, false, empty[State]}
	CommandTopic  = &Topic{"command", "vehicles/<id>/command", "controller", 0, false, "every tick", small, true, empty[Command]}
	OdometryTopic = &Topic{"odometry", "vehicles/<id>/odometry", "drive", 0, false, "every tick", small, true, emptyOdometry}
	SiteTopic     = &Topic{"site", "site", "coordinator", 1, true, "once", large, false, empty[Site]}
	TrafficTopic  = &Topic{"traffic", "traffic", "coordinator", 0, false, "every 0.5 s", large, false, empty[Traffic]}
	FloorTopic    = &Topic{"floor", "floor", "planner", 0, false, "on change, and every 1 s", large, false, empty[Floor]}
	JobTopic      = &Topic{"job", "job", "planner", 0, true, "on change, at most every 1 s", large, false, empty[Job]}
	TaskTopic     = &Topic{"task", "tasks/<id>", "planner", 1, true, "on change", small, false, empty[TaskState]}
	RequestTopic  = &Topic{"request", "requests/<id>", "operator", 1, false, "until answered", large, false, empty[Request]}
	AnswerTopic   = &Topic{"answer", "answers/<id>", "planner", 1, false, "once for each request received", small, false, empty[Answer]}
	CallTopic     = &Topic{"call", "devices/<id>/call", "coordinator", 0, false, "on change, until confirmed, then every 2 s", small, false, empty[DeviceCall]}
	DeviceTopic   = &Topic{"device", "devices/<id>/status", "device", 0, false, "on change, and every 0.25 s", small, false, empty[DeviceStatus]}
	EdgeTopic     = &Topic{"edge", "edges/<id>", "edge", 0, false, "every 1 s, and by the leader before each floor and job", small, false, empty[Edge]}
)

// Topics lists every topic.
var Topics = []*Topic{
	SpecTopic, RouteTopic, RegionTopic, StateTopic, CommandTopic, OdometryTopic,
	SiteTopic, TrafficTopic, FloorTopic, JobTopic, TaskTopic, RequestTopic, AnswerTopic,
	CallTopic, DeviceTopic, EdgeTopic,
}

func empty[T any, P interface {
	*T
	Payload
}]() Payload {
	return P(new(T))
}

// Path returns the MQTT topic for one id, which is ignored if the topic has none.
func (t *Topic) Path(fleet, id string) string { return t.with(fleet, Level(id)) }

// Filter returns the MQTT filter for one id, or for all if id is empty.
func (t *Topic) Filter(fleet, id string) string {
	if id == "" {
		return t.with(fleet, "+")
	}
	return t.Path(fleet, id)
}

func (t *Topic) with(fleet, level string) string {
	return "takt/" + Level(fleet) + "/" + strings.Replace(t.Pattern, "<id>", level, 1)
}

// Parse is the inverse of Path. It reports false for a topic that is not ours.
func Parse(path string) (fleet string, topic *Topic, id string, ok bool) {
	rest, ours := strings.CutPrefix(path, "takt/")
	level, rest, _ := strings.Cut(rest, "/")
	if fleet, ok = unescape(level); !ok || !ours {
		return "", nil, "", false
	}
	for _, t := range Topics {
		before, after, keyed := strings.Cut(t.Pattern, "<id>")
		if !keyed && rest == before {
			return fleet, t, "", true
		}
		if keyed && len(rest) > len(before)+len(after) && strings.HasPrefix(rest, before) && strings.HasSuffix(rest, after) {
			if id, ok = unescape(rest[len(before) : len(rest)-len(after)]); ok {
				return fleet, t, id, true
			}
		}
	}
	return "", nil, "", false
}

// Level makes one topic level of any id. Letters, digits, "-" and "_" stay,
// and every other byte is percent-encoded: besides MQTT's own "/", "+" and "#",
// some brokers refuse spaces or give "." a meaning.
func Level(id string) string {
	if !strings.ContainsFunc(id, escaped) {
		return id
	}
	var level strings.Builder
	for _, b := range []byte(id) {
		if escaped(rune(b)) {
			fmt.Fprintf(&level, "%%%02X", b)
		} else {
			level.WriteByte(b)
		}
	}
	return level.String()
}

func escaped(r rune) bool {
	return !('a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' || r == '-' || r == '_')
}

func unescape(level string) (string, bool) {
	id, err := url.PathUnescape(level)
	return id, err == nil && level != "" && !strings.Contains(level, "/")
}
