package listing

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestNoCellOfACSVIsAFormula(t *testing.T) {
	var out strings.Builder
	page := []json.RawMessage{[]byte(`{"id": "=1+1", "n": -2}`), []byte(`{"id": " @a;+b,c-d"}`)}
	if err := CSV(&out, []string{"id", "n"})(page); err != nil || out.String() != "id,n\n'=1+1,-2\n\" '@a;'+b,c-d\",\n" {
		t.Errorf("%v: %q", err, out.String())
	}
}

func TestTextHoldsNoControlCharacters(t *testing.T) {
	var out strings.Builder
	err := Text(&out, []string{"id"})([]json.RawMessage{[]byte(`{"id": "a\u001b[2J\nb"}`)})
	if text := out.String(); err != nil || strings.Contains(text, "\x1b") || strings.Count(text, "\n") != 2 {
		t.Errorf("%v: %q", err, text)
	}
}
