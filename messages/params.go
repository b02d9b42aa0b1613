package messages

import (
	"errors"
	"fmt"

	"github.com/vmihailenco/msgpack/v5"
)

// The limits of Params.
const (
	MaxParamsBytes = 4096 // as JSON
	MaxParamsDepth = 8    // of maps and lists within each other
)

// Params is what a user has to tell a drive: the text of a JSON object, or empty.
// On the wire it is a map, with its keys in the order that they were given.
type Params string

// Check says why the params cannot be sent, if they cannot.
func (p Params) Check() error {
	_, err := p.pack()
	return err
}

func (p Params) pack() ([]byte, error) {
	if p == "" {
		return nil, nil
	}
	if len(p) > MaxParamsBytes {
		return nil, fmt.Errorf("it is longer than %d bytes as JSON", MaxParamsBytes)
	}
	packed, err := packJSON([]byte(p), MaxParamsDepth)
	if err != nil {
		return nil, err
	}
	if !isMap(packed[0]) {
		return nil, errors.New("it is not a map")
	}
	return packed, walk(packed) // every reader does this to the whole message
}

// EncodeMsgpack writes the map. Params that do not pass Check are written as
// text, which every reader refuses.
func (p Params) EncodeMsgpack(e *msgpack.Encoder) error {
	packed, err := p.pack()
	switch {
	case err != nil:
		return e.EncodeString(string(p))
	case packed == nil:
		return e.EncodeNil()
	}
	return e.Encode(msgpack.RawMessage(packed))
}

// DecodeMsgpack reads a map.
func (p *Params) DecodeMsgpack(d *msgpack.Decoder) error {
	text, err := appendJSON(nil, d, MaxParamsDepth)
	if err != nil || string(text) == "null" {
		return err
	}
	*p = Params(text)
	return p.Check()
}

// MarshalJSON writes the object.
func (p Params) MarshalJSON() ([]byte, error) {
	if p == "" {
		return []byte("null"), nil
	}
	return []byte(p), nil
}

// UnmarshalJSON reads an object.
func (p *Params) UnmarshalJSON(text []byte) error { return unmarshalJSON(text, p) }

func (c *checker) params(field string, p Params) {
	if err := p.Check(); err != nil {
		c.require(false, field, "cannot be used: "+err.Error())
	}
}
