package vda5050

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/messages"
)

// A bridge stores nothing. What the next one must know is written into the ids
// that the vehicle repeats in every state, so their forms are a stored format:
//
//	order           takt:TAG:N, then :KIND:STATE:PERMIT of the latest work
//	instant action  takt:TAG:N, then :TYPE if it does more than ask
//	work action     takt:KIND:PERMIT
//	node            X_Y, in metres to the millimetre
//
// TAG tells one bridge from another, in hexadecimal. Where an id would be too
// long for the vehicle, it has a short form.
const mark = "takt"

// tagOf returns the part of a boot id that goes into ids. It has 31 bits, so
// that a request for the factsheet is short enough before its limits are known.
func tagOf(boot int64) int64 { return boot % (1 << 31) }

// name is the id of an order or of an instant action, taken apart.
type name struct {
	boot, number int64
	rest         string
}

func (n name) String() string {
	return strings.TrimSuffix(fmt.Sprintf("%s:%x:%d:%s", mark, n.boot, n.number, n.rest), ":")
}

// within returns the id in the form that keeps to a limit on its length.
func (n name) within(limit int) string {
	if id := n.String(); fits(id, limit) {
		return id
	}
	return n.short()
}

// parseName reports false for an id that no bridge made.
func parseName(id string) (n name, ok bool) {
	if strings.HasPrefix(id, "t:") {
		return parseShortName(id)
	}
	parts := strings.SplitN(id, ":", 4)
	if len(parts) < 3 || parts[0] != mark {
		return n, false
	}
	boot, bootErr := strconv.ParseInt(parts[1], 16, 64)
	number, numberErr := strconv.ParseInt(parts[2], 10, 64)
	return name{boot, number, strings.Join(parts[3:], "")}, bootErr == nil && numberErr == nil
}

// memo is the part of an order's id that tells of the latest work. It is needed
// because a new order wipes the vehicle's action states.
func memo(w *messages.Work) string {
	if w == nil {
		return ""
	}
	return w.Kind + ":" + w.State + ":" + w.Permit()
}

// parseMemo returns nil if there is none. The work's Task is left empty.
func parseMemo(text string) *messages.Work {
	parts := strings.SplitN(text, ":", 3)
	if len(parts) < 3 || parts[2] == "" || len(text) > 1024 {
		return nil
	}
	w := messages.Work{ID: messages.WorkID(parts[2], parts[0]), Task: "unknown", Kind: parts[0], State: parts[1]}
	if messages.Validate(&messages.Odometry{Boot: 1, Work: &w}) != nil {
		return nil
	}
	w.Task = ""
	return &w
}

// workActionIDs returns both forms of the id of the action that does a piece of work.
func workActionIDs(id, kind string) (long, short string) {
	permit := (&messages.Work{ID: id}).Permit()
	return mark + ":" + kind + ":" + permit, "t." + fmt.Sprintf("%.1s", kind) + packPermit(permit)
}

func workActionID(id, kind string, limit int) string {
	long, short := workActionIDs(id, kind)
	if fits(long, limit) {
		return long
	}
	return short
}

func nodeID(at geom.Vec) string {
	return fmt.Sprintf("%.3f_%.3f", math.Round(at.X*1000)/1000+0, math.Round(at.Y*1000)/1000+0)
}

func parseNodeID(id string) (at geom.Vec, ok bool) {
	x, y, _ := strings.Cut(id, "_")
	at.X, _ = strconv.ParseFloat(x, 64)
	at.Y, _ = strconv.ParseFloat(y, 64)
	return at, at.Len() <= farthest && nodeID(at) == id
}
