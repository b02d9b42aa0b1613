package messages

import (
	"encoding/binary"
	"math"
	"math/bits"
	"reflect"
	"strings"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// Every vehicle sends three messages at every tick, and the edge some long lists every second.
// The library would look up each of their keys and tags anew. A shortcut has done that once.
// It writes the same bytes as the library does. It reads only bytes of just that form, with
// the keys in order, and leaves all else to the library, errors included.
var (
	odometryShortcut = newShortcut(reflect.TypeFor[Odometry]())
	commandShortcut  = newShortcut(reflect.TypeFor[Command]())
	stateShortcut    = newShortcut(reflect.TypeFor[State]())
	routeShortcut    = newShortcut(reflect.TypeFor[Route]())
	regionShortcut   = newShortcut(reflect.TypeFor[Region]())
	trafficShortcut  = newShortcut(reflect.TypeFor[Traffic]())
	jobShortcut      = newShortcut(reflect.TypeFor[Job]())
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
	case *Route:
		return routeShortcut
	case *Region:
		return regionShortcut
	case *Traffic:
		return trafficShortcut
	case *Job:
		return jobShortcut
	}
	return nil
}

// shortcut lists the fields of a struct, in their order.
type shortcut []shortcutField

type shortcutField struct {
	key       []byte // encoded
	index     []int  // in the struct; longer than one for a field of an embedded struct
	omitEmpty bool
	form
}

// form is how the values of one type are written and read.
type form struct {
	kind    formKind
	fields  shortcut // of a struct
	element *form    // of a list or a pointer
}

type formKind int

const (
	libraryForm formKind = iota // the library writes and reads the value
	intForm
	floatForm
	boolForm
	stringForm
	vecForm
	featuresForm
	periodsForm
	structForm
	pointerForm
	listForm
)

var formKinds = map[reflect.Type]formKind{
	reflect.TypeFor[int64]():    intForm,
	reflect.TypeFor[float64]():  floatForm,
	reflect.TypeFor[bool]():     boolForm,
	reflect.TypeFor[string]():   stringForm,
	reflect.TypeFor[Vec]():      vecForm,
	reflect.TypeFor[Features](): featuresForm,
	reflect.TypeFor[Periods]():  periodsForm,
}

// A period's map is these two keys, each followed by a number.
var (
	periodStartKey  = append([]byte{msgpcode.FixedMapLow | 2}, encodedText("start")...)
	periodFinishKey = encodedText("finish")
)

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

// newShortcut takes a struct whose exported fields each have a key of their own, or are embedded structs.
func newShortcut(t reflect.Type) (s shortcut) {
	for _, field := range reflect.VisibleFields(t) {
		key, option, _ := strings.Cut(field.Tag.Get("json"), ",")
		if field.IsExported() && !field.Anonymous && key != "-" {
			s = append(s, shortcutField{encodedText(key), field.Index, option == "omitempty", formOf(field.Type)})
		}
	}
	return s
}

func formOf(t reflect.Type) form {
	if kind, listed := formKinds[t]; listed {
		return form{kind: kind}
	}
	// A BatteryState decodes itself only to notice a missing level, which no shortcut reads past.
	decodesItself := reflect.PointerTo(t).Implements(reflect.TypeFor[msgpack.CustomDecoder]()) && t != reflect.TypeFor[BatteryState]()
	switch {
	case decodesItself:
	case t.Kind() == reflect.Struct:
		return form{kind: structForm, fields: newShortcut(t)}
	case t.Kind() == reflect.Pointer:
		return form{kind: pointerForm, element: new(formOf(t.Elem()))}
	case t.Kind() == reflect.Slice && t.Elem().Kind() != reflect.Uint8:
		return form{kind: listForm, element: new(formOf(t.Elem()))}
	}
	return form{kind: libraryForm}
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
		if !s[i].omitEmpty || !isEmpty(from.FieldByIndex(s[i].index)) {
			present |= 1 << i
		}
	}
	err := e.EncodeMapLen(bits.OnesCount64(present))
	for ; err == nil && present != 0; present &= present - 1 {
		f := &s[bits.TrailingZeros64(present)]
		e.buffer.Write(f.key)
		err = f.write(e, from.FieldByIndex(f.index))
	}
	return err
}

func (f *form) write(e *encoder, v reflect.Value) error {
	switch f.kind {
	case intForm:
		return e.EncodeInt(v.Int())
	case floatForm:
		e.writeFloats(v.Float())
		return nil
	case boolForm:
		return e.EncodeBool(v.Bool())
	case stringForm:
		return e.EncodeString(v.String())
	case vecForm:
		e.buffer.WriteByte(msgpcode.FixedArrayLow | 3)
		e.writeFloats(v.Field(0).Float(), v.Field(1).Float(), v.Field(2).Float())
		return nil
	case featuresForm:
		known := v.Uint() & (1<<len(encodedFeatures) - 1)
		err := e.EncodeArrayLen(bits.OnesCount64(known))
		for ; known != 0; known &= known - 1 {
			e.buffer.Write(encodedFeatures[bits.TrailingZeros64(known)])
		}
		return err
	case periodsForm:
		return e.writePeriods(Periods(v.String()))
	case structForm:
		return f.fields.write(e, v)
	case pointerForm, listForm:
		if v.IsNil() {
			return e.EncodeNil()
		}
		if f.kind == pointerForm {
			return f.element.write(e, v.Elem())
		}
		err := e.EncodeArrayLen(v.Len())
		for i := 0; err == nil && i < v.Len(); i++ {
			err = f.element.write(e, v.Index(i))
		}
		return err
	}
	return e.EncodeValue(v)
}

func (e *encoder) writeFloats(numbers ...float64) {
	data := e.buffer.AvailableBuffer()
	for _, x := range numbers {
		data = binary.BigEndian.AppendUint64(append(data, msgpcode.Double), math.Float64bits(x))
	}
	e.buffer.Write(data)
}

func (e *encoder) writePeriods(p Periods) error {
	err := e.EncodeArrayLen(p.count())
	for i := range p.count() {
		period := p.at(i)
		e.buffer.Write(periodStartKey)
		e.writeFloats(period.Start)
		e.buffer.Write(periodFinishKey)
		e.writeFloats(period.Finish)
	}
	return err
}
