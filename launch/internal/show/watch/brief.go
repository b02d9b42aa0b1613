package watch

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// The most that the text shows of a list and of a string.
const shownItems, shownRunes = 4, 120

// brief writes a JSON object, which must be sound, as key=value pairs in their order.
func brief(object []byte) string {
	d := json.NewDecoder(bytes.NewReader(object))
	d.UseNumber()
	text := value(d)
	return text[1 : len(text)-1]
}

func value(d *json.Decoder) string {
	token, _ := d.Token()
	switch t := token.(type) {
	case json.Delim:
		var parts []string
		for d.More() {
			part := value(d)
			if t == '{' {
				part += "=" + value(d)
			}
			parts = append(parts, part)
		}
		_, _ = d.Token()
		if t == '{' {
			return "{" + strings.Join(parts, " ") + "}"
		}
		if more := len(parts) - shownItems; more > 0 {
			parts = append(parts[:shownItems], fmt.Sprintf("and %d more", more))
		}
		return "[" + strings.Join(parts, " ") + "]"
	case json.Number:
		if x, _ := t.Float64(); strings.ContainsAny(t.String(), ".e") {
			return strconv.FormatFloat(math.Round(x*1000)/1000+0, 'f', -1, 64)
		}
	case string:
		if runes := []rune(t); len(runes) > shownRunes {
			t = string(runes[:shownRunes]) + "…"
		}
		if t == "" || strings.ContainsFunc(t, func(r rune) bool { return !unicode.IsPrint(r) || strings.ContainsRune(` "=[]{}`, r) }) {
			return strconv.Quote(t)
		}
		return t
	case nil:
		return "[]" // only an empty list is ever null
	}
	return fmt.Sprint(token)
}
