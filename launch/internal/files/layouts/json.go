package layouts

import (
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

// parseJSON returns the top of a JSON text. The reader of scenarios serves here too:
// it knows each value's line, has limits, and reads a number that is written as text.
func (l *layout) parseJSON(text string) yamlfile.Value {
	return yamlfile.Parse(l.whole.File, text, &l.problems)
}

// fields opens an object, which messages call owner. Each key that holds
// something and is not among the known ones is noted as having no counterpart.
func (l *layout) fields(v yamlfile.Value, owner string, known ...string) yamlfile.Fields {
	if !v.Given() {
		v.Errorf("%s is missing or empty", owner)
	}
	f := v.Named(owner).AnyFields()
	for _, e := range f.Entries() {
		empty := !e.Value.Given() || (e.Value.IsList() && len(list(e.Value)) == 0)
		if !empty && !slices.Contains(known, e.Key) {
			l.omitKey(e.Key, owner)
		}
	}
	return f
}

func list(v yamlfile.Value) []yamlfile.Value {
	items, _ := v.List()
	return items
}

func text(v yamlfile.Value) string {
	s, _ := v.Text()
	return s
}

// optionalNumber also knows the words that exporters write for no number.
func optionalNumber(v yamlfile.Value) (float64, bool) {
	if v.IsText() && slices.Contains([]string{"", "None", "null", "NaN"}, text(v)) {
		return 0, false
	}
	return v.Number()
}

// position reads the keys x and y.
func position(f yamlfile.Fields) (p geom.Vec) {
	p.X, _ = f.Need("x").Number()
	p.Y, _ = f.Need("y").Number()
	return p
}
