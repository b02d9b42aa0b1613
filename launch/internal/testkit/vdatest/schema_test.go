package vdatest_test

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/takt-fleet/takt/launch/internal/edge"
	"github.com/takt-fleet/takt/launch/internal/testkit/vdatest"
	"github.com/takt-fleet/takt/messages"
)

// compileSchemas returns those of one version, by topic. They are the standard's
// own, and so are not part of the project.
func compileSchemas(t *testing.T, version string) map[string]*jsonschema.Schema {
	folder := filepath.Join("..", "..", "..", "..", "..", "shared", "vda5050", version)
	if _, err := os.Stat(folder); errors.Is(err, fs.ErrNotExist) {
		t.Skip("the schemas of VDA 5050 are not in", folder)
	}
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	schemas := map[string]*jsonschema.Schema{}
	for _, topic := range []string{"order", "instantActions", "state", "connection", "factsheet"} {
		var err error
		if schemas[topic], err = compiler.Compile(filepath.Join(folder, topic+".schema")); err != nil {
			t.Fatal(err)
		}
		if schemas[topic].Validate(map[string]any{}) == nil {
			t.Fatalf("the schema of %s takes anything", topic)
		}
	}
	return schemas
}

// Messages of 2.0 are held to the schemas of 2.1, which has mended their keys.
func TestEveryMessageFitsTheSchemas(t *testing.T) {
	schemas := map[byte]map[string]*jsonschema.Schema{'2': compileSchemas(t, "2.1.0"), '3': compileSchemas(t, "3.0")}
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

// validate holds all messages so far to the schemas of their major version. Each text must have been sent.
func (r *rig) validate(schemas map[byte]map[string]*jsonschema.Schema, texts ...string) {
	t := r.t
	for _, text := range texts {
		if r.count(`"`+text+`"`) == 0 {
			t.Errorf("no message had %s", text)
		}
	}
	for _, e := range slices.Concat(r.sent, r.told) {
		a, data := r.agvs[path.Base(path.Dir(e.ID))], e.Body.(*messages.Foreign).Data
		if a.Client == vdatest.Isaac && strings.HasSuffix(e.ID, "/instantActions") {
			data = bytes.Replace(data, []byte(`"instantActions":`), []byte(`"actions":`), 1) // which its profile changes on purpose
		}
		value, err := jsonschema.UnmarshalJSON(bytes.NewReader(data))
		if err == nil {
			err = schemas[a.Version[0]][path.Base(e.ID)].Validate(value)
		}
		if err != nil {
			t.Fatalf("%s: %v\n%s", e.ID, err, data)
		}
	}
	t.Logf("%d messages of the bridges, and %d of the vehicles", len(r.sent), len(r.told))
}
