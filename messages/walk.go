package messages

import (
	"errors"
	"fmt"

	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

const (
	maxDepth    = 16
	maxElements = 1 << 19 // in all arrays together; each may decode to a struct
)

var errCutShort = errors.New("the payload is cut short")

// walk checks that data is exactly one msgpack map whose claimed lengths are
// real. The library allocates what a header claims and recurses without bound,
// and its own Skip lets a map wrapped in an extension type through.
func walk(data []byte) error {
	if len(data) == 0 || !isMap(data[0]) {
		return errors.New("the payload is not a msgpack map")
	}
	var left [maxDepth + 1]int // values still to come in each open container
	left[0] = 1
	at, elements := 0, 0
	for depth := 0; depth >= 0; {
		if left[depth] == 0 {
			depth--
			continue
		}
		left[depth]--
		if at >= len(data) {
			return errCutShort
		}
		h := headers[data[at]]
		at++
		if h.kind == refused {
			return errors.New("the payload holds an extension type")
		}
		if at+int(h.width) > len(data) {
			return errCutShort
		}
		claimed := uint64(h.length)
		for _, b := range data[at : at+int(h.width)] {
			claimed = claimed<<8 | uint64(b)
		}
		at += int(h.width)
		if claimed > uint64(len(data)-at) {
			return errCutShort
		}
		n := int(claimed)
		switch h.kind {
		case flat:
			if at += n; at < len(data) && data[at] == msgpcode.Nil && left[depth]%2 == 1 && vital(data[at-n:at]) {
				return fmt.Errorf("%s is nil", data[at-n:at])
			}
			continue
		case array:
			elements += n
		case pairs:
			n *= 2
		}
		if depth++; depth > maxDepth || elements > maxElements {
			return errors.New("the payload is nested too deeply or has too many elements")
		}
		left[depth] = n
	}
	if at != len(data) {
		return errors.New("bytes follow the payload")
	}
	return nil
}

// vital reports whether a key's nil, which the library reads as zero, would put a
// vehicle or a station at the origin, or a moving vehicle at rest.
func vital(key []byte) bool {
	return string(key) == "position" || string(key) == "velocity" || string(key) == "at"
}

const (
	refused = iota
	flat    // length counts bytes
	array
	pairs
)

// header says what a first byte announces: a length, or how many bytes hold it.
type header struct{ kind, length, width uint8 }

var headers = func() (table [256]header) {
	for i := range table {
		switch b := byte(i); {
		case msgpcode.IsFixedNum(b), b == msgpcode.Nil, b == msgpcode.False, b == msgpcode.True:
			table[b] = header{kind: flat}
		case msgpcode.IsFixedString(b):
			table[b] = header{kind: flat, length: b & msgpcode.FixedStrMask}
		case msgpcode.IsFixedArray(b):
			table[b] = header{kind: array, length: b & msgpcode.FixedArrayMask}
		case msgpcode.IsFixedMap(b):
			table[b] = header{kind: pairs, length: b & msgpcode.FixedMapMask}
		}
	}
	for size := range byte(4) {
		table[msgpcode.Uint8+size] = header{kind: flat, length: 1 << size}
		table[msgpcode.Int8+size] = header{kind: flat, length: 1 << size}
	}
	for size := range byte(3) {
		table[msgpcode.Str8+size] = header{kind: flat, width: 1 << size}
		table[msgpcode.Bin8+size] = header{kind: flat, width: 1 << size}
	}
	for size := range byte(2) {
		table[msgpcode.Float+size] = header{kind: flat, length: 4 << size}
		table[msgpcode.Array16+size] = header{kind: array, width: 2 << size}
		table[msgpcode.Map16+size] = header{kind: pairs, width: 2 << size}
	}
	return table
}()
