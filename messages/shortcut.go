package messages

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"reflect"
	"strings"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// Every vehicle sends three messages at every tick, and the library would look up
// each of their keys and tags anew. A shortcut has done that once. It writes the
// same bytes as the library does. It reads only bytes of just that form, with the
// keys in order, and leaves all else to the library, errors included.
var (
	odometryShortcut = newShortcut(reflect.TypeFor[Odometry]())
	commandShortcut  = newShortcut(reflect.TypeFor[Command]())
	stateShortcut    = newShortcut(reflect.TypeFor[State]())
)

// shortcutFor returns a payload's shortcut, or nil.
func shortcutFor(payload any) shortcut {
	switch payload.(type) {
	case *Odometry:
		return odometryShortcut
	case *Command:
		return commandShortcut
	case *State:
		return stateShortcut
	}
	return nil
}

// shortcut lists the fields of a struct, in their order.
type shortcut []shortcutField

type shortcutField struct {
	key       []byte // encoded
	omitEmpty bool
	form      fieldForm
	inner     shortcut // of a struct, or of the one that is pointed to
}

type fieldForm int

const (
	libraryForm fieldForm = iota // the library writes and reads the value
	intForm
	floatForm
	boolForm
	stringForm
	vecForm
	featuresForm
	structForm
	pointerForm
)

var fieldForms = map[reflect.Type]fieldForm{
	reflect.TypeFor[int64]():      intForm,
	reflect.TypeFor[float64]():    floatForm,
	reflect.TypeFor[bool]():       boolForm,
	reflect.TypeFor[string]():     stringForm,
	reflect.TypeFor[Vec]():        vecForm,
	reflect.TypeFor[Features]():   featuresForm,
	reflect.TypeFor[Order]():      structForm,
	reflect.TypeFor[*Work]():      pointerForm,
	reflect.TypeFor[*WorkOrder](): pointerForm,
}

var encodedFeatures = func() (encoded [][]byte) {
	for _, name := range featureNames {
		encoded = append(encoded, encodedText(name))
	}
	return encoded
}()

func encodedText(text string) []byte {
	encoded, _ := msgpack.Marshal(text) // which cannot fail for a string
	return encoded
}

// newShortcut takes a struct whose fields are all exported, and each have a key of their own.
func newShortcut(t reflect.Type) (s shortcut) {
	for field := range t.Fields() {
		key, option, _ := strings.Cut(field.Tag.Get("json"), ",")
		f := shortcutField{key: encodedText(key), omitEmpty: option == "omitempty", form: fieldForms[field.Type]}
		switch f.form {
		case structForm:
			f.inner = newShortcut(field.Type)
		case pointerForm:
			f.inner = newShortcut(field.Type.Elem())
		}
		s = append(s, f)
	}
	return s
}

func isEmpty(v reflect.Value) bool {
	if v.Kind() == reflect.Slice {
		return v.Len() == 0
	}
	return v.IsZero()
}

// write encodes a struct.
func (s shortcut) write(e *encoder, from reflect.Value) error {
	var present uint64 // a bit for each field
	for i := range s {
		if !s[i].omitEmpty || !isEmpty(from.Field(i)) {
			present |= 1 << i
		}
	}
	err := e.EncodeMapLen(bits.OnesCount64(present))
	for ; err == nil && present != 0; present &= present - 1 {
		i := bits.TrailingZeros64(present)
		e.buffer.Write(s[i].key)
		err = s[i].write(e, from.Field(i))
	}
	return err
}

func (f *shortcutField) write(e *encoder, v reflect.Value) error {
	switch f.form {
	case intForm:
		return e.EncodeInt(v.Int())
	case floatForm:
		return e.EncodeFloat64(v.Float())
	case boolForm:
		return e.EncodeBool(v.Bool())
	case stringForm:
		return e.EncodeString(v.String())
	case vecForm:
		return v.Addr().Interface().(*Vec).EncodeMsgpack(e.Encoder)
	case featuresForm:
		known := v.Uint() & (1<<len(encodedFeatures) - 1)
		err := e.EncodeArrayLen(bits.OnesCount64(known))
		for ; known != 0; known &= known - 1 {
			e.buffer.Write(encodedFeatures[bits.TrailingZeros64(known)])
		}
		return err
	case structForm:
		return f.inner.write(e, v)
	case pointerForm:
		if !v.IsNil() {
			return f.inner.write(e, v.Elem())
		}
	}
	return e.EncodeValue(v)
}

// decode reports whether data is a struct as write encodes it. If not, into may be half filled.
func (s shortcut) decode(data []byte, into any) bool {
	r := shortcutReader{all: data, rest: data}
	return r.fields(s, reflect.ValueOf(into).Elem()) && len(r.rest) == 0
}

// shortcutReader's methods each report whether they found what they expect.
type shortcutReader struct {
	all, rest []byte
	walked    bool // all is known to be safe for the library
}

func (r *shortcutReader) fields(s shortcut, into reflect.Value) bool {
	left, ok := r.length(msgpcode.FixedMapLow, msgpcode.FixedMapMask, msgpcode.Map16)
	for i := 0; ok && left > 0 && i < len(s); i++ {
		if r.skip(s[i].key) {
			ok = r.value(&s[i], into.Field(i))
			left--
		}
	}
	return ok && left == 0
}

func (r *shortcutReader) value(f *shortcutField, into reflect.Value) bool {
	switch f.form {
	case intForm:
		n, ok := r.natural()
		into.SetInt(int64(n))
		return ok
	case floatForm:
		return r.float(into.Addr().Interface().(*float64))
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
	case structForm:
		return r.fields(f.inner, into)
	case pointerForm:
		into.Set(reflect.New(into.Type().Elem()))
		return r.fields(f.inner, into.Elem())
	}
	return r.byLibrary(into)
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

func (r *shortcutReader) byLibrary(into reflect.Value) bool {
	if r.walked = r.walked || walk(r.all) == nil; !r.walked {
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
