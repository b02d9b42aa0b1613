package vda5050

import (
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The short forms of ids, for a vehicle that limits their length. Like the long
// forms they are a stored format. Numbers are in base 36, in lower case:
//
//	order, instant action  t:TAGn, then a capital letter for one of shortRests, then the permit
//	work action            t.Kpermit, where K is the first letter of the kind of work
//
// TAG has six digits. A permit of digits and dots is packed into base 62, and one
// of any other form follows an underscore as it is.

// shortestIDs is the limit on the length of ids that the short forms are made for.
const shortestIDs = 24

const (
	shortBase = 36
	tagDigits = 6
)

// shortRests are what the letters from A on stand for. New ones go at the end.
var shortRests = []string{
	"work:running:", "work:done:", "work:failed:",
	"load:running:", "load:done:", "load:failed:",
	"unload:running:", "unload:done:", "unload:failed:",
	cancelOrder, startPause, stopPause, trigger,
}

var shortName = regexp.MustCompile(`^t:([0-9a-z]{6})([0-9a-z]{1,12})(?:([A-Z])(.*))?$`)

func (n name) short() string {
	tag := strconv.FormatInt(n.boot, shortBase)
	id := "t:" + strings.Repeat("0", max(0, tagDigits-len(tag))) + tag + strconv.FormatInt(n.number, shortBase)
	if n.rest == "" {
		return id
	}
	i := slices.IndexFunc(shortRests, func(rest string) bool { return strings.HasPrefix(n.rest, rest) })
	if i < 0 {
		return n.String()
	}
	return id + string(rune('A'+i)) + packPermit(n.rest[len(shortRests[i]):])
}

func parseShortName(id string) (n name, ok bool) {
	parts := shortName.FindStringSubmatch(id)
	if parts == nil {
		return n, false
	}
	n.boot, _ = strconv.ParseInt(parts[1], shortBase, 64)
	n.number, _ = strconv.ParseInt(parts[2], shortBase, 64)
	if letter := parts[3]; letter != "" && int(letter[0]-'A') < len(shortRests) {
		n.rest = shortRests[letter[0]-'A'] + unpackPermit(parts[4])
	}
	return n, true
}

// A permit of digits and dots is read as one number in base 11, whose digit a is the dot.
const (
	permitBase = 11
	packedBase = 62
)

func packPermit(permit string) string {
	if permit == "" {
		return ""
	}
	number, isNumber := new(big.Int).SetString(strings.ReplaceAll(permit, ".", "a"), permitBase)
	if isNumber && unpackPermit(number.Text(packedBase)) == permit {
		return number.Text(packedBase)
	}
	return "_" + permit
}

func unpackPermit(packed string) string {
	const longest = 256 // no permit comes near it, and a huge number is slow to convert
	if len(packed) <= longest {
		if number, isNumber := new(big.Int).SetString(packed, packedBase); isNumber {
			return strings.ReplaceAll(number.Text(permitBase), "a", ".")
		}
	}
	return strings.TrimPrefix(packed, "_")
}
