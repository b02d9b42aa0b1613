package messages

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

var errTooDeep = errors.New("it is nested too deeply")

// FromJSON translates one JSON value to msgpack, so that [Decode] can read it.
// Keys keep their order, and a number written without a point or an exponent stays whole.
func FromJSON(text []byte) ([]byte, error) {
	packed, err := packJSON(text, maxDepth)
	if err == nil {
		return packed, nil
	}
	if slip := explainJSON(text); slip != nil {
		err = fmt.Errorf("this is not JSON: %w", slip)
	}
	return nil, err
}

func packJSON(text []byte, depth int) ([]byte, error) {
	d := json.NewDecoder(bytes.NewReader(text))
	d.UseNumber()
	var packed bytes.Buffer
	if err := packValue(d, &packed, depth); err != nil {
		return nil, err
	}
	if _, err := d.Token(); err != io.EOF {
		return nil, errors.New("text follows the JSON value")
	}
	return packed.Bytes(), nil
}

func packValue(d *json.Decoder, out *bytes.Buffer, depth int) error {
	token, err := d.Token()
	if err == io.EOF {
		return io.ErrUnexpectedEOF
	}
	if err != nil {
		return err
	}
	switch token := token.(type) {
	case json.Delim:
		return packContainer(d, out, token == '{', depth)
	case json.Number:
		return packNumber(msgpack.NewEncoder(out), token)
	}
	return msgpack.NewEncoder(out).Encode(token)
}

func packContainer(d *json.Decoder, out *bytes.Buffer, isObject bool, depth int) error {
	if depth == 0 {
		return errTooDeep
	}
	var body bytes.Buffer // msgpack gives the length first
	values := 0
	for ; d.More(); values++ {
		if err := packValue(d, &body, depth-1); err != nil {
			return err
		}
	}
	if _, err := d.Token(); err != nil {
		return err
	}
	var err error
	if isObject {
		err = msgpack.NewEncoder(out).EncodeMapLen(values / 2)
	} else {
		err = msgpack.NewEncoder(out).EncodeArrayLen(values)
	}
	out.Write(body.Bytes())
	return err
}

func packNumber(e *msgpack.Encoder, number json.Number) error {
	if whole, err := number.Int64(); err == nil {
		return e.EncodeInt(whole)
	}
	if whole, err := strconv.ParseUint(number.String(), 10, 64); err == nil {
		return e.EncodeUint(whole)
	}
	x, err := number.Float64()
	if err != nil {
		return errors.New("a number is too large")
	}
	return e.EncodeFloat64(x)
}

// appendJSON is the inverse of packValue. It refuses what JSON cannot hold.
func appendJSON(out []byte, d *msgpack.Decoder, depth int) ([]byte, error) {
	code, err := d.PeekCode()
	switch {
	case err != nil:
		return nil, err
	case msgpcode.IsBin(code):
		return nil, errors.New("it holds bytes, which JSON cannot")
	case !isMap(code) && !isArray(code):
		return appendScalar(out, d)
	case depth == 0:
		return nil, errTooDeep
	}
	brackets, length := "[]", d.DecodeArrayLen
	if isMap(code) {
		brackets, length = "{}", d.DecodeMapLen
	}
	n, err := length()
	out = append(out, brackets[0])
	for i := 0; err == nil && i < n; i++ {
		if i > 0 {
			out = append(out, ',')
		}
		if isMap(code) {
			out, err = appendKey(out, d)
		}
		if err == nil {
			out, err = appendJSON(out, d, depth-1)
		}
	}
	return append(out, brackets[1]), err
}

func appendKey(out []byte, d *msgpack.Decoder) ([]byte, error) {
	if code, err := d.PeekCode(); err != nil || !msgpcode.IsString(code) {
		return nil, errors.New("a key is not text")
	}
	out, err := appendScalar(out, d)
	return append(out, ':'), err
}

func appendScalar(out []byte, d *msgpack.Decoder) ([]byte, error) {
	value, err := d.DecodeInterfaceLoose()
	if err != nil {
		return nil, err
	}
	x, isFloat := value.(float64)
	if isFloat && (math.IsNaN(x) || math.IsInf(x, 0)) {
		return nil, errors.New("a number is not finite")
	}
	if s, isText := value.(string); isText && !utf8.ValidString(s) {
		return nil, errors.New("text is not UTF-8")
	}
	var text strings.Builder
	e := json.NewEncoder(&text)
	e.SetEscapeHTML(false)
	err = e.Encode(value)
	out = append(out, strings.TrimSpace(text.String())...)
	if isFloat && !strings.ContainsAny(text.String(), ".e") {
		out = append(out, ".0"...)
	}
	return out, err
}
