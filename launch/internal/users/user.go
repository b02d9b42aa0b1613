// Package users keeps the file that says who may log in, and in which role.
//
// The file holds hashes and never a password. It is replaced in one step, so a
// reader sees either the old users or the new.
package users

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/crypto/bcrypt"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/messages"
)

// Role says what a user may do.
type Role string

// The roles.
const (
	Edge     Role = "edge"     // reads and writes everything
	Vehicle  Role = "vehicle"  // reads its own topics; writes its state, command and odometry
	Driver   Role = "driver"   // reads its vehicle's spec and commands; writes its odometry
	Bridge   Role = "bridge"   // stands in for the controllers of many VDA 5050 vehicles
	Device   Role = "device"   // reads the calls of its door or lift; writes its status
	Operator Role = "operator" // reads everything; writes requests
	Monitor  Role = "monitor"  // reads everything
)

var roles = []string{string(Edge), string(Vehicle), string(Driver), string(Bridge), string(Device), string(Operator), string(Monitor)}

// HasVehicle reports whether a user of the role is bound to one vehicle.
func (r Role) HasVehicle() bool { return r == Vehicle || r == Driver }

// User is one entry of the file, without its password.
type User struct {
	Name    string `json:"name"`
	Role    Role   `json:"role"`
	Vehicle string `json:"vehicle,omitempty"` // the id that the role vehicle or driver is bound to
	Fleet   string `json:"fleet,omitempty"`   // empty for every fleet
	// VDA5050 is what the topics of that vehicle begin with, if it speaks VDA 5050.
	// For the role bridge it is a list of topic prefixes, with commas between them.
	VDA5050 string `json:"vda5050,omitempty"`
	// Device is the id of the door or the lift that the role device is bound to.
	Device string `json:"device,omitempty"`
}

// Validate reports what is wrong with u.
func (u User) Validate() error {
	for _, text := range []string{u.Name, u.Vehicle, u.Fleet, u.VDA5050, u.Device} {
		if len(text) > 256 || !utf8.ValidString(text) || text != strings.TrimSpace(text) ||
			strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) }) {
			return fmt.Errorf("%s must be printable text of at most 256 bytes, with no space around it", problem.Quote(text))
		}
	}
	switch {
	case u.Name == "":
		return errors.New("a user needs a name")
	case strings.Contains(u.Name, ":"):
		return fmt.Errorf("user %q: a name may not hold a colon, at which an HTTP login would cut it", u.Name)
	case !slices.Contains(roles, string(u.Role)):
		return fmt.Errorf("user %q: there is no role %s; %s", u.Name, problem.Quote(string(u.Role)), problem.Suggest(string(u.Role), roles))
	case (u.Role == Device) != (u.Device != ""):
		return fmt.Errorf("user %q: the role device, and no other, is bound to the id of a door or a lift", u.Name)
	case u.Role.HasVehicle() && u.Vehicle == "":
		return fmt.Errorf("user %q: the role %s needs a vehicle's id", u.Name, u.Role)
	case u.Role == Driver && u.VDA5050 != "":
		return fmt.Errorf("user %q: the role driver has no VDA 5050 topics; give such a vehicle the role vehicle", u.Name)
	case u.Role == Bridge && (u.Vehicle != "" || u.prefixes() == nil):
		return fmt.Errorf("user %q: the role bridge takes no vehicle's id, and needs the VDA 5050 prefixes of its vehicles, such as uagv/v2,vda5050/v3; they may hold no + or #, nor begin with takt/ or $", u.Name)
	case u.Role == Bridge:
	case !u.Role.HasVehicle() && (u.Vehicle != "" || u.VDA5050 != ""):
		return fmt.Errorf("user %q: only the roles vehicle and driver are bound to a vehicle", u.Name)
	case u.VDA5050 != "" && !oneVehicle(u.VDA5050):
		return fmt.Errorf("user %q: %s is not a VDA 5050 vehicle's PREFIX/MANUFACTURER/SERIAL, such as uagv/v2/acme/0042; it may hold no + or #, nor begin with takt/ or $",
			u.Name, problem.Quote(u.VDA5050))
	}
	return nil
}

// oneVehicle reports whether a topic can be the root of one VDA 5050 vehicle's,
// so that rights below it reach neither another's nor a fleet's.
func oneVehicle(root string) bool {
	return strings.Count(root, "/") >= 2 && isForeign(root)
}

// isForeign reports whether a topic is a plain one, outside every fleet's.
func isForeign(topic string) bool {
	levels := strings.Split(topic, "/")
	return levels[0] != "takt" && !slices.Contains(levels, "") && topic[0] != '$' && !strings.ContainsAny(topic, "+#")
}

// prefixes returns those of a bridge's vehicles, or nil if one cannot be a prefix.
func (u User) prefixes() (all []string) {
	for prefix := range strings.SplitSeq(u.VDA5050, ",") {
		if prefix = strings.TrimSpace(prefix); !isForeign(prefix) {
			return nil
		}
		all = append(all, prefix)
	}
	return all
}

// vda5050Topics are the standard's, of both the vehicle and its bridge.
var vda5050Topics = []string{"order", "instantActions", "state", "connection", "visualization", "factsheet", "zoneSet", "responses"}

// Rights returns the topics that u may read and write.
func (u User) Rights() broker.Rights {
	fleet, all := "takt/+/", []string{"takt/#"}
	if u.Fleet != "" {
		fleet = "takt/" + messages.Level(u.Fleet) + "/"
		all = []string{fleet + "#"}
	}
	below := func(t *messages.Topic, level string) string {
		return fleet + strings.Replace(t.Pattern, "<id>", level, 1)
	}
	switch u.Role {
	case Edge:
		return broker.Rights{Read: all, Write: all}
	case Vehicle:
		id := messages.Level(u.Vehicle)
		rights := broker.Rights{
			Read:  []string{fleet + "vehicles/" + id + "/#"},
			Write: []string{below(messages.StateTopic, id), below(messages.CommandTopic, id), below(messages.OdometryTopic, id)},
		}
		if oneVehicle(u.VDA5050) {
			rights.Read = append(rights.Read, u.VDA5050+"/+")
			// Vehicles subscribe so. It is no right to read, as another's root may lie below.
			rights.Subscribe = []string{u.VDA5050 + "/#"}
			for _, topic := range vda5050Topics {
				rights.Write = append(rights.Write, u.VDA5050+"/"+topic)
			}
		}
		return rights
	case Driver:
		id := messages.Level(u.Vehicle)
		return broker.Rights{
			Read:  []string{below(messages.SpecTopic, id), below(messages.CommandTopic, id)},
			Write: []string{below(messages.OdometryTopic, id)},
		}
	case Bridge:
		rights := broker.Rights{Read: []string{fleet + "vehicles/+/#"}, Write: []string{below(messages.StateTopic, "+")}}
		for _, prefix := range u.prefixes() {
			rights.Read = append(rights.Read, prefix+"/+/+/+")
			rights.Write = append(rights.Write, prefix+"/+/+/order", prefix+"/+/+/instantActions")
		}
		return rights
	case Device:
		id := messages.Level(u.Device)
		return broker.Rights{Read: []string{below(messages.CallTopic, id)}, Write: []string{below(messages.DeviceTopic, id)}}
	case Operator:
		return broker.Rights{Read: all, Write: []string{below(messages.RequestTopic, "+")}}
	case Monitor:
		return broker.Rights{Read: all}
	}
	return broker.Rights{}
}

// MayWatch reports whether u may see the whole of a fleet.
func (u User) MayWatch(fleet string) bool {
	return u.Rights().MayRead("takt/" + messages.Level(fleet) + "/#")
}

// MayOperate reports whether u may send requests to a fleet.
func (u User) MayOperate(fleet string) bool {
	return u.Rights().MayWrite(messages.RequestTopic.Path(fleet, "any"))
}

// Bounds on a password, in bytes. bcrypt reads no more than the upper one.
const (
	minPassword = 8
	maxPassword = 72
)

// hashCost keeps a check near 60 ms, since a whole fleet logs in at once when its broker restarts.
var hashCost = bcrypt.DefaultCost

// CheckPassword reports why a password cannot be set.
func CheckPassword(password string) error {
	if len(password) < minPassword || len(password) > maxPassword {
		return fmt.Errorf("a password must be %d to %d bytes long", minPassword, maxPassword)
	}
	if password != textfile.Trim(password) { // it could not be read back from a file
		return errors.New("a password may not begin or end with a space")
	}
	return nil
}
