package messages

import (
	"bytes"
	"encoding/binary"
	"math"
	"reflect"

	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// decode reports whether data is a struct as write encodes it. If not, into may be half filled.
func (s shortcut) decode(data []byte, into any) bool {
	r := shortcutReader{all: data, rest: data}
	mayHaveTooManyElements := len(data) > maxElements
	if mayHaveTooManyElements && !r.safeForLibrary() {
		return false
	}
	return r.fields(s, reflect.ValueOf(into).Elem()) && len(r.rest) == 0
}

// shortcutReader's methods each report whether they found what they expect.
type shortcutReader struct {
	all, rest []byte
	walked    bool   // all is known to be safe for the library
	elements  uint64 // that all lists so far have claimed
}

// fields expects each key that write never leaves out.
func (r *shortcutReader) fields(s shortcut, into reflect.Value) bool {
	left, ok := r.length(msgpcode.FixedMapLow, msgpcode.FixedMapMask, msgpcode.Map16)
	for i := 0; ok && i < len(s); i++ {
		f := &s[i]
		if left > 0 && r.skip(f.key) {
			ok = r.value(&f.form, into.FieldByIndex(f.index))
			left--
		} else {
			ok = f.omitEmpty
		}
	}
	return ok && left == 0
}

func (r *shortcutReader) value(f *form, into reflect.Value) bool {
	switch f.kind {
	case intForm:
		n, ok := r.natural()
		into.SetInt(int64(n))
		return ok
	case floatForm:
		var x float64
		ok := r.float(&x)
		into.SetFloat(x)
		return ok
	case boolForm:
		into.SetBool(r.code(msgpcode.True))
		return into.Bool() || r.code(msgpcode.False)
	case stringForm:
		return r.text(into)
	case vecForm:
		v := into.Addr().Interface().(*Vec)
		return r.code(msgpcode.FixedArrayLow|3) && r.float(&v.X) && r.float(&v.Y) && r.float(&v.Z)
	case featuresForm:
		return r.features(into)
	case periodsForm:
		return r.periods(into)
	case structForm:
		return r.fields(f.fields, into)
	case pointerForm:
		into.Set(reflect.New(into.Type().Elem()))
		return !r.code(msgpcode.Nil) && r.value(f.element, into.Elem())
	case listForm:
		return r.code(msgpcode.Nil) || r.list(f.element, into)
	}
	return r.byLibrary(into)
}

// listLength takes no claim that the data is too short for, since memory is reserved by it.
func (r *shortcutReader) listLength() (int, bool) {
	n, ok := r.length(msgpcode.FixedArrayLow, msgpcode.FixedArrayMask, msgpcode.Array16)
	r.elements += n
	return int(n), ok && r.elements <= uint64(len(r.all))
}

func (r *shortcutReader) list(element *form, into reflect.Value) bool {
	n, ok := r.listLength()
	if !ok {
		return false
	}
	if n == 0 {
		into.Set(reflect.MakeSlice(into.Type(), 0, 0))
	}
	into.Grow(n)
	into.SetLen(n)
	for i := 0; ok && i < n; i++ {
		ok = r.value(element, into.Index(i))
	}
	return ok
}

func (r *shortcutReader) periods(into reflect.Value) bool {
	const usual = 4 // so many need no memory of their own
	n, ok := r.listLength()
	list := make([]Period, 0, usual)
	for ok && len(list) < n {
		var p Period
		ok = r.skip(periodStartKey) && r.float(&p.Start) && r.skip(periodFinishKey) && r.float(&p.Finish)
		list = append(list, p)
	}
	into.SetString(string(PeriodsOf(list...)))
	return ok
}

// skip passes over the given bytes, if they come next.
func (r *shortcutReader) skip(expected []byte) (found bool) {
	if found = bytes.HasPrefix(r.rest, expected); found {
		r.rest = r.rest[len(expected):]
	}
	return found
}

// code passes over the given byte, if it comes next.
func (r *shortcutReader) code(expected byte) (found bool) {
	if found = len(r.rest) > 0 && r.rest[0] == expected; found {
		r.rest = r.rest[1:]
	}
	return found
}

// unsigned reads a number of so many bytes.
func (r *shortcutReader) unsigned(width int) (n uint64, ok bool) {
	if len(r.rest) < width {
		return 0, false
	}
	for _, b := range r.rest[:width] {
		n = n<<8 | uint64(b)
	}
	r.rest = r.rest[width:]
	return n, true
}

// length reads a header that has the length in the bits of its mask, or in two bytes after the wide code.
func (r *shortcutReader) length(fixed, mask, wide byte) (uint64, bool) {
	if r.code(wide) {
		return r.unsigned(2)
	}
	header, ok := r.unsigned(1)
	return header & uint64(mask), ok && byte(header)&^mask == fixed
}

// natural reads an integer that is not negative.
func (r *shortcutReader) natural() (uint64, bool) {
	n, ok := r.unsigned(1)
	if code := byte(n); code >= msgpcode.Uint8 && code <= msgpcode.Uint64 {
		return r.unsigned(1 << (code - msgpcode.Uint8))
	}
	return n, ok && byte(n) <= msgpcode.PosFixedNumHigh
}

func (r *shortcutReader) float(into *float64) bool {
	if !r.code(msgpcode.Double) || len(r.rest) < 8 {
		return false
	}
	*into = math.Float64frombits(binary.BigEndian.Uint64(r.rest))
	r.rest = r.rest[8:]
	return true
}

func (r *shortcutReader) text(into reflect.Value) bool {
	var n uint64
	var ok bool
	if r.code(msgpcode.Str8) {
		n, ok = r.unsigned(1)
	} else {
		n, ok = r.length(msgpcode.FixedStrLow, msgpcode.FixedStrMask, msgpcode.Str16)
	}
	if !ok || n > uint64(len(r.rest)) {
		return false
	}
	into.SetString(string(r.rest[:n]))
	r.rest = r.rest[n:]
	return true
}

func (r *shortcutReader) features(into reflect.Value) bool {
	left, ok := r.length(msgpcode.FixedArrayLow, msgpcode.FixedArrayMask, msgpcode.Array16)
	var features uint64
	for bit := 0; left > 0 && bit < len(encodedFeatures); bit++ {
		if r.skip(encodedFeatures[bit]) {
			features |= 1 << bit
			left--
		}
	}
	into.SetUint(features)
	return ok && left == 0
}

func (r *shortcutReader) safeForLibrary() bool {
	r.walked = r.walked || walk(r.all) == nil
	return r.walked
}

func (r *shortcutReader) byLibrary(into reflect.Value) bool {
	if !r.safeForLibrary() {
		return false
	}
	d := decoders.Get().(*decoder)
	d.reader.Reset(r.rest)
	if d.DecodeValue(into) != nil {
		return false
	}
	r.rest = r.rest[len(r.rest)-d.reader.Len():]
	decoders.Put(d)
	return true
}
