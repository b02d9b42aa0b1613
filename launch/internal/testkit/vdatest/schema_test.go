package vdatest_test

import (
	"bytes"
	"errors"
	"flag"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/messages"
)

// The schemas are the standard's own, and so are not part of the project.
var (
	schemaFolder = filepath.Join("..", "..", "..", "..", "..", "shared", "vda5050")
	schemas20    = flag.String("schemas-2.0", filepath.Join(schemaFolder, "2.0.0"), "the folder json_schemas of the standard's tag 2.0.0")
)

var allTopics = []string{"order", "instantActions", "state", "connection", "factsheet"}

// schemaSet has a schema for each topic that is checked.
type schemaSet map[string]*jsonschema.Schema

func compileSchemas(t *testing.T, folder string, topics []string) schemaSet {
	if _, err := os.Stat(folder); errors.Is(err, fs.ErrNotExist) {
		t.Skip("the schemas of VDA 5050 are not in", folder)
	}
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	schemas := schemaSet{}
	for _, topic := range topics {
		var err error
		if schemas[topic], err = compiler.Compile(filepath.Join(folder, topic+".schema")); err != nil {
			t.Fatal(err)
		}
		if schemas[topic].Validate(map[string]any{"actions": []any{map[string]any{}}}) == nil {
			t.Fatalf("the schema of %s takes anything", topic)
		}
	}
	return schemas
}

// Messages of 2.0 are held to the schemas of 2.1 too, as those have the keys that the text of 2.0 gives.
func TestEveryMessageFitsTheSchemas(t *testing.T) {
	schemas := map[string]schemaSet{
		"2.": compileSchemas(t, filepath.Join(schemaFolder, "2.1.0"), allTopics),
		"3.": compileSchemas(t, filepath.Join(schemaFolder, "3.0"), allTopics),
	}
	t.Run("the schemas of 2.0 are there", func(t *testing.T) {
		schemas["2.0."] = compileSchemas(t, *schemas20, allTopics[:4]) // its factsheet has no usable schema
	})
	r := everyKind(t, 2, "")
	r.until(60, "a load", func() bool { return len(r.agvs["agv-3.0"].Done) > 0 })
	r.atSpeed(r.agvs["agv-3.0"])
	r.restart(edge.Coordinator, 0.1)
	r.run(15)
	r.ask(messages.Request{Action: messages.Pause})
	r.run(3)
	r.ask(messages.Request{Action: messages.Resume})
	r.finish()
	r.validate(schemas, "cancelOrder", "stateRequest", "factsheetRequest", "startPause", "stopPause", "pick", "drop", "work", "theta", "2.0.0", "2.1.0", "3.0.0")

	r = onTheLoop(t, 1, "", nil)
	r.finish()
	r.validate(schemas, "orientation", "maximumSpeed", "maxSpeed")
	endWait(t, "3.0.0", messages.ConfirmStop, "").validate(schemas, "waitForTrigger", "trigger")
	pauseOften(t).validate(schemas, "clearInstantActions")
}

// validate holds all messages so far to each set of schemas whose key begins their version. Each text must have been sent.
func (r *rig) validate(schemas map[string]schemaSet, texts ...string) {
	t := r.t
	for _, text := range texts {
		if r.count(`"`+text+`"`) == 0 {
			t.Errorf("no message had %s", text)
		}
	}
	checked := map[string]int{}
	for _, e := range slices.Concat(r.sent, r.told) {
		a, data := r.agvs[path.Base(path.Dir(e.ID))], e.Body.(*messages.Foreign).Data
		if path.Base(e.ID) == "instantActions" && a.Client != "" { // undo what the two profiles change on purpose
			data = bytes.Replace(data, []byte(`"instantActions":`), []byte(`"actions":`), 1)
			data = bytes.Replace(data, []byte(`"actionType":`), []byte(`"actionName":"","actionType":`), 1)
		}
		value, err := jsonschema.UnmarshalJSON(bytes.NewReader(data))
		for version, set := range schemas {
			if schema := set[path.Base(e.ID)]; err == nil && schema != nil && strings.HasPrefix(a.Version, version) {
				err = schema.Validate(value)
				checked[version]++
			}
		}
		if err != nil {
			t.Fatalf("%s: %v\n%s", e.ID, err, data)
		}
	}
	t.Logf("%d messages of the bridges, and %d of the vehicles; checks by version: %v", len(r.sent), len(r.told), checked)
}
