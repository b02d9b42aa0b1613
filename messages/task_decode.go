package messages

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// A task is written by people, as in a scenario, so some of its keys take more than
// one form. A value that cannot be read is noted and not returned as an error: the
// request is then refused with a reason, where an error would leave it without an answer.

var errNoTime = errors.New("it is neither seconds on the job clock nor a time such as 2030-01-31T14:00:00Z")

var requestKeys, taskKeys, stopKeys = keysOf[Request](), keysOf[Task](), keysOf[TaskStop]()

// keysOf maps the keys of a struct to the indices of its fields.
func keysOf[T any]() map[string]int {
	keys := map[string]int{}
	for field := range reflect.TypeFor[T]().Fields() {
		if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "" && key != "-" {
			keys[key] = field.Index[0]
		}
	}
	return keys
}

// DecodeMsgpack reads a task. One with no station is not taken for one at the origin.
func (m *Task) DecodeMsgpack(d *msgpack.Decoder) (err error) {
	m.At = missing
	m.unreadable, err = decodeKeys[Task](d, func(key string, value *msgpack.Decoder) error {
		code, _ := value.PeekCode()
		switch isText := msgpcode.IsString(code); {
		case key == "at" && isText:
			return value.Decode(&m.Place)
		case key == "to" && isText:
			m.To = new(missing)
			return value.Decode(&m.ToPlace)
		case key == "release" && isText:
			return value.Decode(&m.ReleaseAt)
		case key == "work" && isMap(code):
			return m.decodeWorkByVehicle(value)
		}
		return decodeField(value, m, taskKeys, key)
	})
	if m.Place != "" || len(m.Stops) > 0 {
		m.At.clearIfMissing()
	}
	if m.ToPlace != "" && m.To != nil {
		m.To.clearIfMissing()
	}
	return err
}

// UnmarshalJSON reads all the forms that DecodeMsgpack does.
func (m *Task) UnmarshalJSON(text []byte) error { return unmarshalJSON(text, m) }

func (m *Task) decodeWorkByVehicle(d *msgpack.Decoder) error {
	n, err := d.DecodeMapLen()
	if err == nil && n == 0 {
		return errors.New("it names no vehicle")
	}
	for ; err == nil && n > 0; n-- {
		var w WorkFor
		err = d.DecodeMulti(&w.Vehicle, &w.Work)
		m.By = append(m.By, w)
	}
	return err
}

// DecodeMsgpack reads a stop, whose station may be a place's id.
func (m *TaskStop) DecodeMsgpack(d *msgpack.Decoder) (err error) {
	m.At = missing
	m.unreadable, err = decodeKeys[TaskStop](d, func(key string, value *msgpack.Decoder) error {
		if key == "at" && nextIsText(value) {
			return value.Decode(&m.Place)
		}
		return decodeField(value, m, stopKeys, key)
	})
	if m.Place != "" {
		m.At.clearIfMissing()
	}
	return err
}

// UnmarshalJSON reads all the forms that DecodeMsgpack does.
func (m *TaskStop) UnmarshalJSON(text []byte) error { return unmarshalJSON(text, m) }

func (v *Vec) clearIfMissing() {
	if math.IsNaN(v.X) {
		*v = Vec{}
	}
}

// decodeKeys hands each value of a map that stands for a T to read, and describes the first that read refuses.
func decodeKeys[T any](d *msgpack.Decoder, read func(key string, value *msgpack.Decoder) error) (unreadable string, err error) {
	n, err := d.DecodeMapLen()
	if err != nil {
		return "", err
	}
	value := newDecoder(nil)
	for range n {
		key, err := d.DecodeString()
		if err != nil {
			return "", err
		}
		raw, err := d.DecodeRaw()
		if err != nil {
			return "", err
		}
		value.ResetReader(bytes.NewReader(raw))
		err = read(key, value)
		switch {
		case err == nil || unreadable != "":
		case errors.Is(err, errAxes) || strings.HasPrefix(err.Error(), "msgpack:"):
			unreadable = explainValue(key, fieldType(reflect.TypeFor[T](), key), raw)
		default:
			unreadable = fmt.Sprintf("%s cannot be read: %v", key, err)
		}
	}
	return unreadable, nil
}

// decodeField reads a value into the struct's field with that key, if there is one.
func decodeField(value *msgpack.Decoder, into any, keys map[string]int, key string) error {
	index, known := keys[key]
	if !known {
		return nil
	}
	return value.DecodeValue(reflect.ValueOf(into).Elem().Field(index))
}

func newDecoder(data []byte) *msgpack.Decoder {
	d := msgpack.NewDecoder(bytes.NewReader(data))
	d.SetCustomStructTag("json")
	return d
}

func nextIsText(d *msgpack.Decoder) bool {
	code, err := d.PeekCode()
	return err == nil && msgpcode.IsString(code)
}

// unmarshalJSON reads JSON by way of msgpack, so that the two cannot differ.
func unmarshalJSON(text []byte, into msgpack.CustomDecoder) error {
	packed, err := FromJSON(text)
	if err != nil || packed[0] == msgpcode.Nil {
		return err
	}
	return into.DecodeMsgpack(newDecoder(packed))
}
