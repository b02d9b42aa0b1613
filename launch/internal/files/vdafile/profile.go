// Package vdafile reads the files of the VDA 5050 bridge: profiles, which say
// where a vehicle's software departs from the standard, and lists of vehicles.
package vdafile

import (
	"embed"
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
	"github.com/takt-fleet/takt/nodes/vda5050"
)

// formatVersion is that of both kinds of file.
const formatVersion = 1

//go:embed profiles/*.yaml
var builtIn embed.FS

// ProfileNames lists the built-in profiles.
func ProfileNames() (names []string) {
	files, _ := builtIn.ReadDir("profiles") // it is embedded, so it cannot fail
	for _, file := range files {
		names = append(names, strings.TrimSuffix(file.Name(), ".yaml"))
	}
	return names
}

// BuiltInProfile returns the text of a built-in profile, or false if there is none of that name.
func BuiltInProfile(name string) (string, bool) {
	text, err := builtIn.ReadFile("profiles/" + name + ".yaml")
	return string(text), err == nil
}

// LoadProfile reads a built-in profile, or else a file.
func LoadProfile(nameOrPath string) (vda5050.Profile, error) {
	if text, isBuiltIn := BuiltInProfile(nameOrPath); isBuiltIn {
		return parseProfile(nameOrPath, text)
	}
	var problems problem.List
	whole := problem.Place{File: nameOrPath}
	if _, err := os.Stat(nameOrPath); errors.Is(err, fs.ErrNotExist) {
		problems.Errorf(whole, "no such file or built-in profile; %s", problem.Suggest(nameOrPath, ProfileNames()))
		return vda5050.Profile{}, problems.Err()
	}
	text, err := textfile.Read(nameOrPath, &problems)
	if err != nil {
		return vda5050.Profile{}, err
	}
	return parseProfile(nameOrPath, text)
}

// parseProfile reads the text of a profile; name is for messages.
func parseProfile(name, text string) (vda5050.Profile, error) {
	var problems problem.List
	top := yamlfile.Parse(name, text, &problems)
	if !hasOurVersion(top) {
		return vda5050.Profile{}, problems.Err()
	}
	f, _ := top.Fields("version", "protocol", "topic_prefix", "horizon", "updates", "cancel", "factsheet", "reports_paused",
		"reruns_copies", "text_parameters", "state_request", "rest", "omit", "require", "rename", "limits")
	p := vda5050.Profile{
		NoHorizon:      isOff(f.Get("horizon")),
		NoUpdates:      isOff(f.Get("updates")),
		NoCancel:       isOff(f.Get("cancel")),
		NoFactsheet:    isOff(f.Get("factsheet")),
		NoPausedKey:    isOff(f.Get("reports_paused")),
		RerunsCopies:   f.Get("reruns_copies").Bool(),
		TextParameters: f.Get("text_parameters").Bool(),
		Omit:           fieldList(f.Get("omit")),
		Require:        fieldList(f.Get("require")),
		Rename:         newKeys(f.Get("rename")),
		Limits:         limits(f.Get("limits")),
	}
	p.Version, _ = f.Get("protocol").Text()
	p.Prefix, _ = f.Get("topic_prefix").Text()
	p.StateRequest, _ = f.Get("state_request").Text()
	p.Rest, _ = f.Get("rest").Seconds()

	// Each part is checked alone, so that a mistake is reported at its own line.
	check(f.Get("protocol"), vda5050.Profile{Version: p.Version})
	check(f.Get("topic_prefix"), vda5050.Profile{Prefix: p.Prefix})
	check(f.Get("rest"), vda5050.Profile{Rest: p.Rest})
	check(f.Get("require"), vda5050.Profile{Omit: p.Omit, Require: p.Require})
	check(f.Get("rename"), vda5050.Profile{Rename: p.Rename})
	check(f.Get("limits"), vda5050.Profile{Limits: p.Limits})
	return p, problems.Err()
}

// hasOurVersion reports a file that is of another version, whose keys are then not worth checking.
func hasOurVersion(top yamlfile.Value) bool {
	if _, isMapping := top.Entries(); !isMapping {
		return false
	}
	given := top.Peek("version")
	if !given.Given() {
		top.Errorf("the file needs the line \"version: %d\"", formatVersion)
		return false
	}
	text, isText := given.Text()
	if number, err := textfile.Number(text); isText && (err != nil || number != formatVersion) {
		given.Errorf("this takt reads version %d of the file, and not %s", formatVersion, problem.Quote(text))
		return false
	}
	return isText
}

func check(v yamlfile.Value, part vda5050.Profile) {
	if err := part.Validate(); err != nil {
		v.Errorf("%s: %v", v.Name(), err)
	}
}

// isOff reads a switch that is on unless it is given.
func isOff(v yamlfile.Value) bool { return v.Given() && !v.Bool() }

func fieldList(v yamlfile.Value) (fields []string) {
	items, _ := v.List()
	for _, item := range items {
		if field, isText := item.Text(); isText && isField(item, field, vda5050.OptionalFields()) {
			fields = append(fields, field)
		}
	}
	return fields
}

func newKeys(v yamlfile.Value) map[string]string {
	keys := map[string]string{}
	entries, _ := v.Entries()
	for _, e := range entries {
		if isField(e.Value, e.Key, vda5050.Fields()) {
			keys[e.Key], _ = e.Value.Text()
		}
	}
	return keys
}

// isField reports a name that is not among the known fields.
func isField(at yamlfile.Value, name string, known []string) bool {
	if !slices.Contains(known, name) {
		at.Errorf("%s is not a field that can stand here; %s", problem.Quote(name), problem.Suggest(name, known))
		return false
	}
	return true
}

func limits(v yamlfile.Value) (l vda5050.Limits) {
	const most = 1 << 30
	f, isMapping := v.Fields("id_length", "nodes", "message_length", "order_interval", "state_interval")
	if !isMapping {
		return l
	}
	l.IDLength, _ = f.Get("id_length").Int(1, most)
	l.Nodes, _ = f.Get("nodes").Int(2, most)
	l.MessageLength, _ = f.Get("message_length").Int(1, most)
	l.OrderInterval, _ = f.Get("order_interval").Seconds()
	l.StateInterval, _ = f.Get("state_interval").Seconds()
	return l
}
