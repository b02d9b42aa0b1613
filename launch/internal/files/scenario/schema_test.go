package scenario

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"maps"
	"os"
	"slices"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/takt-fleet/takt/launch/scenarios"
)

const schemaPath = "../../../../docs/scenario.schema.json"

// mapping is what the schema says of one kind of mapping.
type mapping struct {
	Required   []string
	Properties map[string]struct {
		Minimum, Maximum *float64
		Default          any
	}
	Defs map[string]mapping `json:"$defs"`
}

func schemaMappings(t *testing.T) map[string]mapping {
	text, err := os.ReadFile(schemaPath)
	var top mapping
	if err != nil || json.Unmarshal(text, &top) != nil {
		t.Fatal("the schema cannot be read", err)
	}
	top.Defs["scenario"] = top
	return top.Defs
}

func TestSchemaAndManualHaveTheLoadersKeys(t *testing.T) {
	mappings := schemaMappings(t)
	manual, err := os.ReadFile("../../../../docs/scenario.md")
	if err != nil {
		t.Fatal(err)
	}
	for kind, known := range keys {
		if got := slices.Sorted(maps.Keys(mappings[kind].Properties)); !slices.Equal(got, slices.Sorted(slices.Values(known))) {
			t.Errorf("%s: the schema has %v, the loader %v", kind, got, known)
		}
		for _, key := range known {
			if !bytes.Contains(manual, []byte(key+"`")) {
				t.Errorf("the manual does not describe %s's %s", kind, key)
			}
		}
	}
	example := bytes.Split(bytes.SplitN(manual, []byte("```yaml\n"), 2)[1], []byte("```"))[0]
	if _, err := Parse("manual.yaml", example); err != nil {
		t.Errorf("the manual's example: %v", err)
	}
}

func TestSchemaAcceptsWhatLoads(t *testing.T) {
	schema, err := jsonschema.NewCompiler().Compile(schemaPath)
	if err != nil {
		t.Fatal(err)
	}
	texts := [][]byte{[]byte(everything), []byte(flows), []byte(asJSON(t, mustParse(t, flows))), []byte(asJSON(t, mustParse(t, everything))), []byte(orders), []byte(layout), []byte(asJSON(t, mustParse(t, layout))), []byte(asJSON(t, mustParse(t, orders)))}
	texts = append(texts, []byte(twoLevels), []byte(asJSON(t, mustParse(t, twoLevels))))
	for _, name := range scenarios.Names() {
		text, _ := fs.ReadFile(scenarios.Files, name+".yaml")
		texts = append(texts, text)
	}
	for _, text := range texts {
		var tree any
		if err := yaml.Unmarshal(text, &tree); err != nil {
			t.Fatal(err)
		}
		if err := schema.Validate(tree); err != nil {
			t.Errorf("%.60q: %v", text, err)
		}
	}
}

// The loader must refuse what the schema does: each required key left out, and
// each number just past its bounds. And a default, written out, changes nothing.
func TestLoaderKeepsTheSchemasRules(t *testing.T) {
	plain := `{site: {size: [20, 20], speed_mask: {file: ` + writeMask(t, "0, 0, 0", "255 128") + `},
 lanes: [{from: p, to: q}], zones: [{id: z, box: [[1, 9], [2, 12]]}], doors: [{id: d, line: [[17, 1], [17, 3]]}],
 obstacles: [{circle: [15, 15], radius: 1}], places: [{id: p, at: [9, 9]}, {id: q, at: [9, 12]}]},
 vehicles: [{id: a, bay: [2, 2], radius: 0.3, max_speed: 1, max_accel: 1, battery: {range: 900, charge_time: 60}}], tasks: [{id: t, at: [5, 5]}, {id: u, stops: [{at: [5, 9]}]}],
 flows: [{id: f, from: p, to: q, per_hour: 5, peaks: [{at: 1, for: 1, per_hour: 9}]}],
 simulation: {network: {}, events: [{at: 1, stall: a, for: 1}]}}`
	type tree = map[string]any
	changed := func(kind string, change func(tree)) (*Scenario, error) {
		if kind == "level" || kind == "lift" {
			return changedBuilding(t, kind, change)
		}
		var top tree
		if err := yaml.Unmarshal([]byte(plain), &top); err != nil {
			t.Fatal(err)
		}
		first := func(list any) tree { return list.([]any)[0].(tree) }
		site, simulation := top["site"].(tree), top["simulation"].(tree)
		change(map[string]tree{
			"scenario": top, "site": site, "obstacle": first(site["obstacles"]), "vehicle": first(top["vehicles"]), "task": first(top["tasks"]),
			"simulation": simulation, "network": simulation["network"].(tree), "event": first(simulation["events"]),
			"lane": first(site["lanes"]), "zone": first(site["zones"]), "door": first(site["doors"]), "speed_mask": site["speed_mask"].(tree),
			"flow": first(top["flows"]), "peak": first(first(top["flows"])["peaks"]),
			"place": first(site["places"]), "stop": first(top["tasks"].([]any)[1].(tree)["stops"]),
			"battery": first(top["vehicles"])["battery"].(tree),
		}[kind])
		text, _ := json.Marshal(top)
		return Parse("f.json", text)
	}
	mappings := schemaMappings(t)
	for kind := range keys {
		unchanged, err := changed(kind, func(tree) {})
		if err != nil {
			t.Fatal(err)
		}
		want := asJSON(t, unchanged)
		for _, key := range mappings[kind].Required {
			if _, err := changed(kind, func(m tree) { delete(m, key) }); err == nil {
				t.Errorf("%s loads without %s", kind, key)
			}
		}
		for key, rule := range mappings[kind].Properties {
			for step, bound := range map[float64]*float64{-1e-5: rule.Minimum, 1e-5: rule.Maximum} {
				if bound == nil {
					continue
				}
				if _, err := changed(kind, func(m tree) { m[key] = *bound + step }); err == nil {
					t.Errorf("%s loads with %s %v", kind, key, *bound+step)
				}
			}
			// A cell needs a map.
			if rule.Default != nil && key != "cell" {
				if s, err := changed(kind, func(m tree) { m[key] = rule.Default }); err != nil || asJSON(t, s) != want {
					t.Errorf("%s's %s does not default to %v (%v)", kind, key, rule.Default, err)
				}
			}
		}
	}
}
