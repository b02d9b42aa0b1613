package messages

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// maxUnknownKeys is more different keys than an answer has room for.
const maxUnknownKeys = 200

// EncodeMsgpack leaves out the points that the planner is to look up.
func (m Request) EncodeMsgpack(e *msgpack.Encoder) error {
	type plain Request
	m.Tasks = slices.Clone(m.Tasks)
	for i := range m.Tasks {
		m.Tasks[i] = m.Tasks[i].withoutUnknownPoints()
	}
	return e.Encode(plain(m))
}

// DecodeMsgpack also fills in Unknown.
func (m *Request) DecodeMsgpack(d *msgpack.Decoder) error {
	raw, err := d.DecodeRaw()
	if err != nil {
		return err
	}
	m.unreadable, err = decodeKeys[Request](newDecoder(raw), func(key string, value *msgpack.Decoder) error {
		return decodeField(value, m, requestKeys, key)
	})
	if err != nil {
		return err
	}
	finder := keyFinder{decoder: msgpack.NewDecoder(bytes.NewReader(raw))}
	err = finder.value(reflect.TypeFor[Request](), "")
	m.Unknown = finder.unknown
	return err
}

// keyFinder reads a payload beside its Go type, and gathers the keys that the type lacks.
type keyFinder struct {
	decoder *msgpack.Decoder
	unknown []string
}

func (f *keyFinder) value(t reflect.Type, prefix string) error {
	code, err := f.decoder.PeekCode()
	if err != nil {
		return err
	}
	switch {
	case t.Kind() == reflect.Pointer:
		return f.value(t.Elem(), prefix)
	case t.Kind() == reflect.Struct && isMap(code):
		return f.fields(t, prefix)
	case t.Kind() == reflect.Slice && isArray(code):
		n, err := f.decoder.DecodeArrayLen()
		for ; err == nil && n > 0; n-- {
			err = f.value(t.Elem(), prefix)
		}
		return err
	}
	return f.decoder.Skip()
}

func isMap(code byte) bool {
	return msgpcode.IsFixedMap(code) || code == msgpcode.Map16 || code == msgpcode.Map32
}

func isArray(code byte) bool {
	return msgpcode.IsFixedArray(code) || code == msgpcode.Array16 || code == msgpcode.Array32
}

func (f *keyFinder) fields(t reflect.Type, prefix string) error {
	n, err := f.decoder.DecodeMapLen()
	for ; err == nil && n > 0; n-- {
		var key string
		if key, err = f.decoder.DecodeString(); err != nil {
			break
		}
		if field := fieldType(t, key); field != nil {
			err = f.value(field, prefix+key+".")
			continue
		}
		path := prefix + strings.ToValidUTF8(fmt.Sprintf("%.80s", key), "?")
		if len(f.unknown) < maxUnknownKeys && !slices.Contains(f.unknown, path) {
			f.unknown = append(f.unknown, path)
		}
		err = f.decoder.Skip()
	}
	return err
}

// fieldType returns the type of a struct's field with the given key, or nil.
func fieldType(t reflect.Type, key string) reflect.Type {
	for field := range t.Fields() {
		name, option, _ := strings.Cut(field.Tag.Get("json"), ",")
		if option == "inline" {
			if inner := fieldType(field.Type, key); inner != nil {
				return inner
			}
		} else if name == key && name != "-" && field.IsExported() {
			return field.Type
		}
	}
	return nil
}

// IDs is a list of vehicles, groups or tasks. On the wire, one id may stand for a list of one.
type IDs []string

// DecodeMsgpack reads whatever is not text as an empty id. The request is then
// refused with a reason, where an error here would leave it without an answer.
func (ids *IDs) DecodeMsgpack(d *msgpack.Decoder) error {
	code, err := d.PeekCode()
	n := 1
	if err == nil && isArray(code) {
		n, err = d.DecodeArrayLen()
	}
	for *ids = (IDs{}); err == nil && n > 0; n-- {
		id := ""
		if code, err = d.PeekCode(); err == nil && msgpcode.IsString(code) {
			id, err = d.DecodeString()
		} else if err == nil {
			err = d.Skip()
		}
		*ids = append(*ids, id)
	}
	return err
}
