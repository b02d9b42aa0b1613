package messages

import (
	"bytes"
	"fmt"
	"reflect"
	"sync"

	"github.com/vmihailenco/msgpack/v5"
)

// Payload is a pointer to one of this package's message types. The msgpack
// keys are those of its json tags.
type Payload interface {
	check(c *checker)
}

type encoder struct {
	*msgpack.Encoder
	buffer bytes.Buffer
}

var encoders = sync.Pool{New: func() any {
	e := new(encoder)
	e.Encoder = msgpack.NewEncoder(&e.buffer)
	e.SetCustomStructTag("json")
	e.UseCompactInts(true)
	return e
}}

func (e *encoder) encode(value any) error {
	if s, v := shortcutFor(value), reflect.ValueOf(value); s != nil && !v.IsNil() {
		return s.write(e, v.Elem())
	}
	return e.Encode(value)
}

type decoder struct {
	*msgpack.Decoder
	reader bytes.Reader
}

var decoders = sync.Pool{New: func() any {
	d := new(decoder)
	d.Decoder = msgpack.NewDecoder(&d.reader)
	d.SetCustomStructTag("json")
	return d
}}

// Encode returns a payload's bytes; for nil, none.
func Encode(p Payload) []byte {
	if p == nil {
		return nil
	}
	return Marshal(p)
}

// Decode reads a payload of the given topic. Whatever the bytes are, it uses
// bounded memory, and what it returns has finite numbers within their ranges.
func Decode(topic *Topic, data []byte) (Payload, error) {
	if len(data) > topic.MaxBytes {
		return nil, fmt.Errorf("%s message: %d bytes is above the limit of %d", topic.Name, len(data), topic.MaxBytes)
	}
	p, err := decode(topic, data)
	if err == nil {
		err = Validate(p)
	}
	if err != nil {
		return nil, fmt.Errorf("%s message: %w", topic.Name, err)
	}
	return p, nil
}

func decode(topic *Topic, data []byte) (Payload, error) {
	p := topic.empty()
	if s := shortcutFor(p); s != nil {
		if s.decode(data, p) {
			return p, nil
		}
		p = topic.empty()
	}
	return p, unmarshalPayload(topic, data, p)
}

// Validate reports the first field of a payload that is out of range.
func Validate(p Payload) error {
	var c checker
	p.check(&c)
	return c.err
}

// Marshal encodes a struct as a payload is encoded; nodes use it for their
// records. It panics on a type that msgpack cannot hold.
func Marshal(value any) []byte {
	e := encoders.Get().(*encoder)
	e.buffer.Reset()
	if err := e.encode(value); err != nil {
		panic(err)
	}
	data := bytes.Clone(e.buffer.Bytes())
	encoders.Put(e)
	return data
}

// Unmarshal is the inverse of Marshal. into must point to a fresh struct.
func Unmarshal(data []byte, into any) error {
	if err := walk(data); err != nil {
		return err
	}
	d := decoders.Get().(*decoder)
	d.reader.Reset(data)
	if err := d.Decode(into); err != nil {
		return err // a decoder that failed may hold half a value: it is not reused
	}
	decoders.Put(d)
	return nil
}
