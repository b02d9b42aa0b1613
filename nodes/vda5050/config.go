package vda5050

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/takt-fleet/takt/messages"
)

// defaultPrefix is the start of a vehicle's topics that version 2 of the standard suggests.
const defaultPrefix = "uagv/v2"

// Config describes a bridge.
type Config struct {
	Vehicle string // its id in the fleet
	Boot    int64  // above 0, and new each time

	// The vehicle's topics lie below Prefix/Manufacturer/Serial. An empty Prefix
	// is that of the profile, or else uagv/v2. One that ends in v3 makes the
	// bridge speak 3.0 until the vehicle has said its version.
	Prefix, Manufacturer, Serial string
	// MapID is the vehicle's name for the site. If it is empty, the first one
	// that the vehicle reports is taken.
	MapID string
	// LevelMaps takes its place on a site with several levels. It gives, by a level's id,
	// the vehicle's name for that level, if that is not the id itself.
	LevelMaps map[string]string

	// Work is for a task that carries nothing; its default type is
	// waitForTrigger. Pick and Drop default to the standard's actions.
	Work, Pick, Drop Action

	// Date gives the timestamp of a message that is sent at a Step's time. With
	// nil, that time counts from the start of 1970.
	Date func(now float64) time.Time

	Profile Profile
}

// complete fills in the defaults, and says what is wrong with the rest.
func (c *Config) complete() error {
	c.Prefix = cmp.Or(c.Prefix, c.Profile.Prefix, defaultPrefix)
	if c.Date == nil {
		c.Date = func(now float64) time.Time { return time.UnixMilli(int64(math.Round(now * 1000))) }
	}
	if c.Vehicle == "" || c.Boot <= 0 {
		return errors.New("a bridge needs a vehicle's id and a boot id")
	}
	return cmp.Or(checkLevel("manufacturer", c.Manufacturer), checkLevel("serial number", c.Serial), checkPrefix(c.Prefix), c.Profile.Validate())
}

// topic returns the whole name of one of the vehicle's topics.
func (c *Config) topic(name string) string {
	return c.Prefix + "/" + c.Manufacturer + "/" + c.Serial + "/" + name
}

// filters returns the topics on which the vehicle speaks.
func (c *Config) filters() []messages.ForeignFilter {
	return []messages.ForeignFilter{{Filter: c.topic("state")}, {Filter: c.topic("connection"), QoS: 1}, {Filter: c.topic("factsheet")}}
}

func checkPrefix(prefix string) error {
	for level := range strings.SplitSeq(prefix, "/") {
		if err := checkLevel("level of the topic prefix", level); err != nil {
			return err
		}
	}
	return nil
}

// checkLevel refuses a text that cannot be one level of a topic.
func checkLevel(what, level string) error {
	isText := utf8.ValidString(level) && !strings.ContainsFunc(level, unicode.IsControl)
	isTrimmed := level == strings.TrimSpace(level)
	if level == "" || len(level) > 256 || !isText || !isTrimmed || strings.ContainsAny(level, "/+#") {
		return fmt.Errorf("%.60q cannot be a %s: it must be 1 to 256 bytes of text, without /, + or # and with no space around it", level, what)
	}
	return nil
}
