package messages

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// People write requests by hand. The decoders speak of type codes and parser states,
// so this file says the same in terms of what was written and what is wanted.

// explainValue says why the value of a key does not fit a Go type, and names the innermost part that does not.
func explainValue(key string, t reflect.Type, raw []byte) string {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	d := newDecoder(raw)
	fails := func(inner reflect.Type, part []byte) bool {
		return newDecoder(part).Decode(reflect.New(inner).Interface()) != nil
	}
	switch {
	case t.Kind() == reflect.Slice && isArray(raw[0]):
		n, _ := d.DecodeArrayLen()
		for i := range n {
			if part, err := d.DecodeRaw(); err == nil && fails(t.Elem(), part) {
				return explainValue(fmt.Sprintf("%s[%d]", key, i), t.Elem(), part)
			}
		}
	case t.Kind() == reflect.Struct && isMap(raw[0]):
		for n, _ := d.DecodeMapLen(); n > 0; n-- {
			name, _ := d.DecodeString()
			part, err := d.DecodeRaw()
			if inner := fieldType(t, name); err == nil && inner != nil && fails(inner, part) {
				return explainValue(key+"."+name, inner, part)
			}
		}
	}
	return fmt.Sprintf("%s must be %s, not %s", key, wanted(key[strings.LastIndex(key, ".")+1:], t), written(raw))
}

// wanted describes the values of a key.
func wanted(key string, t reflect.Type) string {
	switch kind := t.Kind(); {
	case t == reflect.TypeFor[Vec]() && (key == "at" || key == "to"):
		return "a place's id or a point such as [4, 2]"
	case t == reflect.TypeFor[Vec]():
		return "a point such as [4, 2]"
	case t == reflect.TypeFor[Moment]():
		return "seconds on the job clock or a time such as 2030-01-31T14:00:00Z"
	case kind == reflect.Float64 && (key == "work" || key == "unload" || key == "release"):
		return "a number of seconds"
	case kind == reflect.Float64:
		return "a number"
	case kind == reflect.Int64 || kind == reflect.Int:
		return "a whole number"
	case kind == reflect.Bool:
		return "true or false"
	case kind == reflect.Slice:
		return "a list in [ ]"
	case kind == reflect.String && t != reflect.TypeFor[Params]():
		return "text in quotes"
	}
	return "keys with values in { }"
}

// written shows a value as JSON, cut short if it is long.
func written(raw []byte) string {
	const most = 60 // characters
	text, err := appendJSON(nil, newDecoder(raw), maxDepth)
	switch {
	case err != nil:
		return "a value of another kind"
	case utf8.RuneCount(text) > most:
		text = fmt.Appendf(nil, "%.*s…", most, text)
	}
	if msgpcode.IsString(raw[0]) {
		return "the text " + string(text)
	}
	return string(text)
}

// jsonSlips are the usual slips in JSON, known by the text up to and with the character at which reading stops.
var jsonSlips = []struct {
	ending *regexp.Regexp
	advice string
}{
	{regexp.MustCompile(`,\s*[}\]]$`), "remove the comma before the closing bracket"},
	{regexp.MustCompile(`(['\x{201c}\x{201d}\x{201e}])$`), `write text in straight double quotes, as in "text"`},
	{regexp.MustCompile(`["}\]\d]\s+["{\[\d]$|["}\]]["{\[]$`), "a comma or a colon is missing before this"},
	{regexp.MustCompile(`[{,:\[]\s*\pL+$`), "put keys and text in double quotes; true, false and null are written in lower case"},
}

// explainJSON says where a text stops being JSON. It returns nil if it does not.
func explainJSON(text []byte) error {
	const shown = 24 // bytes before the fault
	syntax, broken := errors.AsType[*json.SyntaxError](json.Unmarshal(text, new(json.RawMessage)))
	switch {
	case !broken:
		return nil
	case len(bytes.TrimSpace(text)) == 0:
		return errors.New("it is empty")
	case strings.HasPrefix(syntax.Error(), "unexpected end"):
		return errors.New("it ends before all its brackets and quotes are closed")
	}
	end := min(int(syntax.Offset), len(text))
	for end < len(text) && !utf8.RuneStart(text[end]) {
		end++
	}
	near := text[max(end-shown, 0):end]
	advice := "this cannot stand here"
	for _, slip := range jsonSlips {
		if slip.ending.Match(near) {
			advice = slip.advice
			break
		}
	}
	excerpt := strings.Join(strings.Fields(strings.ToValidUTF8(string(near), "")), " ")
	return fmt.Errorf("on line %d, at the end of %#q: %s", 1+bytes.Count(text[:end], []byte("\n")), excerpt, advice)
}
