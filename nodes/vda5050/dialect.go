package vda5050

import (
	"cmp"
	"slices"
	"strings"
)

// dialect is how one vehicle must be spoken to: in its version of the standard,
// within its factsheet, and with the departures of its profile.
type dialect struct {
	profile *Profile
	version string
	sheet   *factsheet // nil until it has come
}

func newDialect(c *Config) dialect {
	usual := "2.1.0"
	if strings.HasSuffix("/"+c.Prefix, "/v3") {
		usual = "3.0.0"
	}
	return dialect{profile: &c.Profile, version: cmp.Or(c.Profile.Version, usual)}
}

// speak takes on the vehicle's version, since some take no other.
func (d *dialect) speak(version string) {
	if version != d.version && d.profile.Version == "" && spoken.MatchString(version) {
		d.version = version
	}
}

func (d *dialect) is20() bool { return strings.HasPrefix(d.version, "2.0") }

func (d *dialect) is3() bool { return strings.HasPrefix(d.version, "3.") }

func (d *dialect) limits() Limits {
	if d.sheet == nil {
		return d.profile.Limits
	}
	return d.profile.Limits.and(d.sheet.limits)
}

// sends reports whether an optional field may be sent.
func (d *dialect) sends(field string) bool {
	switch {
	case slices.Contains(d.profile.Omit, field):
		return false
	case slices.Contains(d.profile.Require, field):
		return true
	case field == fieldParameters || !strings.HasPrefix(field, "order."):
		return true // a factsheet declares these with its actions
	}
	return d.sheet.supports(field)
}

// needs reports whether an optional field must be sent even where it says nothing new.
func (d *dialect) needs(field string) bool {
	return slices.Contains(d.profile.Require, field) || d.sheet.requires(field)
}

// speedField names the speed limit of an edge.
func (d *dialect) speedField() string {
	if d.is3() {
		return fieldSpeed3
	}
	return fieldSpeed2
}

// adapt returns a message, or a part of one, without the optional fields that
// the vehicle cannot use, and with the keys that its profile asks for.
func (d *dialect) adapt(path string, whole object) object {
	adapted := make(object, len(whole))
	for key, value := range whole {
		field := path + "." + key
		if field != fieldPosition && slices.Contains(optionalFields, field) && !d.sends(field) {
			continue
		}
		switch inner := value.(type) {
		case object:
			value = d.adapt(field, inner)
		case []object:
			items := make([]object, len(inner))
			for i, item := range inner {
				items[i] = d.adapt(field, item)
			}
			value = items
		}
		adapted[cmp.Or(d.profile.Rename[field], key)] = value
	}
	return adapted
}

var optionalFields = OptionalFields()
