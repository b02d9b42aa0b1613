package operator

import (
	"fmt"

	"github.com/takt-fleet/takt/launch/internal/show/prose"
	"github.com/takt-fleet/takt/messages"
)

// DescribeBottleneck says where a bottleneck is, and how much waiting it has caused.
func DescribeBottleneck(b *messages.Bottleneck) string {
	name := b.Kind
	if b.Place != "" {
		name += " " + b.Place
	}
	return fmt.Sprintf("the %s at %s, with %.1f s of waiting", prose.Plain(name), b.At.Geom(), b.Waiting)
}
