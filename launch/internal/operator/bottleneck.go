package operator

import (
	"fmt"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/show/prose"
	"github.com/takt-fleet/takt/messages"
)

// DescribeBottleneck says where a bottleneck is, and how much waiting it has caused.
func DescribeBottleneck(b *messages.Bottleneck) string {
	name := b.Kind
	if b.Place != "" {
		name += " " + b.Place
	}
	switch {
	case b.Kind == messages.AtLift:
	case b.Level != "":
		name += fmt.Sprintf(" at %s on level %s", site.OnLevel(b.At.Geom(), 0), b.Level)
	default:
		name += fmt.Sprintf(" at %s", b.At.Geom())
	}
	return fmt.Sprintf("the %s, with %.1f s of waiting", prose.Plain(name), b.Waiting)
}
